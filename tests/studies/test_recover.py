"""`recover` as a study: its error bars, cases, files and refusals."""

import json

import numpy as np
import pandas as pd
import pytest
from models import TOWN, TWENTY

import hydrorel
from hydrorel.recovery.native_steps import NativeSteps

QUICK = {"repair_rate": 0.3, "hours": 24, "max_states": 300, "workers": 1}


def figures(result):
    return {key: value for key, value in result.to_dict().items() if key != "warnings"}


def test_the_mean_is_that_of_known_damage_at_every_hour():
    pipes = pd.DataFrame({"pipe": ["P1"], "p_break": 0.25})
    options = {"hours": 12, "engine": "native", "workers": 1}
    result = hydrorel.recover(TOWN, pipes=pipes, damage_model="midpoint", method="full", **options)
    broken, sound = (
        [hydrorel.recover(TOWN, time=hour, **damage, **options) for hour in range(24)]
        for damage in ({"break_": "P1"}, {})
    )
    for figure in (
        lambda r: r.delivered_share.mean,
        lambda r: r.hours_to_95.mean,
        lambda r: r.nodes.outage_hours_mean,
    ):
        expected = 0.25 * np.mean(list(map(figure, broken)), axis=0) + 0.75 * np.mean(
            list(map(figure, sound)), axis=0
        )
        assert np.asarray(figure(result)) == pytest.approx(expected, abs=1e-9)
    over = np.mean([run.nodes.outage_hours_mean > 8 for run in broken], axis=0)
    assert result.nodes.outage_over_8h_probability.tolist() == pytest.approx(0.25 * over)
    assert np.ptp([run.delivered_share.mean for run in broken]) > 0.01
    assert (result.states_solved, result.delivered_share.standard_error) == (48, 0)
    tenth = np.sort([run.curve["mean"][6] for run in broken])[9]  # each has a chance of 1 in 96
    assert (result.curve.p10[6], result.curve.p90[6]) == pytest.approx((tenth, 1))


def test_the_first_instant_is_that_of_msr():
    options = {"repair_rate": 0.3, "time": 0, "damage_model": "poisson", "tolerance": 0.005, "workers": 1}
    first = hydrorel.recover(TWENTY, hours=1, **options).curve.iloc[0]
    service = hydrorel.msr(TWENTY, seed=1, **options).serviceability
    assert abs(first["mean"] - service.mean) < 3 * np.hypot(first.standard_error, service.standard_error)


def test_cases_meet_the_same_damage():
    both, second = (hydrorel.recover(TWENTY, crews=crews, **QUICK) for crews in ([1, 3], 3))
    row = both.cases.iloc[1]
    assert row.delivered_share == pytest.approx(second.delivered_share.mean, abs=1e-12)
    assert row.delivered_share_difference == pytest.approx(row.delivered_share - both.delivered_share.mean)
    assert 0 < 2 * row.delivered_share_difference_standard_error < row.delivered_share_difference
    assert row.delivered_share_difference_standard_error < 0.5 * row.delivered_share_standard_error
    assert row.hours_to_95_difference < 0 == both.cases.hours_to_95_difference_standard_error[0]


def test_workers_change_nothing():
    assert figures(hydrorel.recover(TWENTY, **QUICK)) == figures(
        hydrorel.recover(TWENTY, **QUICK | {"workers": 2})
    )


@pytest.mark.parametrize(
    "options",
    [
        {"magnitude": 8, "scatter": True, "tank_type": "steel-unanchored"},
        {"magnitude": "uncertain", "leak_model": "giraffe", "negative_pressure": "remove", "tanks": "empty"},
        {"repair_rate": 0.3, "negative_pressure": "giraffe", "priority": "best-first", "method": "mc"},
    ],
    ids=str,
)
def test_the_engines_agree_under_every_kind_of_option(options):
    ours, theirs = (
        hydrorel.recover(TWENTY, hours=4, max_states=16, workers=1, engine=e, **options)
        for e in ("native", "epanet")
    )
    assert ours.delivered_share.mean == pytest.approx(theirs.delivered_share.mean, abs=1e-3)
    assert (ours.states_unsolved, ours.states_by_epanet, theirs.states_by_epanet) == (0, 0, 16)
    assert ours.audit.largest_difference < 1e-3


def test_facilities_come_back_when_their_table_or_the_options_say(write):
    pumped = write(
        "[JUNCTIONS]\nA 0 5\nB 0 1\n[RESERVOIRS]\nR 10\n[PUMPS]\nU R A HEAD C\n[CURVES]\nC 10 40\n"
        "[PIPES]\nP A B 10 100 100\n[OPTIONS]\nUnits LPS"
    )

    def back(**options):
        return hydrorel.recover(pumped, time=0, workers=1, engine="native", **options).hours_to_95.mean

    table = pd.DataFrame({"facility": ["U"], "p_fail": 0.5})
    assert (back(power_cut=1), back(power_cut=1, power_cut_hours=5)) == (24, 5)
    assert back(facilities=table.assign(repair_hours=30)) == 15
    assert back(facilities=table, out_of_service="slight") == pytest.approx(0.5 * 0.9 * 24)
    assert back(fail_pump="U") == 13.5 * 24


@pytest.mark.parametrize("engine", ["native", "epanet"])
def test_a_model_with_no_demand_at_midnight_and_no_tank(write, engine):
    text = "[JUNCTIONS]\nA 0 5 Day\n[RESERVOIRS]\nR 40\n[PIPES]\nP R A 100 200 100\n[PATTERNS]\nDay 0 1\n"
    result = hydrorel.recover(
        write(text + "[OPTIONS]\nUnits LPS"), break_="P", replace_hours="3.25,0", hours=8, engine=engine
    )
    assert (result.delivered_share.mean, result.nodes.outage_hours_mean["A"]) == pytest.approx((0.5, 4))
    assert (len(result.tanks), "Longest outages" in str(result)) == (0, True)


def test_a_run_that_is_cut_short_says_so():
    whole, short = (hydrorel.recover(TWENTY, break_="P1", hours=hours) for hours in (None, 2))
    assert [sum("ended before all was repaired" in w for w in run.warnings) for run in (whole, short)] == [
        0,
        1,
    ]
    assert "not within 2 h" in str(short)


def test_scenarios_run_on_beyond_the_curve():
    options = QUICK | {"max_states": 16}
    open_ended, long = (hydrorel.recover(TWENTY, **options | {"hours": hours}) for hours in (None, 144))
    assert open_ended.hours < 144
    assert open_ended.hours_to_repair.mean == pytest.approx(long.hours_to_repair.mean)
    assert open_ended.nodes.outage_hours_mean.tolist() == pytest.approx(long.nodes.outage_hours_mean.tolist())


def test_a_step_that_the_native_engine_cannot_solve_is_epanets(monkeypatch):
    expected, conditions = (
        hydrorel.recover(TWENTY, break_="P1", hours=3, engine="epanet"),
        NativeSteps._conditions,
    )
    monkeypatch.setattr(
        NativeSteps,
        "_conditions",
        lambda *given: (own := conditions(*given))._replace(head=own.head * np.nan),
    )
    result = hydrorel.recover(TWENTY, break_="P1", hours=3, engine="native")
    assert (result.states_by_epanet, result.delivered_share) == (1, expected.delivered_share)


def test_a_wrong_native_engine_fails_its_audit(monkeypatch):
    conditions = NativeSteps._conditions
    monkeypatch.setattr(
        NativeSteps, "_conditions", lambda *given: (own := conditions(*given))._replace(head=own.head + 5)
    )
    known = hydrorel.recover(TWENTY, break_="P1", hours=3, engine="native")
    assert (known.engine, known.audit.failed) == ("epanet", True)
    assert any(
        "differs from EPANET's" in warning
        for warning in hydrorel.recover(TWENTY, **QUICK | {"max_states": 32}).warnings
    )


def test_an_unsolved_scenario_is_counted_and_named(monkeypatch):
    solve = NativeSteps.solve

    def failing_on_three(self, instants, *others, **named):
        solution, by_epanet = solve(self, instants, *others, **named)
        solution.attempt[np.diff(instants.holes.first) == 3] = -1
        return solution, by_epanet

    sound = hydrorel.recover(TWENTY, **QUICK)
    monkeypatch.setattr(NativeSteps, "solve", failing_on_three)
    result = hydrorel.recover(TWENTY, **QUICK)
    assert 0 < result.states_unsolved == 300 - result.states_solved
    assert result.delivered_share.standard_error > 3 * sound.delivered_share.standard_error
    assert (len(result.unsolved_states) > 0, "UNSOLVED" in str(result)) == (True, True)


@pytest.mark.parametrize(
    ("damage", "plots"),
    [
        (("--break", "P1", "--leak", "P3,P7"), ["schedule", "tanks", "curve", "cases", "map"]),
        (("--magnitude", 8, "--max-states", 8, "--workers", 1), ["tanks", "curve", "map"]),
    ],
    ids=["known", "earthquake"],
)
def test_the_command_its_files_and_its_plots(cli, tmp_path, damage, plots):
    code, output, errors = cli(
        "recover",
        TWENTY,
        *damage,
        "--crews",
        "1,2",
        "--valves",
        "n-1,n",
        "--engine",
        "native",
        "--hours",
        48,
        "--out",
        tmp_path,
        "--json",
    )
    assert code == 0, errors
    document, page = json.loads(output), (tmp_path / "report.html").read_text("utf-8")
    assert [(case["crews"], case["valves"]) for case in document["cases"]] == [
        (1, "n-1"),
        (1, "n"),
        (2, "n-1"),
        (2, "n"),
    ]
    assert {"hours", "mean", "standard_error", "p10", "p90"} <= document["curve"][0].keys()
    assert (
        len(pd.read_csv(tmp_path / "jobs.csv")) == len(document["jobs"]) == (4 if "schedule" in plots else 0)
    )
    assert all(title in page for title in ("Service over time", "Tank levels", "Hours without water"))
    known = (
        {"break_": "P1", "crews": [1, 2], "hours": 4} if "schedule" in plots else QUICK | {"max_states": 16}
    )
    result = hydrorel.recover(TWENTY, **known)
    assert all(result.plot(kind).axes[0].has_data() for kind in plots)


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({}, "No damage is given"),
        ({"break_": "P1", "magnitude": 7}, "--break gives the damage, and --magnitude its chances"),
        ({"break_": "P1", "crews": 0}, "Give --hours"),
        ({"break_": "P1", "crews": [2, 1.5]}, "whole number"),
        ({"break_": "P1", "time": "any"}, "needs one --time"),
        ({"break_": "P1", "time": 90_000}, "past the end"),
        ({"break_": "P99"}, "no pipe 'P99'"),
        ({"break_": "P1", "valves": "n-2"}, "must be n, n-1 or a table"),
        (
            {"break_": "P1", "valves": pd.DataFrame({"link": ["P1"], "node": ["Clinic"]})},
            "does not end at 'Clinic'",
        ),
        ({"break_": "P1", "valves": pd.DataFrame({"link": ["Q1"], "node": ["J1"]})}, "no link 'Q1'"),
        ({"break_": "P1", "valves": pd.DataFrame({"link": ["P1"]})}, "no column 'node'"),
        ({"break_": "P1", "plan": pd.DataFrame({"pipe": ["Q1"]})}, "no pipe 'Q1'"),
        ({"break_": "P1", "repair_hours": "0,1"}, "a factor above 0"),
        ({"observed": pd.DataFrame({"pipe": ["P1"], "kind": ["crack"]})}, "'crack' is unknown"),
        ({"observed": pd.DataFrame({"pipe": [], "kind": []})}, "lists no damage"),
        ({"magnitude": 7, "store": "states"}, "Leave --store out"),
        ({"magnitude": 7, "engine": "wntr"}, "Use --engine native or epanet"),
        ({"magnitude": 7, "method": "full"}, "Use --method hybrid"),
    ],
)
def test_a_bad_option_is_refused_before_any_solve(monkeypatch, options, said):
    monkeypatch.delattr("hydrorel.recovery.simulator.Simulator.run")
    with pytest.raises(hydrorel.InputError, match=said):
        hydrorel.recover(TWENTY, **options)
