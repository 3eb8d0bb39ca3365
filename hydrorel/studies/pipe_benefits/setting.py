"""What a ranking and a retrofit share: their setting, their budget of solves and their pipe table."""

import copy
from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from hydrorel.arrays import Flags, Floats
from hydrorel.decisions.benefits import FEWEST_PAIRS
from hydrorel.decisions.exact import reachable
from hydrorel.decisions.makeup import Makeup
from hydrorel.decisions.memo import Memo
from hydrorel.decisions.strengthening import Strengthening
from hydrorel.earthquake.damage import assess
from hydrorel.earthquake.notes import Notes, count_pipes, named
from hydrorel.earthquake.scenario import Scenario
from hydrorel.errors import InputError
from hydrorel.hydraulics.audit import Audit
from hydrorel.hydraulics.damage import BREAK, LEAK
from hydrorel.hydraulics.settings import settings_as_asked, with_engine_chosen
from hydrorel.network.reading.reader import read_as_asked
from hydrorel.options.slips import slip_warnings
from hydrorel.reliability.accumulator import Analysis
from hydrorel.reliability.batch import Batch, Job
from hydrorel.reliability.sampling_plan import SamplingPlan
from hydrorel.reliability.states.mixture import Mixture
from hydrorel.reliability.store.stored_workers import StoredWorkers
from hydrorel.reliability.workers.processes import Workers, run_batches
from hydrorel.report import text
from hydrorel.report.progress import progress_bar
from hydrorel.studies.common.computing import Computing
from hydrorel.studies.common.damage_notes import idle_option_warnings, siphon_warnings
from hydrorel.studies.common.exposed_network import ExposedNetwork
from hydrorel.studies.common.request import Request
from hydrorel.studies.common.result import Result, check_out
from hydrorel.studies.common.weighed_result import sampling_plan
from hydrorel.studies.pipe_benefits.result import Mean
from hydrorel.studies.pipe_benefits.target import Service, node_weights

_Found = TypeVar("_Found")

# Under hybrid, a system this small is solved whole.
_FEW_STATES = 20_000
_DEFAULT_SOLVES_PER_PIPE = 32
_FEWEST_FOR_CHECK = 256
_USUAL_SOLVES = 25_000
# A cost above this, for each km, is no weighted length.
_MONEY_PER_KM = 100
_NEGATIVE_PRESSURE = "Water may pass a junction under negative pressure: see --negative-pressure."
# To tell how often it does.
_PROBES = 48


class Setting:
    """From the arguments of `rank` or `retrofit`, all checked before any damaged state is solved."""

    def __init__(self, request: Request, kind: type[Result], check_share: float) -> None:
        """`check_share` of the solves is kept for the means, which come from states of their own."""
        self._request, given = request, request.arguments
        scenario, plan = Scenario.of(given), sampling_plan(given)
        self._computing = Computing(given)
        check_out(kind, request)

        self.network = network = read_as_asked(given["model"], given)
        assessed, self.notes = assess(network, scenario, given["damage_model"], given["leak_model"]), Notes()
        self.chances, self.pipes = assessed.chances, len(network.pipe_ids)
        self._worst, shares = (
            assessed.worst[: self.pipes],
            np.column_stack([assessed.leak_shares, np.ones(self.pipes)]),
        )
        # The two kinds of damage are the leaks of every class, and the break.
        self.makeup = Makeup(
            assessed.sections.first, np.arange(shares.shape[1]) // (shares.shape[1] - 1), shares
        )
        self._solves_alone = int(np.count_nonzero(shares))
        self._weights, self._target = node_weights(
            network, given["nodes"], given["node"], self.notes, given["columns"]
        )
        self.notes.warnings.extend(slip_warnings(given, "tolerance") + idle_option_warnings(given))
        self.table = assessed.table
        self.costs = assessed.table.value("cost", network.length_m / 1000)
        self.cost_unit = self._note_costs(assessed.table.given("cost"), assessed.table.name)
        self.exact = not assessed.poisson and self._is_exact(plan)
        self.plan = plan if self.exact else self._with_enough_states(plan, check_share)
        self.solves_for_benefits = int((1 - check_share) * self.plan.budget)

        settings = settings_as_asked(network, given)
        states = min(
            reachable(self.chances.marginal).state_count,
            self.plan.budget,
            self.plan.budget if self.exact else _USUAL_SOLVES,
        )
        settings = with_engine_chosen(settings, network, states)
        self._computing.prepare_for(settings.engine)
        self._exposed = ExposedNetwork.solved(network, assessed, settings)
        self._audit = Audit()
        self._stored: StoredWorkers | None = None

    def solve(self, study: Callable[[Memo], _Found]) -> tuple[Memo, _Found]:
        """Run the study, and once more on EPANET if the native engine fails its audit."""
        computing = self._computing
        store = self._exposed.open_store(computing.store) if computing.store else None
        self.notes.warnings.extend(store.warnings if store else ())
        notes = copy.deepcopy(self.notes)
        with computing.workers() as crew, progress_bar(self._request.arguments["progress"]) as advance:

            def attempt() -> tuple[Memo, _Found]:
                service = Service(self._exposed.recording, self._weights)
                if store:
                    self._stored = StoredWorkers(store, service, crew)
                limit = self.plan.budget + self._solves_alone if self.exact else self.solves_for_benefits
                memo = Memo(Job.watching(service, service.intact), self._stored or crew, limit, advance)
                return memo, study(memo)

            memo, found = attempt()
            self._audit = self._exposed.audit(memo.witnesses, crew)
            if self._audit.failed:
                self._exposed, self.notes = self._exposed.on_epanet(), notes
                memo, found = attempt()
            self._note_siphons(crew)
            return memo, found

    def _note_siphons(self, crew: Workers) -> None:
        """The study's own states keep their deliveries alone, so a few more are drawn."""
        evaluator = self._exposed.evaluator
        if evaluator.settings.removes:
            return
        states = self.chances.draw(_PROBES, np.random.default_rng(self.plan.seed))
        job = Job.watching(evaluator, self._exposed.intact, [evaluator.columns["negative_pressure"].start])
        batches = (Batch(part, np.ones(len(part))) for part in np.array_split(states, _PROBES // 8))
        relies = np.concatenate([outcome.watched[:, -1] for _, outcome in run_batches(job, batches, crew)])
        self.notes.assumptions.insert(0, _NEGATIVE_PRESSURE)
        self.notes.warnings.extend(siphon_warnings(evaluator.settings, relies.sum() / max(len(relies), 1)))

    def strengthening(self, rate_factor: float = 0) -> Strengthening:
        after = self._exposed.damage.with_rates_times(rate_factor).chances if rate_factor else None
        return Strengthening(self.pipes, len(self.makeup.kind), after, self.makeup)

    def check_budget(self, budget: float) -> None:
        """Refuse a budget in money if some pipes cost their length in km, which would make them free."""
        table, km = self.table, self.network.length_m / 1000
        lacking = ~table.given("cost") & (self._worst[:, 0] < 1)
        if lacking.any() and ((self.costs > _MONEY_PER_KM * km) & (self.costs <= budget)).any():
            raise InputError(
                f"{table.name} gives costs in money, but none for {count_pipes(lacking)} that can fail "
                f"({named(self.network.pipe_ids, lacking)}). Give every pipe a cost: one above --budget "
                "rules it out."
            )

    def note_precision(self, imprecise: Flags, most_pairs: int) -> None:
        if imprecise.any() and (precision := self._request.arguments["precision"]):
            self.notes.warnings.append(
                f"The benefits of {count_pipes(imprecise)} fall short of --precision ({precision:g}), within "
                f"--max-states ({self.plan.budget:,}) and the limit of {most_pairs:,} pairs each. Their "
                "error bars say by how much."
            )

    def pipe_columns(self) -> dict[str, Floats]:
        return {
            "cost": self.costs,
            "length_m": self.network.length_m,
            "p_leak": self._worst[:, LEAK],
            "p_break": self._worst[:, BREAK],
        }

    def note_accuracy(self, analysis: Analysis) -> None:
        if (half_width := analysis.statistics.sampling_half_width[0]) > self.plan.tolerance > 0:
            self.notes.warnings.append(
                f"Within --max-states ({self.plan.budget:,}), the expected service has a half-width of "
                f"{half_width:.2g}, above --tolerance ({self.plan.tolerance:g}). More states would narrow it."
            )

    def fields(self, memo: Memo, before: Mean) -> dict[str, Any]:
        exposed = self._exposed
        warnings = [*exposed.warnings, *self._audit.warnings, *self.notes.warnings]
        warnings += [f"A worker crashed on the state with {exposed.in_words(s)}." for s in memo.crashed[:5]]
        if memo.unsolved:
            warnings.append(
                f"{text.count(memo.unsolved, 'state')} could not be solved. The means leave them out, and "
                "the error bars allow for any outcome there."
            )
        return {
            "model": self.network.name,
            "assumptions": [*exposed.assumptions, *self.notes.assumptions],
            "warnings": warnings,
            "method": "full" if self.exact else self.plan.method,
            "seed": self.plan.seed,
            "target": self._target,
            "cost_unit": self.cost_unit,
            "states_solved": memo.spent - memo.unsolved,
            "states_unsolved": memo.unsolved,
            "states_reused": memo.spent - 1 - self._stored.solves if self._stored else 0,
            **exposed.how_solved(memo.witnesses, memo.spent - memo.unsolved, self._audit),
            "intact": memo.reference,
            "before": before,
            "_request": self._request,
            "_network": self.network,
        }

    def _is_exact(self, plan: SamplingPlan) -> bool:
        if not isinstance(self.chances, Mixture) or plan.method == "mc":
            return False
        possible = reachable(self.chances.marginal)
        plan.check_feasible(possible)
        most = plan.budget if plan.tolerance == 0 else min(plan.budget, _FEW_STATES)
        return plan.method == "full" or possible.state_count <= most

    def _with_enough_states(self, plan: SamplingPlan, check_share: float) -> SamplingPlan:
        if plan.max_states is None:
            return replace(plan, max_states=max(plan.budget, _DEFAULT_SOLVES_PER_PIPE * self.pipes))
        # Each damage alone, and in its first pairs. A pair's sound side is new only if the pipe was damaged.
        sound_sides = 1 if self.makeup.first[-1] == self.pipes else self.makeup.kinds
        paired = FEWEST_PAIRS * (1 + (self.makeup.kinds + sound_sides) * self.pipes)
        fewest = max((1 + self._solves_alone + paired) / (1 - check_share), _FEWEST_FOR_CHECK / check_share)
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
