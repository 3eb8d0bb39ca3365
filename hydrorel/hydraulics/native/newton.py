"""Newton's method on heads and flows, for WIDTH states at a time. A lane that is done takes the next."""

from pathlib import Path

from hydrorel.compiled import compiled_from, inlined
from hydrorel.hydraulics import checks
from hydrorel.hydraulics.native.elimination import eliminate
from hydrorel.hydraulics.native.gates import obey_controls
from hydrorel.hydraulics.native.holes import linearise_holes, step_holes
from hydrorel.hydraulics.native.lanes import put
from hydrorel.hydraulics.native.leakage import widen_outlets
from hydrorel.hydraulics.native.loading import load_state
from hydrorel.hydraulics.native.machines import linearise_machines
from hydrorel.hydraulics.native.outflows import linearise_outflows, step_outflows
from hydrorel.hydraulics.native.pipes import linearise_pipes, step_pipes
from hydrorel.hydraulics.native.records import WIDTH, Conditions, Layout, Results, Starts, Tasks, Workspace
from hydrorel.hydraulics.native.removal import remove_negative
from hydrorel.hydraulics.native.statuses import step_switches, stop_blocked_pumps
from hydrorel.hydraulics.native.tracing import flood, mark_isolated, open_ways
from hydrorel.hydraulics.native.unloading import unload_state
from hydrorel.network import controls

MOST_TRIALS = 100
# A trial's change of all flows, as a share of them.
_CHANGE = 1e-3
# As shares of the total demand: what outflows lack of their due, and what damaged pipes have still to move.
_MISFIT, _DRIFT = 4e-4, 4e-4
# The floor under the pipes' gradients, as a share of the typical ones: in the first trial, and of the last.
_FIRST_FLOOR, _FADING = 1.0, 0.2
_FLOOR_AFTER_A_REMOVAL = 0.01
# The tightness from which a junction may be removed, if further trials could not change which.
_NEAR = 0.02
# Every node's tie to its last head, as a share of a shut link's seepage. It keeps a dry node's pivot above 0.
_TIE = 1e-6


@inlined
def _has_converged(layout: Layout, work: Workspace, lane: int, tightness: float) -> bool:
    totals, demand = work.totals[0], layout.total_demand
    return bool(
        not work.lanes[lane].switched
        and totals.change[lane] * tightness <= _CHANGE * (totals.traffic[lane] + demand)
        and totals.misfit[lane] * tightness <= _MISFIT * demand
        and totals.drift[lane] * tightness <= _DRIFT * demand
    )


@compiled_from(*Path(__file__).parent.glob("*.py"), checks.__file__, controls.__file__)
def solve_states(
    layout: Layout,
    work: Workspace,
    tasks: Tasks,
    conditions: Conditions,
    starts: Starts,
    results: Results,
    tightness: float,
) -> None:
    """The limits of convergence are divided by `tightness`."""
    totals, waiting, busy = work.totals[0], 0, 0
    for lane in range(WIDTH):
        work.lanes[lane].state = -1
    open_ways(layout, work, tasks, conditions)
    flood(layout, work)
    while busy or waiting < len(results.trials):
        for lane in range(WIDTH):
            own = work.lanes[lane]
            if own.state < 0 and waiting < len(results.trials):
                own.state, own.trials, own.settling, totals.floor[lane] = waiting, 0, 0, _FIRST_FLOOR
                own.spent = 0
                load_state(layout, work, tasks, conditions, starts, lane)
                waiting, busy = waiting + 1, busy + 1

        for node in range(len(work.nodes)):
            put(work.nodes[node].excess, 0.0)
            put(work.nodes[node].ground, layout.seepage * _TIE)
        put(totals.drift, 0.0)
        linearise_outflows(layout, work, tasks.tapped)
        linearise_pipes(layout, work)
        linearise_holes(layout, work)
        linearise_machines(layout, work)
        eliminate(layout.first_entry, layout.rows, layout.targets, work.nodes, work.entries)
        step_pipes(layout, work)
        step_outflows(layout, work, tasks.tapped)
        step_holes(layout, work)
        step_switches(layout, work)
        if len(layout.emitters):
            widen_outlets(layout, work)

        for lane in range(WIDTH):
            own = work.lanes[lane]
            if own.state < 0:
                continue
            own.trials += 1
            totals.floor[lane] *= _FADING
            tanks = conditions.tank[tasks.conditions[own.state]]
            done = (
                _has_converged(layout, work, lane, tightness)
                and not stop_blocked_pumps(layout, work, lane)
                and not obey_controls(layout, work, tanks, lane)
            )
            near = done or (not len(layout.controls) and _has_converged(layout, work, lane, _NEAR))
            if near and remove_negative(layout, work, tasks, results, tanks, lane, done):
                own.spent, own.trials, totals.floor[lane] = own.spent + own.trials, 0, _FLOOR_AFTER_A_REMOVAL
            elif done or own.trials == MOST_TRIALS:
                sound = unload_state(layout, work, tasks, conditions, results, lane) and done
                results.trials[own.state] = (own.spent + own.trials) * (1 if sound else -1)
                for place in range(own.holes):
                    work.holes[place].used[lane] = 0
                own.state, own.holes, busy = -1, 0, busy - 1
    flood(layout, work)
    mark_isolated(layout, work, tasks, conditions, results)
