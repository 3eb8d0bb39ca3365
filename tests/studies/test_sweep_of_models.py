"""Several models in one sweep, against closed forms."""

import json

import numpy as np
import pandas as pd
import pytest
from branches import KM, branches, break_chances, service
from models import TOWN

import hydrorel

# In another order, without pipe 3, with a new one and with a shorter one.
OTHER = {name: km for name, km in reversed((KM | {"new": 1.5, "7": 0.05}).items()) if name != "3"}
QUICK = {"workers": 1, "tolerance": 0.005}


@pytest.fixture
def designs(write):
    return {"today": write(branches()), "other": write(branches(OTHER))}


def test_intervals_hold_the_closed_form_and_shared_pipes_narrow_them(designs, by_seed):
    tables = [
        each.table
        for each in by_seed(8, hydrorel.sweep, designs, repair_rate=[1, 2], engine="native", **QUICK)
    ]
    assert tables[0].model.tolist() == ["today", "other"] * 2
    truth = np.array([service(rate, km) for rate in (1, 2) for km in (KM, OTHER)])
    means = np.array([abs(t["mean"] - truth) / t.standard_error for t in tables])
    differences = np.array(
        [
            abs(t.model_difference[1::2] - np.diff(truth)[::2]) / t.model_difference_standard_error[1::2]
            for t in tables
        ]
    )
    assert min((means <= 1.96).mean(), (differences <= 1.96).mean()) >= 0.85
    assert all(t.model_difference_standard_error[3] < np.hypot(*t.standard_error[2:]) for t in tables)


@pytest.mark.parametrize("options", [{"engine": "epanet"}, {"engine": "native", "time": "any"}])
def test_each_case_speaks_of_its_own_pipes_and_nodes(designs, options):
    swept = hydrorel.sweep(designs, repair_rate=2, **QUICK, **options)
    assert "other has 11 pipes in common with today, adds 1 and lacks 1." in swept.assumptions[-1]
    assert swept.engine == options["engine"]
    for case, km in zip(swept.cases, (KM, OTHER), strict=True):
        nodes = case.nodes.loc[[f"J{name}" for name in km]]
        assert (
            abs(1 - nodes.reliability - break_chances(2, km)) < 4 * nodes.reliability_standard_error
        ).all()
        for state in case.worst_states.itertuples():
            assert {*state.breaks, *state.leaks} <= set(case.pipes.index)
            assert state.serviceability == pytest.approx(1 - len(state.breaks) / 12, abs=1e-4)


def test_equal_losses_of_unrelated_models_do_not_narrow_the_error(write):
    """With so little damage, an error is all for the outcomes that were never drawn."""
    models = [write(branches({f"{mark}{name}": km for name, km in KM.items()})) for mark in "ab"]
    table = hydrorel.sweep(models, repair_rate=0.2, workers=1, tolerance=0.02).table
    assert table.model_difference_standard_error[1] > 0.9 * table.standard_error.max()


def test_small_models_are_solved_whole(write):
    first, second = {"a": 1, "b": 2}, {"b": 2, "c": 0.5, "d": 1}
    swept = hydrorel.sweep([write(branches(km)) for km in (first, second)], repair_rate=1, method="full")
    assert swept.states_solved == 3**2 + 3**3
    gain = service(1, second) - service(1, first)
    assert swept.table.model_difference[1] == pytest.approx(gain, abs=1e-5)
    assert "is 150.0% of that of" in swept.warnings[0]
    assert f"delivers {100 * gain:.1f} percentage points more" in swept._subject().content.brief.answer


def test_the_command_the_store_and_the_options_file(cli, designs, tmp_path):
    typed = *designs.values(), "--repair-rate", 1, "--workers", 1, "--json", "--store", tmp_path / "states"
    code, output, _ = cli("sweep", *typed, "--tolerance", 0.02, "--out", tmp_path / "out")
    first = json.loads(output)
    again = json.loads(cli("sweep", "--options", tmp_path / "out/options.toml", "--json")[1])
    assert (code, again["states_solved"], again["table"]) == (0, 0, first["table"])
    designs["other"].write_text(branches(OTHER).replace("Jnew 0 1", "Jnew 0 30"))
    edited = json.loads(cli("sweep", *typed, "--tolerance", 0.02)[1])
    assert edited["table"][1]["mean"] < first["table"][1]["mean"] - 0.03


def test_one_table_serves_models_that_lack_some_of_its_pipes(designs):
    options = {
        "pipes": pd.DataFrame({"pipe": ["Pnew"], "repair_rate_per_km": [0]}),
        "repair_rate": 1,
        **QUICK,
    }
    with pytest.raises(hydrorel.InputError, match=r"With model today: .*Pnew"):
        hydrorel.sweep(designs, **options)
    options["pipes"] = pd.DataFrame({"pipe": ["Pnew", "P1"], "repair_rate_per_km": [0, 1]})
    swept = hydrorel.sweep(designs, skip_unmatched=True, **options)
    assert swept.cases[1].pipes.p_break["Pnew"] == 0


def test_options_that_cannot_vary_reach_every_case():
    table = pd.DataFrame({"ID": ["P1"], "MAT": ["Z9"]})
    register = {"columns": {"pipe": "ID", "material": "MAT"}, "materials": {"Z9": "ductile iron"}}
    options = {"pgv": 40, "pipes": {"none": None, "ours": table}, **register, **QUICK}
    swept = hydrorel.sweep(TOWN, **options)
    plain, ductile = (np.log1p(-5 * case.pipes.p_break["P1"]) for case in swept.cases)
    assert ductile == pytest.approx(0.3 * plain)
    (case,) = hydrorel.sensitivity(TOWN, hold="all", **options).factors.itertuples()
    assert (
        abs(case.difference - swept.table.difference[1])
        < 4 * case.difference_standard_error
        < case.difference
    )


@pytest.mark.parametrize(("second", "said"), [(TOWN, "is given twice"), ("missing.inp", "missing.inp")])
def test_bad_models(cli, second, said):
    code, output, errors = cli("sweep", TOWN, second, "--magnitude", 7)
    assert (code, output, errors.count("\n")) == (2, "", 1)
    assert said in errors
