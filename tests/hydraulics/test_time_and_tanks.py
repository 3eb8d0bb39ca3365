import pytest
import wntr
from common import shipped
from models import TOWN, TWENTY, town

import hydrorel


@pytest.mark.parametrize("path", [TWENTY, shipped("Net1"), shipped("Net3")], ids=lambda path: path.stem)
def test_time_gives_that_moment_of_epanets_run(path, tmp_path):
    model = wntr.network.WaterNetworkModel(str(path))
    model.options.time.duration = 24 * 3600
    run = wntr.sim.EpanetSimulator(model).run_sim(str(tmp_path / "run"))
    for hours in (1, 7, 15, 22):
        result = hydrorel.solve(path, time=hours, required_pressure=1)
        for ours, theirs, noise in (
            (result.nodes.demand_m3s, run.node["demand"], 1e-6),
            (result.nodes.pressure_m, run.node["pressure"], 0.02),
            (result.pipes.flow_m3s, run.link["flowrate"], 5e-4),
        ):
            assert ours.to_numpy() == pytest.approx(
                theirs.loc[hours * 3600, ours.index].to_numpy(), abs=noise
            )


def test_time_is_hours_or_a_clock_reading():
    assert hydrorel.solve(TWENTY, time="7:30").to_dict() == hydrorel.solve(TWENTY, time=7.5).to_dict()
    with pytest.raises(hydrorel.InputError, match="past the end"):
        hydrorel.solve(TWENTY, time=25_200)


def test_empty_tanks_give_no_water():
    assert hydrorel.solve(TOWN, break_="P1").serviceability > 0.1
    empty = hydrorel.solve(TOWN, break_="P1", tanks="empty")
    assert (empty.serviceability, empty.nodes.isolated.all()) == (0, True)
    assert empty.pipes.flow_m3s["P8"] == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize("ends", ["J4 T1", "T1 J4"])
@pytest.mark.parametrize("kind", ["leak", "break_"])
def test_an_empty_tank_does_not_feed_damage_in_its_own_pipe(write, ends, kind):
    path = write(
        town(**{"P8 J4 T1": f"P8 {ends}", "P1 R1 J1 900 250 120 0 Open": "P1 R1 J1 900 250 120 0 Closed"})
    )
    result = hydrorel.solve(path, tanks="empty", **{kind: "P8"})
    assert (result.serviceability, result.water_lost_m3s) == pytest.approx((0, 0), abs=1e-6)


def test_a_network_left_with_no_source(write):
    path = write(town(**{"R1 80": "", "P1 R1": ";", "R1 0 500": ""}))
    result = hydrorel.msr(path, magnitude=7, tanks="empty", workers=1)
    assert (result.serviceability.intact, result.serviceability.mean) == (0, 0)
    assert "delivers only 0.0%" in result.warnings[0]
    assert "short when intact" in str(result)


IN_LINE = """[JUNCTIONS]
B 0 10
[RESERVOIRS]
R {head}
[TANKS]
T 40 {level} 0 5 10 0
[PIPES]
In R T 1000 {diameter} 100
Out T B 500 200 100
[OPTIONS]
Units LPS
"""


@pytest.mark.parametrize("engine", ["epanet", "wntr"])
def test_a_drained_tank_passes_on_what_flows_in_and_no_more(write, engine):
    def solved(**values):
        return hydrorel.solve(write(IN_LINE.format(level=3, **values)), tanks="empty", engine=engine)

    ample, scant = solved(head=80, diameter=200), solved(head=41, diameter=60)
    assert ample.nodes.pressure_m["B"] == pytest.approx(40 - 0.529, abs=0.01)
    assert ample.pipes.flow_m3s["In"] > 0.05
    assert scant.pipes.flow_m3s["In"] == pytest.approx(scant.nodes.delivered_m3s["B"], rel=1e-3)
    # Hazen and Williams, for the one metre that lies between the source and the tank's floor.
    assert scant.pipes.flow_m3s["In"] == pytest.approx(100 * (0.06**4.871 / 10_667) ** (1 / 1.852), rel=5e-3)


@pytest.mark.parametrize("engine", ["epanet", "wntr"])
def test_a_tank_that_the_model_has_empty_passes_water_on_too(write, engine):
    result = hydrorel.solve(write(IN_LINE.format(level=0, head=80, diameter=200)), engine=engine)
    assert (result.serviceability, result.pipes.flow_m3s["In"] > 0.05) == (1, True)


def test_empty_tanks_on_pipes_that_lose_no_head(tmp_path):
    options = {"tanks": "empty", "break_": "60"}
    result = hydrorel.solve(shipped("Net3"), write_inp=tmp_path / "state.inp", **options)
    assert (
        result.serviceability,
        hydrorel.solve(shipped("Net3"), engine="wntr", **options).serviceability,
    ) == (0, 0)
    model = wntr.network.WaterNetworkModel(str(tmp_path / "state.inp"))
    demand = wntr.sim.EpanetSimulator(model).run_sim(str(tmp_path / "run")).node["demand"].iloc[0]
    assert demand[["1", "2", "3"]].min() > -1e-5


def test_rules_see_empty_tanks_as_controls_do(write):
    standby = "[RESERVOIRS]\nW 0\n" + town(
        "[PUMPS]\nU W J1 HEAD C\n[CURVES]\nC 40 70\n[STATUS]\nU CLOSED\nP1 CLOSED", "{}"
    )
    rule = "[RULES]\nRULE 1\nIF TANK T1 LEVEL BELOW 2\nTHEN PUMP U STATUS IS OPEN"
    unrelated = "\nRULE 2\nIF SYSTEM TIME >= 0\nTHEN PIPE P7 STATUS IS CLOSED"
    by_rule, by_control, by_nothing = (
        hydrorel.solve(write(standby.format(logic)), tanks="empty").serviceability
        for logic in (rule + unrelated, "[CONTROLS]\nLINK U OPEN IF NODE T1 BELOW 2", "")
    )
    assert (by_rule, by_control, by_nothing) == pytest.approx((1, 1, 0))
    assert hydrorel.solve(write(standby.format(rule)), fail_tank="T1", fail_pump="U").serviceability == 0
