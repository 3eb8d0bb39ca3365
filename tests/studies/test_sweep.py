"""Grids of options. test_expected.py holds a sweep's figures to brute force."""

import json

import numpy as np
import pandas as pd
import pytest
from chain import Chain
from hypothesis import given, settings
from hypothesis import strategies as st
from models import TWENTY
from toy_systems import brute_force, probability_tables

import hydrorel
from hydrorel.reliability.batch import Job
from hydrorel.reliability.progress import no_progress
from hydrorel.reliability.sampling_plan import SamplingPlan
from hydrorel.reliability.states.components import Components
from hydrorel.reliability.states.mixture import Mixture
from hydrorel.reliability.store.adaptive_sampling import System, grow
from hydrorel.reliability.store.sample_set import SampleSet

QUICK = {"workers": 1, "tolerance": 0.01}


@settings(max_examples=15)
@given(st.lists(probability_tables(8, 3), min_size=3, max_size=3))
def test_one_pool_serves_any_chances_also_after_it_was_stored(tables):
    """They may make states impossible, or certain, that others do not."""
    chances = [Mixture([Components(table)], np.ones(1)) for table in tables[:2]]
    chances.append(Mixture(list(map(Components, tables[1:])), np.array([0.4, 0.6])))
    exact = np.array([[p @ f, p @ states.sum(axis=1)] for states, p, f in map(brute_force, tables)])
    exact[2] = [0.4, 0.6] @ exact[1:]
    reference, plan = np.array([1.0, 0]), SamplingPlan(tolerance=0.01)
    cases = [(each, System(Job.watching(Chain(8), reference), 1)) for each in chances]
    first, _ = grow(SampleSet.empty(8), cases[:1], plan, no_progress)
    _, weightings = grow(SampleSet.from_bytes(first.to_bytes(), 8), cases, plan, no_progress)
    for weighting, truth in zip(weightings, exact, strict=True):
        found = weighting.analyse(Chain(8), reference).statistics
        assert found.sampling_half_width[0] <= 0.01
        assert (np.abs(found.mean - truth) <= 4 * found.standard_error + 1e-8).all()


def test_each_case_agrees_with_its_own_msr_and_the_grid_shares_its_solves():
    swept = hydrorel.sweep(TWENTY, magnitude=[6.8, 7], required_pressure=[20, 30], theta=[0.05, 0.5], **QUICK)
    assert swept.parameters == ["magnitude", "required_pressure", "theta"]
    assert swept.table[swept.parameters].to_dict("records") == [case.parameters for case in swept.cases]
    assert swept.states_solved < sum(case.states_solved for case in swept.cases) / 3
    for case in swept.cases[::3]:
        alone = hydrorel.msr(TWENTY, **case.parameters, workers=1)
        for mean, error in (
            ("reliability", "reliability_standard_error"),
            ("pressure_mean_m", "pressure_standard_error_m"),
        ):
            margin = 3 * np.hypot(case.nodes[error], alone.nodes[error])
            assert ((case.nodes[mean] - alone.nodes[mean]).abs() <= margin).all()
        assert case.assumptions[: len(alone.assumptions)] == alone.assumptions
    assert swept.table.difference[1] == swept.table.difference_standard_error[1] == 0


def test_a_fine_curve_falls_at_every_step_though_the_steps_are_within_its_error_bars():
    table = hydrorel.sweep(TWENTY, magnitude=np.arange(7, 7.1, 0.01), **QUICK).table
    steps = table["mean"].diff()[1:]
    assert ((steps < 0) & (steps > -table.standard_error[1:])).all()
    assert table.difference_standard_error[1] < table.standard_error[1] / 10


def test_named_tables_functions_and_pairs():
    safe = pd.DataFrame({"pipe": ["P1"], "repair_rate_per_km": [0]})
    swept = hydrorel.sweep(
        TWENTY, magnitude=7, epicenter=(0, 5000), pipes={"now": None, "renewed": safe}, **QUICK
    )
    assert swept.table.pipes.tolist() == ["now", "renewed"]
    assert swept.cases[1].pipes.p_leak["P1"] == 0 < swept.table.difference[1]
    swept = hydrorel.sweep(TWENTY, magnitude=7, epicenter=[(0, 5000), (0, 9000)], **QUICK)
    assert swept.table.epicenter.tolist() == ["0,5000", "0,9000"]


def test_the_command_takes_lists_ranges_and_none(cli):
    options = (
        "--magnitude",
        "6.1:6.3:0.1,uncertain",
        "--tank-type",
        "none,steel-anchored",
        "--tolerance",
        0.02,
    )
    code, output, _ = cli("sweep", TWENTY, *options, "--workers", 1, "--json")
    document = json.loads(output, parse_constant=pytest.fail)
    magnitudes, tanks = [6.1, 6.2, 6.3, "uncertain"], [None, "steel-anchored"]
    twin = hydrorel.sweep(TWENTY, magnitude=magnitudes, tank_type=tanks, tolerance=0.02, workers=1)
    assert (code, document) == (0, twin.to_dict())
    assert document["cases"][-1]["parameters"] == {"magnitude": "uncertain", "tank_type": "steel-anchored"}
    assert document["cases"][0].keys() > hydrorel.msr(TWENTY, magnitude=6, **QUICK).to_dict().keys()
    assert "uncertain   none" in str(twin)


def test_a_store_keeps_each_hydraulic_setting_apart(tmp_path):
    options = {"magnitude": 7, "store": tmp_path, **QUICK}
    first, again = (hydrorel.sweep(TWENTY, required_pressure=[15, 30.0], **options) for _ in range(2))
    assert sorted(path.name for path in tmp_path.iterdir()) == [
        "required_pressure=15",
        "required_pressure=30",
    ]
    assert again.states_solved == 0
    pd.testing.assert_frame_equal(first.table, again.table, check_exact=True)


def test_cases_share_a_store_by_their_settings_and_not_by_their_labels():
    def table(pressures):
        swept = hydrorel.sweep(TWENTY, magnitude=7, required_pressure=pressures, **QUICK)
        return swept.table["mean"].tolist(), swept.states_solved

    (low, high), solves = table([20, 60])
    assert low > high + 0.1
    assert table({"-50%": 20, "+50%": 60, "default": None}) == ([low, high, low], solves)


def test_an_option_holds_in_the_cases_that_it_suits():
    swept = hydrorel.sweep(TWENTY, magnitude=7, ground_motion=["campbell1997", "bssa2014"], vs30=200, **QUICK)
    for case, options in zip(swept.cases, [{}, {"ground_motion": "bssa2014", "vs30": 200}], strict=True):
        assert case.pipes.p_break.equals(hydrorel.hazard(TWENTY, magnitude=7, **options).pipes.p_break)


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ("--magnitude 7", "needs several values"),
        ("--magnitude 7,7.0", "the value 7.0 twice"),
        ("--magnitude 6,7 --vs30 300", "takes no --vs30"),
        ("--magnitude 8:6:1", "is no range"),
        ("--magnitude 6:8", "is no range"),
        ("--magnitude 6:8:0", "is no range"),
        ("--magnitude 7,70", "With magnitude 70"),
        ("--magnitude 7 --leak-ratio 0.1,wide", "not 'wide'"),
        ("--magnitude 5:8:0.01 --distance 1:9:1", "2,709 cases"),
        ("--magnitude 7 --scatter --no-scatter --method bnb", "only be sampled"),
    ],
)
def test_bad_grids(cli, arguments, said):
    code, output, errors = cli("sweep", TWENTY, *arguments.split())
    assert (code, output, errors.count("\n")) == (2, "", 1)
    assert said in errors
