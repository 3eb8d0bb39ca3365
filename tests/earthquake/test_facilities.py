"""Tanks and pumps that fail."""

import itertools
import math
from statistics import NormalDist

import pandas as pd
import pytest
from common import shipped
from models import TWENTY, town

import hydrorel

NET3 = shipped("Net3")


def p_fail(model=NET3, table=None, **options):
    frame = None if table is None else pd.DataFrame(table)
    return hydrorel.hazard(model, facilities=frame, **options).facilities.p_fail.to_dict()


def lognormal(pga_g, median_g, beta):
    return pytest.approx(NormalDist().cdf(math.log(pga_g / median_g) / beta), rel=1e-4)


def test_off_by_default():
    assert p_fail(magnitude=7) == {}


def test_hazus_curves():
    options = {
        "magnitude": 7,
        "distance": 3.9,
        "tank_type": "steel-unanchored",
        "pump_type": "large-anchored",
    }
    found = p_fail(TWENTY, **options)
    assert found == {"tank Hill": lognormal(0.48616, 0.68, 0.75), "pump Lift": lognormal(0.48616, 0.77, 0.65)}
    assert p_fail(TWENTY, out_of_service="moderate", **options)["tank Hill"] == lognormal(0.48616, 0.35, 0.75)


def test_a_row_takes_the_place_of_the_options():
    table = [
        {"facility": "1", "p_fail": 0.5},
        {"facility": "2", "type": "Concrete, anchored", "pga_g": 0.3, "out_of_service": "slight"},
        {"facility": "Works", "pumps": "10, 335", "type": "small-unanchored", "distance_km": 20},
        {"facility": "Grid", "pumps": "all", "p_fail": 0.1},
    ]
    assert p_fail(
        NET3, table, magnitude=7, distance=3.9, tank_type="steel-anchored", pump_type="large-anchored"
    ) == {
        "1": 0.5,
        "2": lognormal(0.3, 0.25, 0.55),
        "Works": lognormal(0.24144, 0.66, 0.65),
        "Grid": 0.1,
        "tank 3": lognormal(0.48616, 1.25, 0.65),
    }


@pytest.mark.parametrize(
    ("name", "encoding"), [("Южная", "cp1251"), ("北泵站", "gbk"), ("Château", "cp1252")]
)
def test_a_groups_name_in_a_code_page(write, name, encoding):
    table = write(f"facility,pumps,p_fail\n{name},all,0.1\n".encode(encoding), ".csv")
    assert list(hydrorel.hazard(TWENTY, facilities=table).facilities.index) == [name]


def test_against_brute_force():
    """Three causes, of which two stop the same pump, and one pipe."""
    table = pd.DataFrame({"facility": ["Hill", "Lift"], "p_fail": [0.3, 0.1]})
    pipes = pd.DataFrame({"pipe": ["P5"], "p_break": [0.25]})
    result = hydrorel.msr(TWENTY, facilities=table, power_cut=0.2, pipes=pipes, method="full")
    expected = 0
    for tank, pump, pipe in itertools.product([0, 1], repeat=3):
        probability = [0.7, 0.3][tank] * [0.72, 0.28][pump] * [0.75, 0.25][pipe]
        state = hydrorel.solve(
            TWENTY, fail_tank=["Hill"][:tank], fail_pump=["Lift"][:pump], break_=["P5"][:pipe]
        )
        expected += probability * state.serviceability
    assert (result.states_solved, result.serviceability.mean) == (16, pytest.approx(expected))
    states = result.to_dict()["likeliest_states"]
    assert [state["failures"] for state in states[:4]] == [[], ["Hill"], [], ["power cut"]]
    assert "failure of Hill, power cut" in str(result)


@pytest.mark.parametrize("engine", ["epanet", "wntr"])
def test_a_failed_pump_is_as_good_as_none_whatever_its_controls(write, engine):
    booster = "[PUMPS]\nU J1 J5 HEAD C PATTERN S\n[CURVES]\nC 30 20\n[PATTERNS]\nS 1.1"
    booster += "\n[CONTROLS]\nLINK U OPEN IF NODE T1 BELOW 8"
    working, failed, absent = (
        hydrorel.solve(write(text), engine=engine, **options).nodes.pressure_m["J5"]
        for text, options in ((town(booster), {}), (town(booster), {"fail_pump": "U"}), (town(), {}))
    )
    assert working > failed + 5
    assert failed == pytest.approx(absent, abs=1e-3)


def test_unused_cells_and_options_are_named():
    shaken = pd.DataFrame([{"facility": "Hill", "type": "steel-anchored", "vs30": 180}])
    assert "vs30 is not used" in hydrorel.hazard(TWENTY, magnitude=7, facilities=shaken).warnings[0]
    given = pd.DataFrame([{"facility": "Hill", "p_fail": 0.1}])
    result = hydrorel.hazard(TWENTY, magnitude=7, facilities=given, out_of_service="slight")
    assert "--out-of-service has no effect" in result.warnings[0]


@pytest.mark.parametrize("engine", ["epanet", "wntr"])
def test_no_source_left(engine):
    result = hydrorel.solve(NET3, tanks="empty", fail_pump="10,335", engine=engine)
    assert (result.serviceability, "bypass" in result.assumptions[-1]) == (0, True)


def test_every_tank_failed_is_tanks_empty():
    failed, empty = (
        hydrorel.solve(NET3, break_="120", **options)
        for options in ({"fail_tank": "1,2,3"}, {"tanks": "empty"})
    )
    assert failed.serviceability == empty.serviceability < 0.9


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ({"facility": "33", "p_fail": 1}, "'33' is no tank or pump.*Did you mean '335'"),
        ({"facility": "A", "tanks": "1 9", "p_fail": 1}, "row 1: .*has no tank '9'"),
        ({"facility": "1", "pga_g": 1}, "give '1' a p_fail, or one of the types concrete"),
        ({"facility": "1", "type": "small-anchored"}, "one of the types concrete"),
        ({"facility": "A", "tanks": "1", "pumps": "10", "type": "small-anchored"}, "Give two rows"),
        ({"facility": "1", "type": "wooden"}, "'wooden' is unknown"),
        ({"facility": "1", "type": "steel-anchored"}, "Nothing gives the PGA of 1"),
    ],
)
def test_a_fault_in_the_table_is_named(row, message):
    with pytest.raises(hydrorel.InputError, match=message):
        p_fail(NET3, [row], pgv=30)


@pytest.mark.parametrize("name", ["BWSN_Network_1", "ky4", "MICROPOLIS_v1"])
def test_a_network_in_which_no_water_moves_is_solved(name):
    result = hydrorel.msr(
        shipped(name), magnitude=7, tanks="empty", power_cut=1, max_states=48, tolerance=0, workers=1
    )
    assert (result.states_solved, result.serviceability.mean) == (48, 0)
