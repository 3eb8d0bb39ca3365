"""One assumption at a time, against closed forms and separate runs."""

import json
import re

import numpy as np
import pandas as pd
import pytest
from branches import KM, branches, service
from models import ROOT, TOWN, TWENTY, town

import hydrorel
from hydrorel.errors import SolveError, flag
from hydrorel.hydraulics.evaluator import HydraulicEvaluator
from hydrorel.studies.sensitivity.ranges import USUAL
from hydrorel.studies.sweep.cases import Cases

QUICK = {"workers": 1, "tolerance": 0.02, "engine": "epanet"}
TWO_PIPES = {"pipes": pd.DataFrame({"pipe": ["P1", "P7"], "p_break": [0.1, 0.2]}), "workers": 1}


def all_but(*names):
    return [name for name in USUAL if name not in names]


def tried(result):
    return list(zip(result.factors.option, result.factors.value, strict=True))


def reasons(result):
    return {(row.option, row.value): row.reason for row in result.left_out.itertuples()}


@pytest.fixture(scope="module")
def usual():
    return hydrorel.sensitivity(TWENTY, magnitude=7, workers=1, tolerance=0.005, engine="native")


def test_each_bar_agrees_with_a_separate_msr(usual):
    def alone(seed, **change):
        options = {"magnitude": 7, "workers": 1, "tolerance": 0.004, "engine": "native", "seed": seed}
        return hydrorel.msr(TWENTY, **options, **change).serviceability

    assert set(usual.ranges.option) == set(USUAL)
    assert usual.left_out.empty
    base = alone(1)
    for case in usual.factors.itertuples():
        own = alone(case.Index + 2, **{case.option: case.value})
        error = np.linalg.norm([own.standard_error, base.standard_error, case.difference_standard_error])
        assert abs(case.difference - (own.mean - base.mean)) < 3 * error, case
        assert case.intact == pytest.approx(own.intact, abs=1e-4)


def test_shared_samples_make_a_difference_surer_than_either_mean(usual):
    near = usual.factors[usual.factors.option == "required_pressure"]
    assert (near.difference_standard_error < near.standard_error / 2).all()


def test_a_rule_that_acts_in_rare_outcomes_is_not_taken_to_be_harmless(write):
    """No sample has negative pressure here, which does not show that no outcome has."""
    rules = {"negative_pressure": ["siphon", "remove"], "hold": "all"}
    (case,) = hydrorel.sensitivity(write(branches()), repair_rate=0.2, **rules, **QUICK).factors.itertuples()
    assert case.difference == pytest.approx(0, abs=1e-5)
    assert case.difference_standard_error > case.standard_error / 2


def test_the_headline_is_the_range_and_the_three_widest_swings(usual):
    means = usual.factors.groupby("option")["mean"]
    swings = means.max().clip(lower=usual.baseline.mean) - means.min().clip(upper=usual.baseline.mean)
    assert usual.ranges.set_index("option").swing.to_dict() == pytest.approx(swings.to_dict())
    top = " ".join(str(usual).split("\n\n")[0].split())
    assert f"Range {usual.factors['mean'].min():.1%} to {usual.factors['mean'].max():.1%}" in top
    assert re.findall(r"(--[a-z-]+) \(", top) == [flag(name) for name in swings.nlargest(3).index]


def test_the_tornado_has_each_bar_at_its_ends_and_the_first_screen_is_plain(usual):
    (ax,) = usual.plot().axes
    for place, row in enumerate(usual.ranges.itertuples()):
        bars = [bar for bar in ax.patches if bar.get_center()[1] == pytest.approx(place)]
        ends = [x for bar in bars for x in (bar.get_x(), bar.get_x() + bar.get_width())]
        assert (min(ends), max(ends)) == pytest.approx((row.lowest, row.highest))
    assert ax.get_yticklabels()[0].get_text() == "Model of the shaking"
    brief = usual._subject().content.brief
    assert f"{usual.lowest:.0%} to {usual.highest:.1%}" in brief.answer
    assert not re.search("--|_", brief.answer + "".join(brief.lines.values()))


def test_the_manual_names_every_range_and_key(usual):
    manual, document = (ROOT / "docs/sensitivity.md").read_text("utf-8"), usual.to_dict()
    assert [name for name in USUAL if f"| `{flag(name)}` |" not in manual] == []
    keys = {*document, *document["baseline"], *document["ranges"][0], *document["factors"][0]}
    keys -= hydrorel.solve(TOWN).to_dict().keys()
    assert [key for key in keys if f"`{key}`" not in manual] == []


def test_intervals_hold_the_closed_form(write, by_seed):
    options = {"repair_rate": [2, 1], "hold": all_but("break_share", "damage_model"), "engine": "native"}
    results = by_seed(8, hydrorel.sensitivity, write(branches()), **options, workers=1, tolerance=0.005)
    truth = {
        ("repair_rate", 1): service(1),
        ("break_share", 0.1): service(2, share=0.1),
        ("break_share", 0.4): service(2, share=0.4),
        ("damage_model", "poisson"): np.exp(-0.4 * np.array(list(KM.values()))).mean(),
    }
    misses = np.array(
        [
            abs(each.factors.difference - [truth[case] - service(2) for case in tried(each)])
            / each.factors.difference_standard_error
            for each in results
        ]
    )
    assert misses.shape == (8, 4)
    assert (misses <= 1.96).mean() >= 0.9


def test_a_system_that_is_solved_whole_has_exact_differences(write):
    km = {"a": 1, "b": 2}
    result = hydrorel.sensitivity(write(branches(km)), repair_rate=0.5, method="full", workers=1)
    own = result.factors[result.factors.option == "break_share"]
    assert own["mean"].tolist() == pytest.approx([service(0.5, km, 0.1), service(0.5, km, 0.4)], abs=1e-5)
    assert not result.factors.difference_standard_error.any()
    assert "cannot list its states" in reasons(result)["damage_model", "poisson"]
    # The others move nothing, so none fills up the three.
    assert re.search(r"Matter most +--break-share \([\d.]+ points\)\n", str(result))


def test_what_has_no_part_in_a_run_is_left_out_with_its_reason():
    result = hydrorel.sensitivity(TOWN, **TWO_PIPES, hold="damage-model")
    assert set(result.ranges.option) == {"tanks", "required_pressure", "negative_pressure"}
    assert {name for name, _ in reasons(result)} == set(all_but(*result.ranges.option))
    assert reasons(result)["damage_model", None] == "Held by --hold."
    assert "describes no day" in str(result)


def test_a_model_that_would_change_the_ground_too_is_left_out():
    options = {"magnitude": 7, "site": "soft-rock", "hold": all_but("ground_motion"), **QUICK}
    assert "Give --vs30" in reasons(hydrorel.sensitivity(TOWN, **options))["ground_motion", "bssa2014"]
    factors = hydrorel.sensitivity(TOWN, vs30=1000, **options).factors.set_index("value")
    assert "Vs30 1000" in factors.assumes["bssa2014"].replace(",", "")


def test_the_hours_are_those_of_least_and_most_demand_and_any_is_their_mean(write):
    factors = [1.0] * 24
    factors[3], factors[18] = 0.2, 4
    model = write(town("[PATTERNS]", *(f"1 {factor}" for factor in factors)))
    options = {**TWO_PIPES, "hold": all_but("time"), "tolerance": 0}
    result = hydrorel.sensitivity(model, time="any", **options)
    assert (result.ranges.baseline_value[0], tried(result)) == ("any", [("time", "3:00"), ("time", "18:00")])
    day = hydrorel.sweep(model, time=range(24), **TWO_PIPES).table["mean"]
    assert [result.baseline.mean, *result.factors["mean"]] == pytest.approx([day.mean(), day[3], day[18]])


def test_no_case_depends_on_which_others_are_asked_nor_on_the_workers():
    options = {"magnitude": [7, 8], "leak_ratio": [0.1, 0.3], "hold": "all", **QUICK}
    both = hydrorel.sensitivity(TWENTY, **options)
    assert hydrorel.sensitivity(TWENTY, **options | {"workers": 2}).to_dict() == both.to_dict()
    one = hydrorel.sensitivity(TWENTY, **options | {"magnitude": 7})
    assert one.to_dict()["factors"][0] in both.to_dict()["factors"]


def test_a_store_repeats_the_run_for_nothing_and_still_serves_msr(tmp_path):
    options = {"magnitude": 7, "store": tmp_path, **QUICK}
    first, again = (hydrorel.sensitivity(TWENTY, hold=all_but("tanks"), **options) for _ in range(2))
    assert first.states_solved > again.states_solved == 0
    assert again.factors.equals(first.factors)
    assert hydrorel.msr(TWENTY, **options).nodes.equals(hydrorel.msr(TWENTY, magnitude=7, **QUICK).nodes)


def test_the_command_its_files_and_its_options_file(cli, tmp_path):
    typed = "--magnitude 7,6.5 --no-scatter --scatter --hold all --tolerance 0.02 --workers 1 --json"
    code, output, _ = cli("sensitivity", TOWN, *typed.split(), "--out", tmp_path)
    document = json.loads(output, parse_constant=pytest.fail)
    options = {"magnitude": [7, 6.5], "scatter": [False, True], "tolerance": 0.02, "workers": 1}
    assert (code, document) == (0, hydrorel.sensitivity(TOWN, hold="all", **options).to_dict())
    assert len(pd.read_csv(tmp_path / "factors.csv")) == len(pd.read_csv(tmp_path / "ranges.csv")) == 2
    assert "After a magnitude 7 earthquake" in (tmp_path / "report.html").read_text("utf-8")
    again = json.loads(cli("sensitivity", "--options", tmp_path / "options.toml", "--json")[1])
    assert again["factors"] == document["factors"]


def test_unsolved_states_are_counted_named_and_widen_the_error(monkeypatch):
    evaluate = HydraulicEvaluator.evaluate

    def failing(self, states):
        result = evaluate(self, states)
        result.solved[((states > 0).sum(axis=1) == 2) & self.network.drained_tanks.any()] = False
        return result

    monkeypatch.setattr(HydraulicEvaluator, "evaluate", failing)
    result = hydrorel.sensitivity(TOWN, **TWO_PIPES, hold=all_but("tanks"))
    (case,) = result.factors.itertuples()
    assert (result.baseline.states_unsolved, case.states_unsolved) == (0, 1)
    assert 1.96 * case.difference_standard_error >= 0.02 * case.mean
    assert "With tanks empty, 1 state (probability 2.00%) could not be solved" in result.warnings[-1]


def test_a_usual_case_with_no_solution_is_a_warning_and_ones_own_an_error(monkeypatch):
    expose = Cases.expose

    def failing(self, case):
        if case.network.drained_tanks.any():
            raise SolveError("It did not converge.")
        return expose(self, case)

    monkeypatch.setattr(Cases, "expose", failing)
    result = hydrorel.sensitivity(TOWN, **TWO_PIPES, hold="damage-model")
    assert result.warnings[0].startswith("With tanks empty there is no result, so the range may be wider")
    with pytest.raises(SolveError, match="With tanks empty"):
        hydrorel.sensitivity(TOWN, **TWO_PIPES, tanks=["model", "empty"])


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ("", "No earthquake is given"),
        ("--magnitude 7 --hold all", "No assumption is left"),
        ("--magnitude 7 --hold tank", "Did you mean 'tanks'?"),
        ("--magnitude 7 --leak-ratio 0.1,0.2 --hold leak-ratio", "Give one of them"),
        ("--magnitude 7,70", "With magnitude 70"),
        ("--magnitude 7,7", "twice"),
        ("--magnitude 7 --break-share 0.2,30", "as 30%"),
        ("--magnitude 7 --vs30 300 --hold ground-motion", "takes no --vs30"),
        ("--magnitude 7 --vs30 300,500", "takes no --vs30"),
        ("--magnitude 7 --skip-unmatched", "--skip-unmatched has no effect"),
        ("--magnitude 7 --method bnb", "not 'bnb'"),
    ],
)
def test_bad_input(cli, arguments, said):
    code, output, errors = cli("sensitivity", TOWN, *arguments.split())
    assert (code, output, errors.count("\n")) == (2, "", 1)
    assert said in errors
