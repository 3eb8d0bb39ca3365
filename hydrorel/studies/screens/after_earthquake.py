"""A screen under an earthquake: the study that maxflow, pfm and srm share."""

import functools
from dataclasses import replace

import numpy as np

from hydrorel.earthquake.damage import ONE_REPAIR_A_PIPE, ONLY_PIPES_FAIL, assess
from hydrorel.earthquake.notes import span
from hydrorel.earthquake.pipe_table import read_pipe_table
from hydrorel.earthquake.scenario import Scenario
from hydrorel.network.model import Network
from hydrorel.network.node_table import NodeTable
from hydrorel.reliability.analysis import analyse
from hydrorel.reliability.sampling_plan import SamplingPlan
from hydrorel.report import text
from hydrorel.report.progress import progress_bar
from hydrorel.screens.chances import in_or_out
from hydrorel.studies.common.cdfs import Cdfs, cdf_names, columns_to_watch
from hydrorel.studies.common.computing import Computing
from hydrorel.studies.common.hazard_tables import facility_hazard, pipe_hazard
from hydrorel.studies.common.intact_network import reliability_assumption
from hydrorel.studies.common.request import Request
from hydrorel.studies.common.service_figures import Figures, unsolved_table
from hydrorel.studies.common.weighed_result import accuracy_warnings, how_weighed, unsolved_warnings
from hydrorel.studies.screens.result import (
    ScreenResult,
    limit_warnings,
    region_table,
    screened,
    supply_case_table,
)
from hydrorel.studies.screens.setting import ScreenSettings, set_up
from hydrorel.tables.rows import unused_columns

# The columns of the pipe table that damage a pipe with no other option.
_CAUSES = {"p_leak", "p_break", "repair_rate_per_km", "pgv_cms", "pga_g", "pgd_cm"}


def options_given(scenario: Scenario) -> list[str]:
    """The damage options but for the pipe table, which may hold capacities alone, and the map's system."""
    others = ("pipes", "crs", *vars(scenario.register))
    return [name for name in vars(scenario) if name not in others and scenario.given(name)]


def screen_earthquake(
    request: Request,
    network: Network,
    options: ScreenSettings,
    scenario: Scenario,
    nodes: NodeTable,
    plan: SamplingPlan,
    computing: Computing,
) -> ScreenResult:
    breaks_only, cdf, progress = (request.arguments[name] for name in ("breaks_only", "cdf", "progress"))
    p_fail = np.nan_to_num(nodes.numbers["p_fail"])
    failing = np.flatnonzero(p_fail)
    if "p_fail" in nodes.filled_columns and not is_earthquake(scenario, network):
        scenario = replace(scenario, repair_rate=0)
    assessed = assess(network, scenario)
    pipes = len(network.pipe_ids)
    chances = in_or_out(assessed.chances, pipes, breaks_only, p_fail[failing])
    plan.check_feasible(chances.marginal)
    screen = set_up(network, options, assessed.table, nodes, assessed.facilities, failing)
    evaluator, intact = screen.evaluator, screen.intact
    names = cdf_names(evaluator, cdf)

    run = functools.partial(analyse, chances, evaluator, intact, plan, workers=computing.processes)
    with computing.workers() as crew, progress_bar(progress) as advance:
        analysis = run(watch=columns_to_watch(evaluator, names), workers=crew, progress=advance)

    damage = assessed.notes.assumptions
    if len(failing):
        damage = ["Tanks and pumps do not fail." if line == ONLY_PIPES_FAIL else line for line in damage]
        damage.append(
            f"From {nodes.name}: {text.count(len(failing), 'node')} can fail, independently, with a "
            f"probability of {span(p_fail[failing])}. A failed node takes its links, demand and supply out."
        )
    taken_out = "A broken pipe is out, and a leak does no harm" if breaks_only else "A leak counts as a break"
    figures, cdfs = Figures(evaluator, intact, analysis.statistics), Cdfs(evaluator, analysis, run)
    hazard = pipe_hazard(network, assessed)
    p_out = chances.marginal.probabilities[:pipes, 1]
    return ScreenResult(
        **screened(
            options.screen,
            screen,
            figures,
            {"p_leak": hazard.p_leak, "p_break": hazard.p_break, "p_out": p_out},
        ),
        **how_weighed(plan, analysis),
        assumptions=[
            *damage,
            f"{taken_out}. Unlike msr, a screen loses no water at breaks and needs no pressure, so its least "
            "reliable nodes are often not those of msr.",
            *screen.notes.assumptions,
            reliability_assumption(options.theta),
        ],
        warnings=[
            *screen.notes.warnings,
            *limit_warnings(options, figures),
            *unused_columns(nodes.name, [column for column in nodes.filled_columns if column == "weight"]),
            # A pipe that is out after one repair is no more so after two.
            *(w for w in assessed.notes.warnings if breaks_only or ONE_REPAIR_A_PIPE not in w),
            *accuracy_warnings(plan, analysis, float(intact[0])),
            *unsolved_warnings(lambda state: text.damage(evaluator.describe(state), 10), analysis),
        ],
        serviceability=figures.serviceability(),
        connected_mean=figures.one("connected", "mean"),
        connected_standard_error=figures.one("connected", "standard_error"),
        regions=region_table(evaluator, figures),
        supply_cases=supply_case_table(evaluator, figures),
        facilities=facility_hazard(network, assessed),
        likeliest_states=figures.states(analysis.notable.likeliest),
        costliest_states=figures.states(analysis.notable.costliest),
        worst_states=figures.states(analysis.notable.worst),
        unsolved_states=unsolved_table(evaluator, analysis.notable),
        cdfs={name: cdfs.thinned(name) for name in names},
        _request=request,
        _cdfs=cdfs,
    )


def is_earthquake(scenario: Scenario, network: Network) -> bool:
    """Whether the damage options or the pipe table give any cause of damage."""
    if options_given(scenario):
        return True
    table = read_pipe_table(scenario.pipes, network, scenario.register)
    return not _CAUSES.isdisjoint(table.filled_damage_columns)
