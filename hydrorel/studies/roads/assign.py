"""The traffic of one degraded road network."""

import math
from typing import Any, Unpack

import numpy as np
import pandas as pd

from hydrorel.arrays import Floats
from hydrorel.studies.common.request import Request
from hydrorel.studies.common.result import by_id, check_out, deliver
from hydrorel.studies.roads.increments import too_few_increments, unseen_routes
from hydrorel.studies.roads.options import ASSIGN, AssignOptions
from hydrorel.studies.roads.result import AssignResult
from hydrorel.studies.roads.setting import Setting, read_setting
from hydrorel.tables.cells import Table
from hydrorel.traffic import assignment
from hydrorel.traffic.assignment import Assignment
from hydrorel.traffic.closures import delays_of, read_closures
from hydrorel.traffic.model import Drivers
from hydrorel.traffic.network import RoadNetwork
from hydrorel.traffic.noise import share_error, total_error
from hydrorel.traffic.readers import Counts, read_counts
from hydrorel.traffic.routing import CANCELLED_ANYWAY, DIVERTED, GAVE_UP, WAITED

# Two points always lie on a line.
_FEWEST_COUNTS = 3


@ASSIGN
def assign(net: Table, trips: Table, **options: Unpack[AssignOptions]) -> AssignResult:
    request = Request.of(ASSIGN, options, net=net, trips=trips)
    drivers = Drivers.of(options)
    check_out(AssignResult, request)

    setting = read_setting(net, trips, options["pairs"], options["centroids"], drivers)
    network = setting.network
    delays = (
        np.zeros(len(network.times)) if options["closures"] is None else _delays(options["closures"], setting)
    )
    observed = (
        None if options["counts"] is None else read_counts(options["counts"], network, setting.warnings)
    )
    assigned = assignment.assign(setting.traffic, delays)

    compared = _count_table(network, assigned, observed or Counts("", [], np.empty(0)))
    correlation = _correlation(observed.name, compared, setting.warnings) if observed else math.nan
    setting.warnings.extend(too_few_increments(network, assigned.flows, assigned.flow_errors, drivers.draws))
    setting.assumptions.extend(unseen_routes(network, assigned.flows, delays, drivers))
    result = AssignResult(
        **setting.fields(),
        **_trip_totals(setting, assigned),
        **_times(setting, assigned),
        seed=options["seed"],
        count_correlation=correlation,
        links=_link_table(network, assigned, delays),
        pairs=_pair_table(setting, assigned),
        counts=compared,
        _request=request,
    )
    deliver(result)
    return result


def _delays(table: Table, setting: Setting) -> Floats:
    name, closures = read_closures(table, setting.network, setting.warnings)
    if not all(math.isnan(closure.probability) for closure in closures):
        setting.warnings.append(
            f"{name}: its probabilities are not used, and all of its links are closed at once. "
            "roads reliability weighs closures by their probability."
        )
    setting.note_closures(closures)
    return delays_of(closures, len(setting.network.times))


def _trip_totals(setting: Setting, assigned: Assignment) -> dict[str, Any]:
    largest_met = setting.most_trips(among=assigned.shares[[DIVERTED, WAITED, GAVE_UP]].sum(axis=0))
    figures = {
        "cancelled": (assigned.trips[GAVE_UP:].sum(axis=0), setting.most_trips()),
        "normal_cancelled": (assigned.trips[CANCELLED_ANYWAY], setting.most_trips()),
        "added_cancelled": (assigned.trips[GAVE_UP], largest_met),
        "diverted": (assigned.trips[DIVERTED], largest_met),
        "waited": (assigned.trips[WAITED], largest_met),
    }
    totals = {"assigned_trips": float(assigned.trips[:GAVE_UP].sum(axis=0).mean())}
    for name, (by_increment, at_stake) in figures.items():
        totals[f"{name}_trips"] = float(by_increment.mean())
        totals[f"{name}_standard_error"] = total_error(by_increment, setting.traffic.drivers, at_stake)
    return totals


def _times(setting: Setting, assigned: Assignment) -> dict[str, Any]:
    """Over the same trips in both networks, or cancelling the long ones would look like a gain."""
    between_zones = setting.trips.counts * ~setting.traffic.intrazonal
    made = float((assigned.shares[:GAVE_UP].sum(axis=0) * between_zones).sum()) or math.nan
    time, normal = float(assigned.total_times.mean()), float(assigned.normal_total_times.mean())
    ratio = time / (normal or math.nan)
    residuals = (assigned.total_times - ratio * assigned.normal_total_times) / (normal or math.nan)
    return {
        "mean_time": time / made,
        "normal_mean_time": normal / made,
        "time_ratio": ratio,
        "time_ratio_standard_error": total_error(residuals, setting.traffic.drivers) if normal else math.nan,
    }


def _link_table(network: RoadNetwork, assigned: Assignment, delays: Floats) -> pd.DataFrame:
    columns = {
        "from": network.ids(network.tails),
        "to": network.ids(network.heads),
        "time": np.where(network.usable, network.times, np.nan),
        "closed": delays > 0,
        "duration": np.where((delays > 0) & np.isfinite(delays), delays, np.nan),
        "flow": assigned.flows,
        "flow_standard_error": assigned.flow_errors,
        "normal_flow": assigned.normal_flows,
        "change_standard_error": assigned.change_errors,
    }
    return by_id("link", network.link_ids, columns)


def _pair_table(setting: Setting, assigned: Assignment) -> pd.DataFrame:
    trips, traffic = setting.trips.counts, setting.traffic
    cancelled = np.minimum(assigned.shares[GAVE_UP:].sum(axis=0), 1)
    error = share_error(cancelled, traffic.drivers.draws) * traffic.noisy
    return setting.pair_table(
        {
            "cancelled_trips": trips * cancelled,
            "cancelled_standard_error": trips * error,
            "normal_cancelled_trips": trips * assigned.shares[CANCELLED_ANYWAY],
            "diverted_trips": trips * assigned.shares[DIVERTED],
            "waited_trips": trips * assigned.shares[WAITED],
            "mean_time": assigned.mean_times,
            "normal_mean_time": assigned.normal_mean_times,
        }
    )


def _count_table(network: RoadNetwork, assigned: Assignment, counts: Counts) -> pd.DataFrame:
    first = np.array([links[0] for links in counts.links], dtype=np.int64)
    columns = {
        "from": network.ids(network.tails[first]),
        "to": network.ids(network.heads[first]),
        "count": counts.observed,
        "flow": [assigned.flows[links].sum() for links in counts.links],
    }
    ids = tuple("+".join(network.link_ids[link] for link in links) for links in counts.links)
    return by_id("link", ids, columns)


def _correlation(name: str, compared: pd.DataFrame, warnings: list[str]) -> float:
    values = compared[["count", "flow"]].to_numpy(dtype=float).T
    if (
        len(compared) < _FEWEST_COUNTS
        or np.isclose(values, values[:, :1], rtol=1e-9, atol=0).all(axis=1).any()
    ):
        warnings.append(
            f"{name} gives no correlation, which takes {_FEWEST_COUNTS} links or more that differ in their "
            "counts and in their flows."
        )
        return math.nan
    return float(np.corrcoef(values)[0, 1])
