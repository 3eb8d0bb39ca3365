"""How much of each section of pipe lies in each class of susceptibility, and how that ground fails."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hydrorel.arrays import Flags, Floats, Ints
from hydrorel.earthquake.liquefaction.hazus import CLASSES
from hydrorel.earthquake.notes import Notes, named
from hydrorel.earthquake.register import SUSCEPTIBILITY
from hydrorel.earthquake.scenario import Scenario
from hydrorel.errors import InputError
from hydrorel.network.model import Network
from hydrorel.network.overlay import OUTSIDE, Overlay
from hydrorel.tables.polygons import Polygons, read_polygons
from hydrorel.tables.problems import Problems
from hydrorel.tables.rows import Word

_RISING = ("none", *reversed(CLASSES))
_WORDS = Word(
    {
        **{name: name for name in (*CLASSES, "none")},
        **{"VH": "very high", "H": "high", "M": "moderate", "medium": "moderate", "L": "low"},
        **{"VL": "very low", "N": "none", "nil": "none"},
        # A map's water is no safe ground, only unmapped.
        **dict.fromkeys(("water", "W", "unmapped", "not mapped", "unknown", "UNK"), ""),
    },
    optional_ending=SUSCEPTIBILITY,
    hint="Maps number their classes in either direction, so a number is not read.",
)
# Less of the pipes' length than this is a sliver between two polygons.
_SLIVER = 1e-3


class Failure(NamedTuple):
    """Of the ground of one class, under the sites that have some."""

    sites: Ints
    shares: Floats  # of their length
    probability: Floats  # by row of the motion and site
    pgd_cm: Floats  # likewise, if it fails


@dataclass(frozen=True, eq=False)
class Zones:
    name: str
    pipes: Flags  # those whose ground the layer decides
    shares: Floats  # by class of CLASSES and site of a pipe; 0 for the other pipes
    groundwater_m: float

    def failures(self, motion: Mapping[str, Floats]) -> Iterator[Failure]:
        for kind, shares in zip(CLASSES.values(), self.shares, strict=True):
            if len(sites := np.flatnonzero(shares)):
                pga_g, magnitude = motion["pga_g"][:, sites], motion["magnitude"]
                probability = kind.probability(pga_g, magnitude, self.groundwater_m)
                yield Failure(sites, shares[sites], probability, kind.deformation_cm(pga_g, magnitude))


def read_zones(network: Network, scenario: Scenario, pipes: Flags, counts: Ints, notes: Notes) -> Zones:
    """Each pipe has `counts` sites. Only the marked `pipes` go by the layer."""
    assert scenario.liquefaction is not None
    attribute = scenario.register.headings.get(SUSCEPTIBILITY, SUSCEPTIBILITY)
    remedy = f"Name the one with the classes, as in --columns {SUSCEPTIBILITY}=HEADING."
    polygons = read_polygons(scenario.liquefaction, attribute, remedy)
    ranks = _ranks(polygons)
    overlay = Overlay.of(network, polygons, scenario.crs)
    pieces = overlay.pieces(counts, ranks)
    owners = np.repeat(np.arange(len(counts)), counts)
    piece_pipes = owners[pieces.sections]
    if (undrawn := pipes & (np.bincount(piece_pipes, minlength=len(counts)) == 0)).any():
        raise InputError(
            f"--liquefaction needs coordinates, and there are none for pipe "
            f"{named(network.pipe_ids, undrawn)}. Add them to the model, or give their pgd_cm in a table."
        )
    if (pieces.highest == OUTSIDE).all():
        raise overlay.missed()

    shares = np.zeros((len(_RISING), len(owners)))
    used = pipes[piece_pipes]
    mapped = used & (pieces.highest != OUTSIDE)
    np.add.at(shares, (pieces.highest[mapped], pieces.sections[mapped]), pieces.shares[mapped])
    site_km = (network.length_m / counts)[owners] / 1000
    piece_km = pieces.shares * site_km[pieces.sections]
    name, total_km, depth_m = polygons.name, piece_km[used].sum(), scenario.value("groundwater_depth")

    notes.warnings.extend(overlay.warnings)
    if not pipes.any():
        notes.warnings.append(
            "The pipe table gives every pipe's ground or damage, so --liquefaction has no effect."
        )
        return Zones(name, pipes, shares[:0:-1], depth_m)
    for which, message in (
        (
            used & ~mapped,
            "lie where it gives no class, and are taken not to liquefy. If that ground may, map it",
        ),
        (
            mapped & (pieces.lowest != pieces.highest),
            "lie in polygons of several classes, and take the highest",
        ),
    ):
        if (km := piece_km[which].sum()) > _SLIVER * total_km:
            touched = np.bincount(piece_pipes[which], minlength=len(counts)) > 0
            notes.warnings.append(
                f"{name}: {_km(km)} of the {_km(total_km)} km of pipe "
                f"({named(network.pipe_ids, touched)}) {message}."
            )
    lengths = [f"{kind} {_km(km)}" for kind, km in zip(_RISING, shares @ site_km, strict=True) if km]
    hint = "" if scenario.given("groundwater_depth") else " (set --groundwater-depth)"
    notes.assumptions.append(
        f"Liquefaction: HAZUS, with groundwater {depth_m:.3g} m deep{hint}. Km of pipe by susceptibility in "
        f"{name}: {', '.join(reversed(lengths)) or 'none mapped'}."
    )
    return Zones(name, pipes, shares[:0:-1], depth_m)


def _ranks(polygons: Polygons) -> Ints:
    problems = Problems(polygons.name)
    found = {value: _WORDS.find(value) if value else "" for value in set(polygons.values)}
    for number, value in enumerate(polygons.values, start=1):
        if found[value] is None:
            problems.of_cell(number, SUSCEPTIBILITY, _WORDS, value)
    if all(kind == "" for kind in found.values()):
        problems.of_table(f"gives no polygon a {SUSCEPTIBILITY}. Is that the right attribute?")
    problems.raise_any()
    ranks = {value: _RISING.index(kind) if kind else OUTSIDE for value, kind in found.items()}
    return np.array([ranks[value] for value in polygons.values])


def _km(km: float) -> str:
    return f"{km:,.0f}" if km >= 100 else f"{km:.3g}"
