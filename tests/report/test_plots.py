"""The Matplotlib plots, and what they share with the page."""

import subprocess
import sys

import numpy as np
import pytest
from common import shipped
from matplotlib.colors import to_rgba_array
from matplotlib.figure import Figure
from models import ELEVEN, TOWN, TWENTY, town
from scipy.spatial.distance import pdist

import hydrorel
from hydrorel.report.content.layers import GOOD, HARM, SHARE_BREAKS, as_percent, graded
from hydrorel.report.layout import lay_out


@pytest.fixture(scope="module")
def net3():
    return hydrorel.msr(shipped("Net3"), magnitude=7, max_states=150, cdf="flow:123", workers=1)


def axes(result, *arguments, **options):
    return result.plot(*arguments, **options).axes[0]


def legend(ax):
    return [entry.get_text() for entry in ax.get_legend().get_texts()]


def test_the_area_under_the_exceedance_curve_is_the_mean(net3):
    line = axes(net3, "exceedance").lines[0]
    x, y = line.get_data()
    assert line.get_drawstyle() == "steps-pre"
    assert np.diff(x) @ y[1:] == pytest.approx(net3.serviceability.mean, abs=1e-4)


def test_a_cdf_is_in_the_models_units(net3):
    ax = axes(net3, "cdf", of="flow:123")
    x, y = ax.lines[0].get_data()
    assert ax.get_xlabel() == "Flow in pipe 123, gpm"
    assert x[1:] @ np.diff(y) == pytest.approx(net3.pipes.flow_mean_m3s["123"] * 15_850.3, rel=1e-3)


def test_convergence_ends_at_the_result_and_draws_on_given_axes(net3):
    figure = Figure()
    ax = figure.subfigures(1, 2)[1].add_subplot()
    assert net3.plot("convergence", ax) is figure
    assert ax.lines[0].get_xydata()[-1] == pytest.approx([150, net3.serviceability.mean], rel=0.1)
    band = ax.collections[-1].get_paths()[0].vertices
    service = net3.serviceability
    assert set(band[band[:, 0] == net3.states_solved, 1]) == {service.interval_low, service.interval_high}


def test_the_maps_legend_counts_what_the_result_holds(net3):
    reliability, chance = (
        net3.nodes.reliability[net3.nodes.demand_m3s > 0],
        net3.pipes.eval("p_leak + p_break"),
    )
    assert f"50% to 75% ({reliability.between(0.5, 0.75, 'left').sum()})" in legend(axes(net3))
    assert f"5% to 10% ({chance.between(0.05, 0.1).sum()})" in legend(axes(net3, "map", of="failure"))


@pytest.mark.parametrize(
    ("values", "labels"),
    [
        ([0.003, 0.003], ["0.3%"]),
        ([0, 0.001, 0.3], ["20% or more", "under 1%"]),
        ([0.31, 0.35, 0.44, np.nan], ["40% or more", "35% to 40%", "30% to 35%"]),
        ([np.nan], []),
    ],
)
def test_classes(values, labels):
    shades = [shade for shade in graded(np.array(values), as_percent) if len(shade.members)]
    assert [shade.label for shade in shades] == labels
    assert sum(len(shade.members) for shade in shades) == np.isfinite(values).sum()


@pytest.mark.parametrize("scale", [HARM, GOOD])
def test_a_scale_reads_in_grey(scale):
    shades = graded(np.linspace(0, 1, 200), breaks=SHARE_BREAKS, scale=scale)
    greys = to_rgba_array([shade.colour for shade in shades])[:, :3] @ [0.299, 0.587, 0.114]
    assert np.diff(greys).min() > 0.05


def test_bnb_is_never_shown_as_the_answer():
    result = hydrorel.msr(ELEVEN, magnitude=7, method="bnb", target_probability=0.6, workers=1)
    content, lower = result._subject().content, result.serviceability.lower_bound
    assert f"expected to deliver from {np.floor(1e4 * lower) / 1e4:.2%} to" in content.answer
    assert content.facts[0].value in content.answer
    assert "likeliest states alone" in content.facts[1].note
    assert "likeliest states alone" in axes(result, "cdf").get_title("right")
    assert "likeliest states alone" in repr(result)


def test_an_id_is_not_read_as_mathematics(write):
    ax = axes(hydrorel.solve(write(town(J6=r"$\nosuch$"))))
    ax.figure.draw_without_rendering()
    assert r"\$\nosuch\$" in [label.get_text() for label in ax.texts]


def test_a_node_left_far_away_does_not_shrink_the_map(write):
    ax = axes(hydrorel.check(write(town().replace("J6 2150 50", "J6 500000 4000000"))))
    assert ax.get_xlim()[1] < 2500
    assert "far from the rest: 1 node" in ax.get_xlabel()


def test_a_diagram_keeps_neighbours_close_and_parts_twins():
    grid = np.arange(36).reshape(6, 6)
    starts, ends = (
        np.r_[grid[:-1].flat, grid[:, :-1].flat, 0, 0, 38],
        np.r_[grid[1:].flat, grid[:, 1:].flat, 36, 37, 39],
    )
    places = lay_out(40, starts, ends)
    assert np.linalg.norm(places[starts] - places[ends], axis=1).max() < 1.6
    assert pdist(places).min() > 0.25


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"kind": "sweep"}, "one of map, exceedance, convergence, cdf"),
        ({"of": "benefit"}, "one of reliability, failure"),
        ({"kind": "convergence", "of": "failure"}, "takes none"),
        ({"kind": "cdf", "of": "flow:none"}, "no pipe 'none'"),
    ],
)
def test_a_plot_that_the_result_lacks(net3, arguments, message):
    with pytest.raises(hydrorel.InputError, match=message):
        net3.plot(**arguments)


def test_a_plot_shows_in_a_notebook_without_pyplot_and_nothing_is_imported_unasked():
    script = f"""
import sys, hydrorel
result = hydrorel.hazard({str(TOWN)!r}, pgv=30)
repr(result), str(result)
assert not sys.modules.keys() & {{"matplotlib", "bokeh", "jinja2"}}
assert result.plot()._repr_png_().startswith(b"\\x89PNG")
assert not sys.modules.keys() & {{"matplotlib.pyplot", "bokeh"}}
"""
    subprocess.run([sys.executable, "-c", script], check=True)


def test_reprs_give_the_answer_in_a_line(net3):
    assert f"Net3.inp: serviceability {net3.serviceability.mean:.2%} +/- " in repr(net3)
    assert repr(hydrorel.check(TWENTY)) == f"<CheckResult of {TWENTY}: 20 pipes, 14 junctions>"
    hazard = hydrorel.hazard(TWENTY, pgv=30)
    assert f": {hazard.expected_leaks:.2f} leaks and" in repr(hazard)
