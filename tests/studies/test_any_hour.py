"""--time any, against the mean of a run for each hour."""

import numpy as np
import pandas as pd
import pytest
from models import town

import hydrorel

PATTERN = np.round(1.2 + np.sin(np.arange(24) / 3.8), 2)
RISKS = pd.DataFrame({"pipe": ["P1", "P4", "P6"], "repair_rate_per_km": [0.4, 0.9, 0.6]})
TANK = pd.DataFrame({"facility": ["T1"], "p_fail": 0.3})
DAMAGE = {"pipes": RISKS, "facilities": TANK, "workers": 1}


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    """J2 draws water from 8:00 to 16:00 alone."""
    patterns = f"[PATTERNS]\n1 {' '.join(map(str, PATTERN))}\nshop{' 0' * 8}{' 2' * 8}{' 0' * 8}"
    path = tmp_path_factory.mktemp("day") / "day.inp"
    path.write_text(town(patterns, **{"J2 22 6": "J2 22 6 shop"}))
    return path


@pytest.fixture(scope="module")
def hours(model):
    return [hydrorel.msr(model, time=hour, method="full", **DAMAGE) for hour in range(24)]


def mean_of(results):
    return np.mean([each.serviceability.mean for each in results])


@pytest.mark.parametrize("engine", ["epanet", "native"])
def test_every_figure_is_the_mean_over_the_hours(model, hours, engine):
    found = hydrorel.msr(model, time="any", method="full", engine=engine, **DAMAGE)
    assert np.ptp([each.serviceability.mean for each in hours]) > 0.02
    assert found.serviceability.mean == pytest.approx(mean_of(hours), abs=2e-4)
    for column in ("demand_m3s", "delivered_mean_m3s", "reliability"):
        truth = np.mean([each.nodes[column] for each in hours], axis=0)
        assert found.nodes[column].to_numpy() == pytest.approx(truth, rel=5e-3)


@pytest.mark.parametrize("method", ["hybrid", "mc"])
def test_a_sampled_mean_has_an_error_bar_that_holds_it(model, hours, method):
    options = {"time": "any", "method": method, "max_states": 400, "engine": "native", **DAMAGE}
    found = [hydrorel.msr(model, seed=seed, **options).serviceability for seed in range(4)]
    assert all(0 < abs(each.mean - mean_of(hours)) < 3 * each.standard_error for each in found)


def test_a_sweep_sets_it_beside_single_hours(model, hours):
    table = hydrorel.sweep(model, time=["any", "6:00"], method="full", **DAMAGE).table
    assert table["mean"].tolist() == pytest.approx([mean_of(hours), mean_of(hours[6:7])], abs=2e-4)


def test_a_ranking_and_a_plan_agree_with_msr_through_one_store(model, hours, tmp_path):
    options = {"time": "any", "method": "full", "engine": "native", "store": tmp_path, **DAMAGE}
    before = hydrorel.msr(model, **options).serviceability.mean
    after = hydrorel.msr(model, **options | {"pipes": RISKS[1:]}).serviceability.mean
    ranked = hydrorel.rank(model, **options)
    assert ranked.states_reused >= 24 * 54 - 1
    assert (ranked.before.mean, ranked.pipes.benefit["P1"]) == pytest.approx((before, after - before))
    assert ranked.intact == pytest.approx(np.mean([each.serviceability.intact for each in hours]), abs=2e-4)
    plan = hydrorel.retrofit(model, plan=RISKS[["pipe"]][:1], **options | {"method": "mc", "store": None})
    assert plan.gain.mean == pytest.approx(after - before, abs=3 * plan.gain.standard_error)
    assert plan.candidates.benefit["P1"] == pytest.approx(after - before, rel=0.15)


def test_a_target_lacks_nothing_while_it_draws_nothing(model, hours):
    shares = [h.nodes.delivered_mean_m3s["J2"] / h.nodes.demand_m3s["J2"] for h in hours[8:16]]
    ranked = hydrorel.rank(model, time="any", node="J2", engine="native", **DAMAGE)
    assert ranked.before.mean == pytest.approx((16 + sum(shares)) / 24, abs=2e-4)


def test_workers_give_the_same_result(model):
    options = {**DAMAGE, "time": "any", "repair_rate": 0.3, "engine": "native", "tolerance": 0.01}
    assert (
        hydrorel.msr(model, **options | {"workers": 2}).to_dict() == hydrorel.msr(model, **options).to_dict()
    )


def test_the_default_hour_warns_when_it_is_unlike_the_rest(write):
    def warns(first, **options):
        model = write(town(f"[PATTERNS]\n1 {first}{' 1' * 23}"))
        return any("--time any" in each for each in hydrorel.msr(model, **DAMAGE, **options).warnings)

    assert warns(0.1)
    assert not warns(0.95)
    assert not warns(0.1, time="any")
