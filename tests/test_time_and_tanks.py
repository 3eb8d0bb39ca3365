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
