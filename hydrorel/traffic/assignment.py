"""The incremental stochastic assignment of one degraded network, beside that of the normal one."""

from dataclasses import dataclass

import numpy as np

from hydrorel.arrays import Floats
from hydrorel.reliability.evaluator import Evaluation
from hydrorel.reliability.statistics.tally import Tally
from hydrorel.traffic.model import Traffic
from hydrorel.traffic.noise import mean_error
from hydrorel.traffic.routing import CANCELLED_ANYWAY, GAVE_UP

_FATES = range(CANCELLED_ANYWAY + 1)


@dataclass(frozen=True)
class Assignment:
    """Times are true ones, not perceived, and both are of the trips made in the degraded network."""

    flows: Floats
    flow_errors: Floats
    normal_flows: Floats
    change_errors: Floats  # of flows less normal flows
    shares: Floats  # by fate and pair
    mean_times: Floats  # by pair; NaN where no trip is made
    normal_mean_times: Floats
    # Each increment by itself, as if it held all the trips.
    trips: Floats  # by fate and increment
    total_times: Floats
    normal_total_times: Floats


def assign(traffic: Traffic, delays: Floats) -> Assignment:
    links, trips, draws = len(delays), traffic.pairs.trips, traffic.drivers.draws
    tally, reference = Tally.empty(3 * links), np.empty(0)
    counts, time_sums = np.zeros((len(_FATES), len(trips))), np.zeros((2, len(trips)))
    by_increment = []
    for loads in traffic.loads(delays):
        flows = np.hstack([loads.flows, loads.normal_flows, loads.flows - loads.normal_flows])
        reference = reference if tally.states else flows[0]  # so that a steady flow has no error at all
        tally += Tally.of(Evaluation(flows, np.ones(len(flows), dtype=bool)), np.ones(len(flows)), reference)
        fates = np.stack([loads.fates == fate for fate in _FATES])
        times = np.stack([loads.times, loads.normal_times]) * (loads.fates < GAVE_UP)
        counts += fates.sum(axis=1)
        time_sums += times.sum(axis=1)
        by_increment.append(np.vstack([np.einsum("kip,p->ki", part, trips) for part in (fates, times)]))

    shift = tally.sums / draws
    means = (reference + shift).reshape(3, links)
    errors = mean_error(np.sqrt(np.maximum(tally.squares / draws - shift**2, 0)), draws, traffic.drivers)
    made = counts[:GAVE_UP].sum(axis=0)
    mean_times = time_sums / np.where(made > 0, made, np.nan)
    totals = np.hstack(by_increment)
    return Assignment(
        flows=means[0],
        flow_errors=errors[:links],
        normal_flows=means[1],
        change_errors=errors[2 * links :],
        shares=counts / draws,
        mean_times=mean_times[0],
        normal_mean_times=mean_times[1],
        trips=totals[:-2],
        total_times=totals[-2],
        normal_total_times=totals[-1],
    )
