"""Valves, segments and the crews' schedule."""

import functools

import numpy as np
import pandas as pd
import pytest
import wntr
from common import shipped
from hypothesis import given, settings
from hypothesis import strategies as st
from models import TWENTY
from schedules import check_schedule, same_segments_as_wntr

import hydrorel
from hydrorel.network.reading.reader import read_network
from hydrorel.recovery.segments import Segments, place_valves

# Two ways lead to B, and C hangs on it.
LOOP = """[JUNCTIONS]
A 0 10
B 0 20
C 0 5
[RESERVOIRS]
R 60
[PIPES]
Main R A 500 400 120
North A B 500 300 120
South A B 800 200 120
Spur B C 300 100 120
[OPTIONS]
Units LPS
"""


# The schedule does not depend on the engine, and this one is quicker.
recover = functools.partial(hydrorel.recover, engine="native")


def hours(diameter_mm, broken):
    return 0.156 * diameter_mm**0.719 if broken else 0.223 * diameter_mm**0.577


def schedule(result):
    return [
        (job.pipe, job.action, job.crew, pytest.approx(job.end_hours)) for job in result.jobs.itertuples()
    ]


@pytest.mark.parametrize("engine", ["native", "epanet"])
def test_a_schedule_worked_by_hand(write, engine):
    """North's segment holds B, and has three valves: at A, and on South and Spur at B."""
    result = recover(write(LOOP), break_="North", leak="Main", engine=engine)
    shut, replaced = 0.5 + 3 * 0.25, 1.25 + hours(300, True)
    mended = replaced + hours(400, False)
    assert schedule(result) == [
        ("North", "isolate", 1, shut),
        ("North", "replace", 1, replaced),
        ("Main", "repair", 1, mended),
    ]
    assert result.jobs.start_hours.tolist() == pytest.approx([0.5, shut, replaced])
    assert result.nodes.restored_hours_mean[["B", "C"]].tolist() == pytest.approx([replaced] * 2)
    assert result.nodes.restored_hours_mean["A"] <= shut
    assert result.curve["mean"][[2, 10, 11]].tolist() == pytest.approx([10 / 35, 10 / 35, 1])
    assert (result.hours_to_95.mean, result.hours_to_repair.mean, result.hours) == pytest.approx(
        (replaced, mended, 24)
    )


def test_valves_at_both_ends_keep_the_customers(write):
    result = recover(write(LOOP), break_="North", valves="n")
    assert (result.jobs.end_hours[0], result.hours_to_95.mean) == pytest.approx((1, 1))


def test_two_breaks_share_their_valves_and_reopen_them_together(write):
    observed = pd.DataFrame({"pipe": ["North", "North"], "kind": ["break", "Broken"]})
    result = recover(write(LOOP), observed=observed, replace_hours="4,0")
    ends = [1.25, 5.25, 5.25, 9.25]
    assert schedule(result) == [
        ("North", action, 1, end) for action, end in zip(["isolate", "replace"] * 2, ends, strict=True)
    ]
    assert result.nodes.restored_hours_mean["B"] == pytest.approx(9.25)
    together = recover(write(LOOP), observed=observed, replace_hours="4,0", crews=2)
    assert together.hours_to_repair.mean == pytest.approx(5.25)


def test_a_valve_that_is_shut_already_takes_no_time(write):
    """Spur's segment has one valve, at B."""
    jobs = recover(write(LOOP), break_=["North", "Spur"], find_hours=0).jobs
    assert (jobs["pipe"][1], jobs.end_hours[1] - jobs.start_hours[1]) == ("Spur", pytest.approx(0, abs=1e-6))


def test_a_small_leak_is_found_late_unless_it_loses_enough(write):
    def start(**options):
        return recover(write(LOOP), leak="Spur", **options).jobs.start_hours[0]

    assert (start(), start(leak_ratio=0.05)) == (0.5, 48)
    assert (start(leak_ratio=0.05, visible_leak="4in"), start(leak_ratio=0.05, visible_leak=100)) == (48, 0.5)
    assert start(visible_flow=50, find_hours="1d") == 24


def test_each_priority_and_a_plan_has_its_order(write):
    def order(**options):
        jobs = recover(write(LOOP), leak="Main", break_=["South", "Spur"], valves="n", **options).jobs
        return [f"{job.action} {job.pipe}" for job in jobs.itertuples()]

    south, spur = ([f"{action} {pipe}" for action in ("isolate", "replace")] for pipe in ("South", "Spur"))
    assert order() == [south[0], spur[0], south[1], spur[1], "repair Main"]
    assert order(priority="largest-first") == ["repair Main", *south, *spur]
    assert order(plan=pd.DataFrame({"pipe": ["Spur", "Main"]})) == [*spur, "repair Main", *south]
    # C has no other way, and B has.
    best = order(priority="best-first")
    assert best.index(spur[1]) < best.index(south[1])


@settings(max_examples=10)
@given(
    st.integers(0, 10**6),
    st.integers(1, 4),
    st.sampled_from(["isolate-first", "largest-first", "best-first"]),
)
def test_any_schedule_keeps_the_rules(seed, crews, priority):
    rng = np.random.default_rng(seed)
    observed = pd.DataFrame(
        {"pipe": rng.choice(read_network(TWENTY).pipe_ids, 8), "kind": rng.choice(["leak", "break"], 8)}
    )
    result = recover(TWENTY, observed=observed, crews=crews, priority=priority)
    check_schedule(result, observed, crews)
    assert result.curve["mean"].iloc[-1] > 0.95


@pytest.mark.parametrize(
    ("name", "kind", "count"), [("Net3", "random", 40), ("Net3", "strategic", 1), ("ky4", "random", 900)]
)
def test_segments_are_those_of_wntr(name, kind, count):
    model = wntr.network.WaterNetworkModel(str(shipped(name)))
    assert (
        same_segments_as_wntr(shipped(name), wntr.network.generate_valve_layer(model, kind, count, seed=1))
        > 5
    )


def test_the_rules_for_valves():
    network = read_network(shipped("Net3"))
    every, fewer = (place_valves(network, rule) for rule in ("n", "n-1"))
    with_pipes = np.unique([network.link_start[network.pipe_links], network.link_end[network.pipe_links]])
    assert (every.sum(), every.sum() - fewer.sum()) == (
        2 * 117,
        (with_pipes < len(network.junction_ids)).sum(),
    )
    assert len(set(Segments.of(network, fewer).of_link[network.pipe_links])) == 117 - 1  # one pump joins two
