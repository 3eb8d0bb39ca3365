"""What a ranking and a retrofit share: their setting, their budget of solves and their pipe table."""

import copy
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np

from hydrorel.arrays import Flags, Floats
from hydrorel.decisions.benefits import FEWEST_PAIRS
from hydrorel.decisions.exact import reachable
from hydrorel.decisions.memo import Memo
from hydrorel.decisions.strengthening import Strengthening
from hydrorel.earthquake.damage import assess
from hydrorel.earthquake.notes import Notes, count_pipes, named
from hydrorel.earthquake.scenario import Scenario
from hydrorel.errors import InputError, check_choice, check_number
from hydrorel.hydraulics.audit import Audit
from hydrorel.hydraulics.damage import BREAK, LEAK
from hydrorel.hydraulics.settings import choose_settings, with_engine_chosen
from hydrorel.network.reading.reader import read_network
from hydrorel.reliability.accumulator import Analysis
from hydrorel.reliability.batch import Job
from hydrorel.reliability.sampling_plan import Plan
from hydrorel.reliability.states.mixture import Mixture
from hydrorel.reliability.store.stored_workers import StoredRuns
from hydrorel.report import text
from hydrorel.report.progress import progress_bar
from hydrorel.studies.common.computing import Running
from hydrorel.studies.common.exposed_network import Case
from hydrorel.studies.common.request import Call
from hydrorel.studies.common.result import Result, SolvedByEngine, check_out
from hydrorel.studies.common.weighed_result import choose_plan
from hydrorel.studies.pipe_benefits.target import Service, node_weights

_Found = TypeVar("_Found")

KINDS = 2  # a leak and a break
# bnb leaves out the worst states, which hold most of any benefit.
_METHODS = ("hybrid", "full", "mc")
# Under hybrid, a system this small is solved whole.
_FEW_STATES = 20_000
_DEFAULT_SOLVES_PER_PIPE = 32
_FEWEST_FOR_CHECK = 256
_USUAL_SOLVES = 25_000
# A cost above this, for each km, is no weighted length.
_MONEY_PER_KM = 100
_NEGATIVE_PRESSURE = (
    "Water may pass a junction under negative pressure, which is optimistic. `hydrorel msr` says how often."
)


@dataclass(frozen=True)
class Mean:
    mean: float
    standard_error: float


@dataclass(frozen=True, eq=False, repr=False)
class Decision(SolvedByEngine):
    """Service is the share of `target` that is delivered. `before` is its mean with no retrofit."""

    method: str
    seed: int
    target: str
    cost_unit: str
    states_solved: int
    states_unsolved: int
    states_reused: int
    intact: float
    before: Mean


class Setting:
    """From the arguments of `rank` or `retrofit`, all checked before any damaged state is solved."""

    def __init__(self, call: Call, damage: Mapping[str, Any], kind: type[Result], check_share: float) -> None:
        """`check_share` of the solves is kept for the means, which come from states of their own."""
        self._call, given = call, call.arguments
        scenario = Scenario.of(damage)
        check_choice("--method", given["method"], _METHODS)
        options = given["method"], given["tolerance"], given["max_states"], None, given["seed"]
        plan = choose_plan(*options, scatter=scenario.scatter)
        check_number("--precision", given["precision"], 0, 1)
        self._running = Running(given["workers"], given["scheduler"], given["store"])
        check_out(kind, given["out"], given["model"], given["nodes"], *scenario.files)

        self.network = network = read_network(
            given["model"], given["encoding"], given["time"], given["tanks"]
        )
        assessed, self.notes = assess(network, scenario), Notes()
        self.chances, self.pipes = assessed.chances, len(network.pipe_ids)
        self._weights, self._target = node_weights(network, given["nodes"], given["node"], self.notes)
        self.costs = assessed.table.value("cost", network.length_m / 1000)
        self._cost_unit = self._note_costs(assessed.table.given("cost"), assessed.table.name)
        self.exact = self._is_exact(plan)
        self.plan = plan if self.exact else self._with_enough_states(plan, check_share)
        self.solves_for_benefits = int((1 - check_share) * self.plan.budget)

        settings = choose_settings(network, given["engine"], given["required_pressure"], given["leak_ratio"])
        states = min(
            reachable(self.chances.marginal).state_count,
            self.plan.budget,
            self.plan.budget if self.exact else _USUAL_SOLVES,
        )
        settings = with_engine_chosen(settings, network, states)
        self._running.prepare_for(settings.engine)
        self._case = Case.solved(network, assessed, settings)
        self._audit = Audit()
        self._runs: StoredRuns | None = None

    def solve(self, study: Callable[[Memo], _Found]) -> tuple[Memo, _Found]:
        """Run the study, and once more on EPANET if the native engine fails its audit."""
        running, notes = self._running, copy.deepcopy(self.notes)
        with running.workers() as crew, progress_bar(self._call.arguments["progress"]) as advance:

            def attempt() -> tuple[Memo, _Found]:
                service = Service(self._case.recording, self._weights)
                if running.store:
                    self._runs = StoredRuns(self._case.open_store(running.store), service, crew)
                limit = self.plan.budget + KINDS * self.pipes if self.exact else self.solves_for_benefits
                memo = Memo(Job.watching(service, service.intact), self._runs or crew, limit, advance)
                return memo, study(memo)

            memo, found = attempt()
            self._audit = self._case.audit(memo.witnesses, crew)
            if not self._audit.failed:
                return memo, found
            self._case, self.notes = self._case.on_epanet(), notes
            return attempt()

    def strengthening(self, rate_factor: float = 0) -> Strengthening:
        after = self._case.damage.with_rates_times(rate_factor).chances if rate_factor else None
        return Strengthening(self.pipes, KINDS, after)

    def check_budget(self, budget: float) -> None:
        """Refuse a budget in money if some pipes cost their length in km, which would make them free."""
        table, km = self._case.damage.table, self.network.length_m / 1000
        lacking = ~table.given("cost") & (self.chances.marginal.probabilities[: self.pipes, 0] < 1)
        if lacking.any() and ((self.costs > _MONEY_PER_KM * km) & (self.costs <= budget)).any():
            raise InputError(
                f"{table.name} gives costs in money, but none for {count_pipes(lacking)} that can fail "
                f"({named(self.network.pipe_ids, lacking)}). Give every pipe a cost: one above --budget "
                "rules it out."
            )

    def note_precision(self, imprecise: Flags, most_pairs: int) -> None:
        if imprecise.any() and (precision := self._call.arguments["precision"]):
            self.notes.warnings.append(
                f"The benefits of {count_pipes(imprecise)} fall short of --precision ({precision:g}), within "
                f"--max-states ({self.plan.budget:,}) and the limit of {most_pairs:,} pairs each. Their "
                "error bars say by how much."
            )

    def pipe_columns(self) -> dict[str, Floats]:
        probabilities = self.chances.marginal.probabilities[: self.pipes]
        return {
            "cost": self.costs,
            "length_m": self.network.length_m,
            "p_leak": probabilities[:, LEAK],
            "p_break": probabilities[:, BREAK],
        }

    def note_accuracy(self, analysis: Analysis) -> None:
        if (half_width := analysis.statistics.sampling_half_width[0]) > self.plan.tolerance > 0:
            self.notes.warnings.append(
                f"Within --max-states ({self.plan.budget:,}), the expected service has a half-width of "
                f"{half_width:.2g}, above --tolerance ({self.plan.tolerance:g}). More states would narrow it."
            )

    def fields(self, memo: Memo, before: Mean) -> dict[str, Any]:
        case = self._case
        warnings = [*case.warnings, *self._audit.warnings, *self.notes.warnings]
        warnings += [f"A worker crashed on the state with {case.in_words(s)}." for s in memo.crashed[:5]]
        if memo.unsolved:
            warnings.append(
                f"{text.count(memo.unsolved, 'state')} could not be solved. The means leave them out, and "
                "the error bars allow for any outcome there."
            )
        return {
            "model": self.network.name,
            "assumptions": [*case.assumptions, _NEGATIVE_PRESSURE, *self.notes.assumptions],
            "warnings": warnings,
            "method": "full" if self.exact else self.plan.method,
            "seed": self.plan.seed,
            "target": self._target,
            "cost_unit": self._cost_unit,
            "states_solved": memo.spent - memo.unsolved,
            "states_unsolved": memo.unsolved,
            "states_reused": memo.spent - 1 - self._runs.solves if self._runs else 0,
            **case.how_solved(memo.witnesses, memo.spent - memo.unsolved, self._audit),
            "intact": memo.reference,
            "before": before,
            "_call": self._call,
            "_network": self.network,
        }

    def _is_exact(self, plan: Plan) -> bool:
        if not isinstance(self.chances, Mixture) or plan.method == "mc":
            return False
        possible = reachable(self.chances.marginal)
        plan.check_feasible(possible)
        most = plan.budget if plan.tolerance == 0 else min(plan.budget, _FEW_STATES)
        return plan.method == "full" or possible.state_count <= most

    def _with_enough_states(self, plan: Plan, check_share: float) -> Plan:
        if plan.max_states is None:
            return replace(plan, max_states=max(plan.budget, _DEFAULT_SOLVES_PER_PIPE * self.pipes))
        # Each damage alone, and in its first pairs. A pair's sound side is new only if the pipe was damaged.
        paired = FEWEST_PAIRS * (1 + (KINDS + 1) * self.pipes)
        fewest = max((1 + KINDS * self.pipes + paired) / (1 - check_share), _FEWEST_FOR_CHECK / check_share)
        if plan.budget < fewest:
            raise InputError(
                f"To try each of {self.pipes:,} pipes takes up to {np.ceil(fewest):,.0f} states, more than "
                f"--max-states ({plan.budget:,}). Allow that many, or leave it out."
            )
        return plan

    def _note_costs(self, given: Any, table: str) -> str:
        if not given.any():
            self.notes.assumptions.append(
                "A pipe's cost is its length in km. The pipe table can give a cost."
            )
            return "km"
        if not given.all():
            self.notes.warnings.append(
                f"{table} gives no cost for {count_pipes(~given)} ({named(self.network.pipe_ids, ~given)}), "
                "so their length in km stands in. If the other costs are money, these pipes look all but "
                "free: give every pipe a cost."
            )
        self.notes.assumptions.append(f"Costs are those of {table}.")
        return "cost"
