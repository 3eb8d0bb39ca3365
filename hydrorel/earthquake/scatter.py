"""Ground motion that varies about its median: once for the event, and again from place to place."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import ndtri

from hydrorel.arrays import Flags, Floats
from hydrorel.earthquake.ground_motion.jayaram_baker2009 import RANGE_KM, Field
from hydrorel.earthquake.notes import Notes, span
from hydrorel.earthquake.shaking import Shaking
from hydrorel.earthquake.sites import Sites
from hydrorel.errors import InputError
from hydrorel.reliability.states.chances import pick

# The uniform numbers that a sample takes: for the event, the field's two weightiest places and the magnitude.
DIMENSIONS = 4
_HERMITE_POINTS = 40
_TINY = 1e-15


@dataclass(frozen=True, eq=False)
class Scatter:
    """A component has one residual, that of its centre, and PGV and PGA share it."""

    shaking: Shaking
    sites: Sites
    centres_km: Floats

    @cached_property
    def _field(self) -> Field:
        return Field(self.centres_km)

    def sample(self, uniforms: Floats, rng: np.random.Generator) -> dict[str, Floats]:
        leading = ndtri(np.clip(uniforms[:, :-1], _TINY, 1 - _TINY))
        normals = rng.standard_normal((len(uniforms), self._field.places))
        normals[:, : DIMENSIONS - 2] = leading[:, 1 : 1 + self._field.places]
        within = self._field.residuals(normals)[:, self.sites.owners]
        return self.shaking.at(pick(self.shaking.weights, uniforms[:, -1]), leading[:, :1], within)

    def quadrature(self) -> Iterator[tuple[Floats, dict[str, Floats]]]:
        """Weights and motions that integrate any one component over its scatter, a case at a time."""
        points, weights = np.polynomial.hermite_e.hermegauss(_HERMITE_POINTS)
        for case, weight in enumerate(self.shaking.weights):
            motion = {}
            for measure, shake in self.shaking.motion.items():
                sigma = np.hypot(shake.between_event[case], shake.within_event[case])
                motion[measure] = shake.median[case] * np.exp(sigma * points[:, None])
            motion["magnitude"] = np.full((len(points), 1), self.shaking.magnitudes[case])
            yield weight * weights / weights.sum(), motion


def scatter_of(shaking: Shaking, sites: Sites, needs: dict[str, Flags], notes: Notes) -> Scatter:
    varying = {
        m: needs[m] & (s.between_event + s.within_event > 0).any(axis=0) for m, s in shaking.motion.items()
    }
    measure = next((measure for measure, where in varying.items() if where.any()), None)
    if measure is None:
        raise InputError(
            "--scatter has nothing to vary. A table's motion is taken as known, and a ground-motion function "
            "has to return between_event or within_event."
        )
    between, within = (
        sigma[:, varying[measure]]
        for sigma in (shaking.motion[measure].between_event, shaking.motion[measure].within_event)
    )
    notes.assumptions.append(
        f"Scatter: a standard deviation of {span(between)} between events and {span(within)} within one, in "
        f"the logarithm. The second is correlated as exp(-3 h / {RANGE_KM} km)."
    )

    centres_km = sites.map.points_km(sites.centres)
    unplaced = np.isnan(centres_km[:, 0])
    if (lost := unplaced[sites.owners] & np.logical_or.reduce(list(varying.values()))).any():
        notes.warnings.append(
            f"With no coordinates for {sites.named(lost)}, --scatter puts them in one place."
        )
    centres_km[unplaced] = 0 if unplaced.all() else centres_km[~unplaced].mean(axis=0)
    return Scatter(shaking, sites, centres_km)
