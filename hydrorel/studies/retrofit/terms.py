"""What a plan is bound by: its budget, what is fixed in or out, and the user's own list."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from hydrorel.arrays import Floats, Ints
from hydrorel.decisions.knapsack import NONE, fits
from hydrorel.errors import InputError, some_of
from hydrorel.options.headings import headed
from hydrorel.report.text import amount
from hydrorel.studies.common.ids import listed
from hydrorel.studies.pipe_benefits.candidates import Candidates
from hydrorel.studies.pipe_benefits.setting import Setting
from hydrorel.studies.retrofit.budget import budget_in_costs
from hydrorel.tables.rows import Layout, Matching, Word, read_rows

_CHOSEN = Word({"true": "yes", "yes": "yes", "1": "yes", "false": "no", "no": "no", "0": "no"})
_LAYOUT = Layout("pipe", {"chosen": _CHOSEN}, {}, records=True)


def check_terms(options: Mapping[str, Any]) -> None:
    """What can be refused before the model is read."""
    if options["budget"] is not None:
        return
    if options["plan"] is None:
        raise InputError("retrofit needs --budget, to choose a plan, or --plan, to check your own.")
    for name in ("include", "exclude"):
        if options[name]:
            raise InputError(f"--{name} has no effect without --budget, as no plan is chosen.")


@dataclass(frozen=True)
class Terms:
    costs: Floats
    budget: float  # NaN if there is none, and the given plan is only checked
    included: Ints
    excluded: Ints
    given: Ints | None

    @classmethod
    def of(cls, setting: Setting, options: Mapping[str, Any]) -> "Terms":
        candidates = setting.candidates
        budget = math.nan if options["budget"] is None else budget_in_costs(setting, options["budget"])
        included, excluded = (_named(candidates, name, options[name]) for name in ("include", "exclude"))
        given = None if options["plan"] is None else _read_plan(setting, options)
        terms = cls(candidates.costs, budget, included, excluded, given)
        if terms.chooses:
            candidates.check_budget(budget)
        if given is not None:
            candidates.check_priced(given)
        if len(both := np.intersect1d(included, excluded)):
            names = some_of([candidates.names[each] for each in both])
            raise InputError(f"--include and --exclude both name {names}. Leave it out of one.")
        if terms.chooses and not fits(cost := terms.costs[included].sum(), budget):
            raise InputError(
                f"What --include names costs {amount(cost)}, more than --budget ({amount(budget)}). Raise "
                "that, or check the list with --plan."
            )
        return terms

    @property
    def chooses(self) -> bool:
        return not math.isnan(self.budget)

    @property
    def left(self) -> float:
        return max(self.budget - float(self.costs[self.included].sum()), 0)

    @property
    def open_costs(self) -> Floats:
        """What is fixed in or out costs more than any search allows itself."""
        costs = self.costs.copy()
        costs[self.included] = costs[self.excluded] = 4 * self.budget + 1
        return costs

    @property
    def suggestions(self) -> list[Ints]:
        """The given plan, if it keeps to these terms, so that ours is no worse."""
        if self.given is None:
            return []
        more = np.setdiff1d(self.given, self.included)
        return [more] if fits(self.open_costs[more].sum(), self.left) else []

    @property
    def named(self) -> Ints:
        """Those that are in a plan whatever a search finds."""
        return np.union1d(self.included, NONE if self.given is None else self.given)


def _named(candidates: Candidates, option: str, names: Any) -> Ints:
    try:
        places = [candidates.index(name) for name in listed(names, candidates.names)]
    except InputError as error:
        raise InputError(f"--{option}: {error}") from None
    return np.array(list(dict.fromkeys(places)), np.int64)


def _read_plan(setting: Setting, options: Mapping[str, Any]) -> Ints:
    """An earlier result's pipes.csv lists every pipe, and says which are chosen."""
    candidates, layout = setting.candidates, headed(_LAYOUT, options["columns"])
    ids = [*candidates.names, *candidates.qualified_names]
    name, rows, warnings = read_rows(
        options["plan"], layout, ids, setting.network.encoding, Matching(candidates.index)
    )
    setting.notes.warnings.extend(warnings)
    if any("chosen" in row.words for row in rows):
        rows = [row for row in rows if row.words.get("chosen") == "yes"]
    places = [row.resolve(candidates.index, row.key) for row in rows]
    if not places:
        raise InputError(f"{name} lists no pipe to retrofit. Give each a row, under the heading pipe.")
    if twice := [candidates.names[place] for place in np.flatnonzero(np.bincount(places) > 1)]:
        setting.notes.warnings.append(f"{name} lists {some_of(twice)} more than once. Each is counted once.")
    return np.array(list(dict.fromkeys(places)), np.int64)
