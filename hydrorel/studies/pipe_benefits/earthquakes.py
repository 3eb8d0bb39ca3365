"""The earthquakes that a ranking or a plan serves, as chances over one list of components."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from hydrorel.arrays import Floats, Ints
from hydrorel.decisions.backgrounds import Tilt
from hydrorel.earthquake.damage import Damage, assess
from hydrorel.earthquake.facilities import Facility
from hydrorel.earthquake.notes import Notes
from hydrorel.errors import InputError, some_of
from hydrorel.network.model import Network
from hydrorel.reliability.states.blend import blended, transformed
from hydrorel.reliability.states.mixture import Mixture
from hydrorel.reliability.states.random_chances import RandomChances
from hydrorel.studies.common.exposed_network import chances_at
from hydrorel.studies.pipe_benefits.earthquake_table import Listed

# With more earthquakes than this, only what they all assume is listed.
_MOST_DESCRIBED = 4
_SENTENCE_END = re.compile(r"(?<=\.) (?=[A-Z\d])")
# The share of the pairs that goes by damage, and not by weight alone.
_BY_DAMAGE = 0.8


@dataclass(frozen=True, eq=False)
class Earthquakes:
    """The components are the sections, each facility that can fail in any earthquake, and the hour."""

    network: Network
    listed: Sequence[Listed]
    damages: Sequence[Damage]

    @classmethod
    def assessed(
        cls, network: Network, listed: Sequence[Listed], options: Mapping[str, Any]
    ) -> "Earthquakes":
        damages = []
        for each in listed:
            try:
                damages.append(assess(network, each.scenario, options["damage_model"], options["leak_model"]))
            except InputError as error:
                raise InputError(f"In {each.name}: {error}" if each.name else str(error)) from None
        earthquakes = cls(network, listed, damages)
        earthquakes._check_alike()
        return earthquakes

    @cached_property
    def weights(self) -> Floats:
        weights = np.array([each.weight for each in self.listed])
        return np.asarray(weights / weights.sum())

    @cached_property
    def facilities(self) -> dict[str, Facility]:
        """Those with a cost come first, next to the pipes, as they can be retrofitted too."""
        facilities = [facility for damage in self.damages for facility in damage.facilities]
        return {each.name: each for each in sorted(facilities, key=lambda each: math.isnan(each.cost))}

    @property
    def are_listed(self) -> bool:
        return bool(self.listed[0].name)

    @property
    def as_one(self) -> Damage:
        """For the hydraulics, which need the sections, the facilities and the notes, but no chances."""
        return replace(self.damages[0], facilities=list(self.facilities.values()), notes=self._notes())

    @property
    def tilt(self) -> Tilt | None:
        """A rare earthquake can hold most of any benefit, so each is tried by the damage that it does."""
        damage = self.weights * [each.worst[:, 1:].sum() for each in self.damages]
        if len(damage) == 1 or not damage.any():
            return None
        return Tilt(self.weights, _BY_DAMAGE * damage / damage.sum() + (1 - _BY_DAMAGE) * self.weights)

    @cached_property
    def chances_of_each(self) -> list[Mixture | RandomChances]:
        widened = (transformed(damage.chances, self._widening(damage)) for damage in self.damages)
        return [chances_at(self.network, chances) for chances in widened]

    @cached_property
    def chances(self) -> Mixture | RandomChances:
        return blended(self.chances_of_each, self.weights)

    @cached_property
    def worst(self) -> Floats:
        """As a damage's, over all the earthquakes."""
        each = [self._widening(damage)(damage.worst) for damage in self.damages]
        return np.asarray(np.einsum("e,e...->...", self.weights, each))

    def changed(self, change: Callable[[Listed, Damage], Damage]) -> "Earthquakes":
        return replace(self, damages=list(map(change, self.listed, self.damages)))

    def _notes(self) -> Notes:
        notes = [damage.notes for damage in self.damages]
        if not self.are_listed:
            return notes[0]
        sentences = [[_SENTENCE_END.split(line) for line in own.assumptions] for own in notes]
        common = set.intersection(*({each for line in own for each in line} for own in sentences))
        assumptions = [" ".join(each for each in line if each in common) for line in sentences[0]]
        if len(notes) <= _MOST_DESCRIBED:
            for listed, lines in zip(self.listed, sentences, strict=True):
                if rest := [each for line in lines for each in line if each not in common]:
                    assumptions.append(f"In {listed.name}: {' '.join(rest)}")
        where: dict[str, list[str]] = {}
        for each, own in zip(self.listed, notes, strict=True):
            for warning in own.warnings:
                where.setdefault(warning, []).append(each.name)
        warnings = [
            w if len(names) == len(notes) else f"In {some_of(names)}: {w}" for w, names in where.items()
        ]
        first = "One of the earthquakes strikes, each with a chance in proportion to its weight."
        return Notes([first, *filter(None, assumptions)], warnings)

    def _widening(self, damage: Damage) -> Callable[[Floats], Floats]:
        own = [facility.name for facility in damage.facilities]
        places = [own.index(name) if name in own else len(own) for name in self.facilities]
        return partial(_with_facilities, len(own), np.array(places, np.int64))

    def _check_alike(self) -> None:
        costs = self.damages[0].table.value("cost", -1)
        for each, damage in zip(self.listed, self.damages, strict=True):
            if not np.array_equal(costs, damage.table.value("cost", -1)):
                raise InputError(
                    f"The pipes' costs in {each.name} are not those in {self.listed[0].name}. One plan "
                    "serves all the earthquakes, so give each pipe table the same costs."
                )
            for facility in damage.facilities:
                other = self.facilities[facility.name]
                if (facility.outage, repr(facility.cost)) != (other.outage, repr(other.cost)):
                    raise InputError(
                        f"The facility {facility.name!r} has other tanks, pumps or another cost in "
                        f"{each.name} than in a later earthquake. Make them agree."
                    )


def _with_facilities(own: int, places: Ints, probabilities: Floats) -> Floats:
    """The last `own` components are facilities. The place after them stands for one that cannot fail."""
    pipes, facilities = np.split(probabilities, [probabilities.shape[-2] - own], axis=-2)
    sound = np.broadcast_to(np.eye(1, pipes.shape[-1]), (*pipes.shape[:-2], 1, pipes.shape[-1]))
    return np.concatenate([pipes, np.concatenate([facilities, sound], axis=-2)[..., places, :]], axis=-2)
