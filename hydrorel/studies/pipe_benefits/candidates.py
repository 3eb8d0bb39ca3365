"""What can be retrofitted: every pipe, and then each facility that has a cost."""

import math
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from hydrorel.arrays import Floats, Ints
from hydrorel.decisions.makeup import Makeup
from hydrorel.earthquake.facilities import Facility
from hydrorel.earthquake.notes import Notes, count_pipes, named
from hydrorel.earthquake.pipe_fragility import pipe_materials
from hydrorel.errors import InputError, closest, some_of
from hydrorel.hydraulics.damage import BREAK, FAILED, LEAK
from hydrorel.studies.common.result import by_id
from hydrorel.studies.pipe_benefits.earthquakes import Earthquakes

# A cost above this, for each km, is no weighted length.
_MONEY_PER_KM = 100


class Candidates:
    def __init__(self, earthquakes: Earthquakes, notes: Notes) -> None:
        self._earthquakes, network, damage = earthquakes, earthquakes.network, earthquakes.damages[0]
        self.network, self.table, self.pipes = network, damage.table, len(network.pipe_ids)
        self.facilities = [each for each in earthquakes.facilities.values() if not math.isnan(each.cost)]
        self.names = (*network.pipe_ids, *(each.name for each in self.facilities))
        self.costs = np.r_[self.table.value("cost", self._km), [each.cost for each in self.facilities]]
        self.cost_unit = self._note_costs(notes)
        self.currency = self._currency()

        # The two kinds of damage are the leaks of every class, and the break. A facility has the first alone.
        leak_shares = np.average([each.leak_shares for each in earthquakes.damages], 0, earthquakes.weights)
        shares = np.column_stack([leak_shares, np.ones(self.pipes)])
        states, more = shares.shape[1], len(self.facilities)
        self.makeup = Makeup(
            np.r_[damage.sections.first, len(damage.sections) + np.arange(1, more + 1)],
            np.arange(states) // (states - 1),
            np.vstack([shares, np.tile(np.eye(1, states), (more, 1))]),
        )

    def __len__(self) -> int:
        return len(self.names)

    def index(self, name: str) -> int:
        """Where a pipe and a facility share a name, `pipe:` or `facility:` before it says which."""
        pipe, facility = (self._places.get((kind, name)) for kind in ("pipe", "facility"))
        if pipe is not None and facility is not None:
            raise InputError(f"{name!r} is both a pipe and a facility. Write pipe:{name} or facility:{name}.")
        kind, _, rest = name.partition(":")
        for place in (pipe, facility, self._places.get((kind, rest))):
            if place is not None:
                return place
        name = rest if kind == "facility" else name
        if name in (*self._earthquakes.facilities, *self.network.tanks, *self.network.pumps):
            raise InputError(
                f"{name!r} is no pipe, and no facility with a cost. To retrofit a tank or a pump, give it a "
                "row and a cost in --facilities."
            )
        hint = f" Did you mean {match!r}?" if (match := closest(name, self.names)) else ""
        raise InputError(f"{self.network.name} has no pipe {name!r}.{hint}")

    @property
    def qualified_names(self) -> list[str]:
        return [f"{kind}:{name}" for kind, name in self._places]

    def check_priced(self, plan: Ints) -> None:
        """Refuse to add lengths to money."""
        lacking = np.isin(np.arange(self.pipes), plan) & ~self.table.given("cost")
        if lacking.any() and (self.costs[: self.pipes] > _MONEY_PER_KM * self._km).any():
            raise InputError(
                f"{self.table.name} gives costs in money, but none for {count_pipes(lacking)} of the plan "
                f"({named(self.network.pipe_ids, lacking)}). Give each a cost, or give --unit-costs."
            )
        if lacking.any():
            self._check_facilities_in_km(
                [self.facilities[each - self.pipes] for each in plan[plan >= self.pipes]]
            )

    def check_budget(self, budget: float) -> None:
        """Refuse a budget in money if some pipes cost their length in km, which would make them free."""
        table, costs = self.table, self.costs[: self.pipes]
        lacking = ~table.given("cost") & (self._earthquakes.worst[: self.pipes, 0] < 1)
        if not lacking.any():
            return
        if ((costs > _MONEY_PER_KM * self._km) & (costs <= budget)).any():
            raise InputError(
                f"{table.name} gives costs in money, but none for {count_pipes(lacking)} that can fail "
                f"({named(self.network.pipe_ids, lacking)}). Give every pipe a cost: one above --budget "
                "rules it out."
            )
        self._check_facilities_in_km(self.facilities)

    def _check_facilities_in_km(self, facilities: Sequence[Facility]) -> None:
        in_money = (f for f in facilities if f.currency or f.cost > max(_MONEY_PER_KM, self._km.sum()))
        if self.cost_unit == "km" and (names := [facility.name for facility in in_money]):
            raise InputError(
                f"The cost of {some_of(names)} looks like money, but a pipe's cost is its length in km. To "
                "share a budget, give the pipes costs too, by --pipes or --unit-costs."
            )

    def pipe_table(self, first: Mapping[str, Any], last: Mapping[str, Any]) -> pd.DataFrame:
        """With columns by candidate before its own, and after."""
        network, worst, table = self.network, self._earthquakes.worst[: self.pipes], self.table
        materials = pipe_materials(network, table, np.ones(self.pipes, bool), Notes())
        first, last = ({name: values[: self.pipes] for name, values in c.items()} for c in (first, last))
        columns = {
            **first,
            "cost": self.costs[: self.pipes],
            "length_m": network.length_m,
            "p_leak": worst[:, LEAK],
            "p_break": worst[:, BREAK],
            **last,
            "diameter_m": network.diameter_m,
            "material": np.array([material or None for material, _ in materials], object),
            "year": np.array([None if math.isnan(y) else int(y) for y in table.numbers["year"]], object),
        }
        return by_id("pipe", network.pipe_ids, columns)

    def facility_table(self, columns: Mapping[str, Any]) -> pd.DataFrame:
        own = {"cost": self.costs, "p_fail": self._earthquakes.worst[: len(self), FAILED]}
        rows = {name: values[self.pipes :] for name, values in {**columns, **own}.items()}
        return by_id("facility", self.names[self.pipes :], rows)

    @property
    def _km(self) -> Floats:
        return self.network.length_m / 1000

    @cached_property
    def _places(self) -> dict[tuple[str, str], int]:
        return {("pipe" if i < self.pipes else "facility", name): i for i, name in enumerate(self.names)}

    def _currency(self) -> str:
        signs = sorted({self.table.currency, *(each.currency for each in self.facilities)} - {""})
        if len(signs) > 1:
            raise InputError(
                f"The pipes and the facilities have costs in {' and '.join(signs)}. Give them in one "
                "currency, written one way."
            )
        return "".join(signs) if self.cost_unit == "cost" else ""

    def _note_costs(self, notes: Notes) -> str:
        given, table = self.table.given("cost"), self.table.name
        if not given.any():
            notes.assumptions.append("A pipe's cost is its length in km. The pipe table can give a cost.")
            if self.facilities:
                notes.warnings.append(
                    "The pipes have no costs, so a facility's cost counts as so many km of pipe. To use "
                    "money, give the pipes costs by --pipes or --unit-costs."
                )
            return "km"
        if not given.all():
            notes.warnings.append(
                f"{table} gives no cost for {count_pipes(~given)} ({named(self.network.pipe_ids, ~given)}), "
                "so their length in km stands in. If the other costs are money, these pipes look all but "
                "free: give every pipe a cost."
            )
        if not self.table.assumptions:  # which name any unit costs
            notes.assumptions.append(f"Costs are those of {table}.")
        return "cost"
