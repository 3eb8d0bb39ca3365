"""What a retrofit does to the candidates, in each earthquake and over them all."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

from hydrorel.decisions.makeup import Makeup
from hydrorel.decisions.strengthening import Strengthening
from hydrorel.earthquake.damage import Damage
from hydrorel.reliability.states.mixture import Mixture
from hydrorel.reliability.states.random_chances import RandomChances
from hydrorel.studies.pipe_benefits.earthquake_table import Listed
from hydrorel.studies.pipe_benefits.earthquakes import Earthquakes


@dataclass(frozen=True, eq=False)
class Upgrade:
    makeup: Makeup
    after: Earthquakes | None = None  # None if what is retrofitted cannot fail
    may_worsen: bool = False

    @classmethod
    def of_pipes(
        cls,
        makeup: Makeup,
        earthquakes: Earthquakes,
        change: Callable[[Listed, Damage], Damage],
        may_worsen: bool = False,
    ) -> "Upgrade":
        """Whatever happens to a pipe, a retrofitted facility cannot fail."""

        def changed(listed: Listed, damage: Damage) -> Damage:
            facilities = [f if math.isnan(f.cost) else replace(f, p_fail=0.0) for f in damage.facilities]
            return replace(change(listed, damage), facilities=facilities)

        return cls(makeup, earthquakes.changed(changed), may_worsen)

    @cached_property
    def overall(self) -> Strengthening:
        return self._with(self.after.chances if self.after else None)

    def in_earthquake(self, place: int) -> Strengthening:
        return self._with(self.after.chances_of_each[place] if self.after else None)

    def _with(self, after: Mixture | RandomChances | None) -> Strengthening:
        makeup = self.makeup
        return Strengthening(len(makeup.shares), len(makeup.kind), after, makeup, self.may_worsen)
