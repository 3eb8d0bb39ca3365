"""Values with units, choices in any case, and warnings of likely slips."""

import json

import pandas as pd
import pytest
from models import ROOT, TOWN

import hydrorel
from hydrorel.options.kinds import Choice
from hydrorel.report.repeat import command_line
from hydrorel.studies.commands import COMMANDS

OPTIONS = {name: each.option for command in COMMANDS for name, each in command.options.items()}
TWO_PIPES = ROOT / "tests/data/faults/shakemap_bad_cell.inp"  # of 1,060 and 1,107 m
QUICK = {"pgv": 40, "workers": 1}
IN_PSI = "[JUNCTIONS]\nA 0 100\n[RESERVOIRS]\nR 200\n[PIPES]\nP R A 1000 12 120\n[OPTIONS]\nUnits GPM\n"


@pytest.mark.parametrize(
    ("name", "text", "value"),
    [
        ("pgv", "0.4m/s", 40),
        ("pgv", "10 in/s", 25.4),
        ("distance", "10KM", 10),
        ("distance", "2mi", 3.218688),
        ("bedrock_depth", "450m", 0.45),
        ("vs30", "1000ft/s", 304.8),
        ("repair_rate", "0.3048/1000ft", 1),
        ("map_scale", "1ft", 0.3048),
        ("power_cut", "7%", 0.07),
        ("leak_ratio", "1/6", 1 / 6),
        ("supply", "80%", 0.8),
        ("supply", "Unlimited", "unlimited"),
        ("magnitude", "UNCERTAIN", "uncertain"),
        ("time", "90min", 1.5),
        ("time", "7:30", "7:30"),
        ("required_pressure", "35psi", pytest.approx(24.61, rel=1e-3)),
        ("required_pressure", "2bar", pytest.approx(20.39, rel=1e-3)),
        ("required_pressure", "200 kpa", pytest.approx(20.39, rel=1e-3)),
    ],
)
def test_a_value_comes_to_the_options_own_unit(name, text, value):
    assert OPTIONS[name].convert(name, text) == value


def test_every_choice_takes_any_case():
    for name, option in OPTIONS.items():
        for word in option.words if isinstance(option, Choice) else ():
            assert option.convert(name, word.upper()) == word
    assert "reverse fault" in "".join(hydrorel.hazard(TOWN, magnitude=7, fault="Reverse").assumptions)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("hazard --pgv 40psi", "bare or in cm/s, m/s"),
        ("hazard --pgv 40m/s", "That is what 40m/s comes to"),
        ("hazard --pgv 40 --power-cut 30", "as 30%"),
        ("sweep --distance 1km:9mi:1", "in one unit"),
    ],
)
def test_a_wrong_unit_is_refused(cli, words, message):
    command, *options = words.split()
    code, _, errors = cli(command, TOWN, *options)
    assert code == 2
    assert message in errors


def test_a_sweep_takes_units_in_lists_and_ranges(cli):
    plain = hydrorel.sweep(TWO_PIPES, pgv=[20, 40], theta=0.1, workers=1).to_dict()["table"]
    in_python = hydrorel.sweep(TWO_PIPES, pgv=["0.2m/s", "40cm/s"], theta="10%", tanks="MODEL", workers=1)
    assert in_python.to_dict()["table"] == plain
    for values in ("0.2m/s,40", "0.2:0.4:0.2m/s"):
        _, output, _ = cli("sweep", TWO_PIPES, "--pgv", values, "--theta", "10%", "--workers", 1, "--json")
        assert json.loads(output)["table"] == plain


def test_the_command_to_repeat_a_run_keeps_the_unit():
    value = OPTIONS["required_pressure"].convert("required_pressure", "35 psi")
    assert command_line("check", {"required_pressure": value}).endswith("--required-pressure 35psi")


@pytest.mark.parametrize(
    ("study", "slip", "meant", "advice"),
    [
        (hydrorel.hazard, {"pgv": 0.4}, {"pgv": "0.4cm/s"}, "write 0.4m/s"),
        (hydrorel.hazard, {"magnitude": 7, "distance": 8000}, {"distance": "8000m"}, "write 8000m"),
        (hydrorel.msr, {**QUICK, "theta": 0.95}, {"theta": "95%"}, "write 0.05"),
        (hydrorel.rank, {**QUICK, "tolerance": 0.5}, {"tolerance": "0.5%"}, "write 0.5%"),
        (hydrorel.retrofit, {**QUICK, "budget": 2e6}, {"budget": "100%"}, "--budget 2,000,000 is in km"),
        (hydrorel.check, {"required_pressure": 200}, {"required_pressure": "200kPa"}, "write 200kPa"),
        (hydrorel.check, {"required_pressure": 2}, {"required_pressure": "2m"}, "write 2bar"),
    ],
)
def test_a_likely_slip_is_named_unless_the_unit_is_given(study, slip, meant, advice):
    assert advice in "".join(study(TWO_PIPES, **slip).warnings)
    assert "If you mean" not in "".join(study(TWO_PIPES, **slip | meant).warnings)


def test_a_bare_pressure_on_a_psi_model_is_metres_with_a_warning(write):
    model = write(IN_PSI)
    bare = hydrorel.solve(model, required_pressure=35)
    assert "49.8 psi" in bare.warnings[0]
    assert "write 35psi" in bare.warnings[0]
    assert "Full demand from 35 psi" in hydrorel.solve(model, required_pressure="35psi").assumptions[1]
    for meant in (None, "35m", "35psi"):
        assert hydrorel.solve(model, required_pressure=meant).warnings == []
    assert hydrorel.solve(TWO_PIPES, required_pressure=25).warnings == []


def test_a_column_in_another_unit_is_named():
    table = pd.DataFrame({"pipe": ["P1", "P2"], "pgv_cms": [0.3, 0.45]})
    assert "If that is in m/s" in hydrorel.hazard(TWO_PIPES, pipes=table).warnings[0]


def test_a_budget_may_be_a_length_or_a_share_but_no_length_of_money():
    assert hydrorel.retrofit(TWO_PIPES, budget="1100m", **QUICK).pipes == ["P1"]
    costs = pd.DataFrame({"pipe": ["P1", "P2"], "cost": [3000, 1000]})
    assert hydrorel.retrofit(TWO_PIPES, budget="25%", pipes=costs, **QUICK).budget == 1000
    with pytest.raises(hydrorel.InputError, match="is a length, but the table gives costs"):
        hydrorel.retrofit(TWO_PIPES, budget="2km", pipes=costs, **QUICK)


@pytest.mark.parametrize(
    ("materials", "factor", "named"),
    [
        (["DI", "PE"], 0.3, "(P1, P2)"),
        (["CI", "PVC"], 0.3, "(P2)"),
        (["CI", "AC"], 0.3, ""),
        (["DI", "DI"], 0, ""),
    ],
)
def test_a_rate_factor_on_pipes_that_are_ductile_already_is_named(materials, factor, named):
    table = pd.DataFrame({"pipe": ["P1", "P2"], "material": materials})
    warnings = hydrorel.retrofit(TWO_PIPES, budget="100%", rate_factor=factor, pipes=table, **QUICK).warnings
    assert [
        f"ductile material already {named}" in warning for warning in warnings if "ductile" in warning
    ] == [True] * bool(named)
