"""Checks on a recovery's schedule and segments, which the tests and the benchmarks share."""

import numpy as np
import wntr

from hydrorel.network.reading.reader import read_network
from hydrorel.recovery.segments import Segments, read_valves


def check_schedule(result, observed, crews):
    """All is mended, no crew has two jobs at once, and no break is replaced before it is shut in."""
    jobs = result.jobs
    assert set(jobs.crew) <= set(range(1, crews + 1))
    for _, own in jobs.groupby("crew"):
        assert (own.start_hours.to_numpy()[1:] >= own.end_hours.to_numpy()[:-1]).all()
    for kind, action in (("leak", "repair"), ("break", "replace")):
        assert sorted(jobs["pipe"][jobs.action == action]) == sorted(observed["pipe"][observed.kind == kind])
    for job in jobs[jobs.action == "replace"].itertuples():
        assert (
            jobs.end_hours[(jobs["pipe"] == job.pipe) & (jobs.action == "isolate")] <= job.start_hours
        ).any()
    assert (result.cut_short_probability, result.hours_to_repair.mean) == (0, jobs.end_hours.max())


def same_segments_as_wntr(path, valves):
    """Returns their number, or 0 if they differ."""
    network, model = read_network(path), wntr.network.WaterNetworkModel(str(path))
    segments = Segments.of(network, read_valves(valves, network)[1])
    nodes, links, _ = wntr.metrics.valve_segments(model.to_graph(), valves.drop_duplicates())
    theirs = [*nodes[list(network.node_ids)], *links[list(network.link_ids)]]
    pairs = set(zip(np.concatenate([segments.of_node, segments.of_link]).tolist(), theirs, strict=True))
    return len(pairs) if len(pairs) == len(segments) == len(set(theirs)) else 0
