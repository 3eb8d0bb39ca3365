"""What a ranking and a retrofit share: their earthquakes, their budget of solves and their engine."""

import copy
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

import numpy as np

from hydrorel.arrays import Flags, Floats
from hydrorel.decisions.benefits import FEWEST_PAIRS, Benefits
from hydrorel.decisions.exact import reachable
from hydrorel.decisions.memo import Memo
from hydrorel.decisions.shortlist import Shortlist
from hydrorel.earthquake.notes import Notes, count_pipes
from hydrorel.errors import InputError
from hydrorel.hydraulics.audit import Audit
from hydrorel.hydraulics.neighbours import can_start_from_first
from hydrorel.hydraulics.settings import settings_as_asked, with_engine_chosen
from hydrorel.network.moment import format_time
from hydrorel.network.reading.reader import read_as_asked
from hydrorel.options.slips import slip_warnings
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
from hydrorel.studies.pipe_benefits.candidates import Candidates
from hydrorel.studies.pipe_benefits.earthquake_table import read_earthquakes
from hydrorel.studies.pipe_benefits.earthquakes import Earthquakes
from hydrorel.studies.pipe_benefits.result import Mean
from hydrorel.studies.pipe_benefits.rough_losses import RoughLosses
from hydrorel.studies.pipe_benefits.target import Service, node_weights
from hydrorel.studies.pipe_benefits.upgrade import Upgrade

_Found = TypeVar("_Found")

# From this many pipes on, a pair's second solve starts from its first, and a plan from a shortlist.
LARGE_NETWORK = 5_000
SOLVES_PER_PIPE = 32
# Under hybrid, a system this small is solved whole.
_FEW_STATES = 20_000
_FEWEST_FOR_CHECK = 256  # in each earthquake
_USUAL_SOLVES = 25_000
_NEGATIVE_PRESSURE = "Water may pass a junction under negative pressure: see --negative-pressure."
# To tell how often it does.
_PROBES = 48


class Setting:
    """From the arguments of `rank` or `retrofit`, all checked before any damaged state is solved."""

    def __init__(self, request: Request, kind: type[Result]) -> None:
        self._request, self.notes = request, Notes()
        self.arguments = given = request.arguments
        listed, self.plan = read_earthquakes(given["earthquakes"], given, self.notes), sampling_plan(given)
        self._computing = Computing(given)
        check_out(kind, request, *(file for each in listed for file in each.files))

        self.network = network = read_as_asked(given["model"], given, any_hour=True)
        self.earthquakes = Earthquakes.assessed(network, listed, given)
        self.chances = self.earthquakes.chances
        self._weights, self._target = node_weights(
            network, given["nodes"], given["node"], self.notes, given["columns"]
        )
        self.notes.warnings.extend(slip_warnings(given, "tolerance") + idle_option_warnings(given))
        self.candidates = Candidates(self.earthquakes, self.notes)
        self.is_large = self.candidates.pipes >= LARGE_NETWORK
        self.exact = not self.earthquakes.damages[0].poisson and self._is_exact(self.plan)
        self._stored: StoredWorkers | None = None
        self._audit = Audit()

    def solve(self, study: Callable[[Memo], _Found], tried: int, check_share: float) -> tuple[Memo, _Found]:
        """Run the study, and once more on EPANET if the native engine fails its audit.

        It tries about so many candidates. `check_share` of the solves is kept for the means.
        """
        if self.exact:
            limit = self.plan.budget + int(np.count_nonzero(self.candidates.makeup.shares))
        else:
            self.plan = self._with_enough_states(tried, check_share)
            limit = int((1 - check_share) * self.plan.budget)
        computing, self._exposed = self._computing, self._exposed_network()
        store = self._exposed.open_store(computing.store) if computing.store else None
        self.notes.warnings.extend(store.warnings if store else ())
        notes = copy.deepcopy(self.notes)
        with computing.workers() as crew, progress_bar(self.arguments["progress"]) as advance:
            self._crew = crew

            def attempt() -> tuple[Memo, _Found]:
                service = Service(self._exposed.recording, self._weights)
                self._intact = service.of(self._exposed.intact_by_hour)
                if store:
                    self._stored = StoredWorkers(store, service, crew)
                reference, neighbours = self._intact[[self.network.peak_hour]], None
                if self.is_large and can_start_from_first(self._exposed.evaluator):
                    neighbours = Job.watching(replace(service, from_first=True), reference), crew
                memo = Memo(
                    Job.watching(service, reference), self._stored or crew, limit, advance, neighbours
                )
                return memo, study(memo)

            memo, found = attempt()
            self._audit = self._exposed.audit(memo.witnesses, crew)
            if self._audit.failed:
                self._exposed, self.notes = self._exposed.on_epanet(), notes
                memo, found = attempt()
            self._note_siphons(crew)
            return memo, found

    def paired(self, memo: Memo, upgrade: Upgrade, tried: Flags | None = None) -> Benefits:
        return Benefits(self.chances, memo, upgrade.overall, self.plan, self.earthquakes.tilt, tried)

    def shortlist(self, memo: Memo, upgrade: Upgrade, costs: Floats, budget: float, most: int) -> Flags:
        """Within a study that `solve` runs. Every facility is on it."""
        rough = RoughLosses(self._exposed.evaluator, self._weights)
        losses = partial(rough.of, candidates=len(costs), workers=self._crew)
        screen = Shortlist(
            self.chances, upgrade.overall, memo.severity, self.plan.seed, self.earthquakes.tilt
        )
        return screen.of(losses, costs, budget, most) | (np.arange(len(costs)) >= self.candidates.pipes)

    def solves_to_try(self, candidates: int) -> int:
        """Each damage alone, and in its first pairs. A sound side is new only if the pipe was damaged."""
        makeup = self.candidates.makeup
        sound_sides = 1 if makeup.first[-1] == len(self.candidates) else makeup.kinds
        alone = int(np.sort(np.count_nonzero(makeup.shares, axis=1))[::-1][:candidates].sum())
        return 1 + alone + FEWEST_PAIRS * (1 + (makeup.kinds + sound_sides) * candidates)

    def note_precision(self, imprecise: Flags, most_pairs: int) -> None:
        if imprecise.any() and (precision := self.arguments["precision"]):
            self.notes.warnings.append(
                f"The benefits of {count_pipes(imprecise)} fall short of --precision ({precision:g}), within "
                f"--max-states ({self.plan.budget:,}) and the limit of {most_pairs:,} pairs each. Their "
                "error bars say by how much."
            )

    def note_hour_of_single_losses(self) -> None:
        if hours := self.network.hours:
            self.notes.assumptions.append(
                "The loss from a leak or a break alone is that at the hour of most demand, "
                f"{format_time(hours[self.network.peak_hour].time_s)}."
            )

    def fields(self, memo: Memo, before: Mean) -> dict[str, Any]:
        exposed, stored = self._exposed, self._stored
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
            "cost_unit": self.candidates.cost_unit,
            "currency": self.candidates.currency,
            "states_solved": memo.spent - memo.unsolved,
            "states_unsolved": memo.unsolved,
            "states_reused": memo.spent - 1 - memo.solved_as_neighbours - stored.solves if stored else 0,
            **exposed.how_solved(memo.witnesses, memo.spent - memo.unsolved, self._audit),
            "intact": float(self._intact.mean()),
            "before": before,
            "_request": self._request,
            "_network": self.network,
        }

    def _exposed_network(self) -> ExposedNetwork:
        states = min(
            reachable(self.chances.marginal).state_count,
            self.plan.budget,
            self.plan.budget if self.exact else _USUAL_SOLVES,
        )
        settings = settings_as_asked(self.network, self.arguments)
        settings = with_engine_chosen(settings, self.network, states)
        self._computing.prepare_for(settings.engine)
        return ExposedNetwork.solved(self.network, self.earthquakes.as_one, settings)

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

    def _is_exact(self, plan: SamplingPlan) -> bool:
        if not isinstance(self.chances, Mixture) or plan.method == "mc":
            return False
        possible = reachable(self.chances.marginal)
        plan.check_feasible(possible)
        most = plan.budget if plan.tolerance == 0 else min(plan.budget, _FEW_STATES)
        return plan.method == "full" or possible.state_count <= most

    def _with_enough_states(self, tried: int, check_share: float) -> SamplingPlan:
        plan, earthquakes = self.plan, len(self.earthquakes.listed)
        if plan.max_states is None:
            return replace(plan, max_states=max(int(plan.budget * earthquakes**0.5), SOLVES_PER_PIPE * tried))
        for_pipes = self.solves_to_try(tried) / (1 - check_share)
        fewest = max(for_pipes, _FEWEST_FOR_CHECK * earthquakes / check_share)
        if plan.budget < fewest:
            where = f" in {earthquakes} earthquakes" if earthquakes > 1 else ""
            raise InputError(
                f"To try each of {tried:,} pipes{where} takes up to {np.ceil(fewest):,.0f} states, more than "
                f"--max-states ({plan.budget:,}). Allow that many, or leave it out."
            )
        return plan
