"""The places at which ground motion is worked out: sections of pipes, and facilities."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from hydrorel.arrays import Flags, Floats, Ints
from hydrorel.earthquake.facilities import Facility
from hydrorel.earthquake.liquefaction.zones import Failure, Zones, read_zones
from hydrorel.earthquake.notes import Notes, named
from hydrorel.earthquake.pipe_table import PipeTable
from hydrorel.earthquake.register import SUSCEPTIBILITY
from hydrorel.earthquake.scenario import Scenario
from hydrorel.errors import InputError
from hydrorel.network.drawing import Drawing
from hydrorel.network.geography import Map, crs_warnings, misfit_warning, read_map
from hydrorel.network.model import Network

_LONGEST_SECTION_M = 250
_MOST_SECTIONS = 200
_DEGREES = "EPSG:4326"
# A link drawn this much too long may be a dummy to a far source, but one drawn far longer is a fault.
_STRAY_KM, _LOST_KM = 2, 50


@dataclass(frozen=True)
class Sites:
    """The components are the pipes and then the facilities. Each owns a run of sites, of equal weight."""

    names: list[str]  # per component
    counts: Ints  # per component
    own_values: dict[str, Floats]  # per site: what the tables give, or NaN
    map: Map
    points: Floats  # per site, in the model's coordinates; NaN if not known or not needed
    centres: Floats  # likewise, per component
    zones: Zones | None = None  # under --liquefaction

    def failures(self, motion: Mapping[str, Floats]) -> Iterable[Failure]:
        return self.zones.failures(motion) if self.zones else ()

    @property
    def may_liquefy(self) -> Flags:
        susceptible = np.zeros(self.counts.sum(), bool)
        if self.zones:
            susceptible[: self.zones.shares.shape[1]] = self.zones.shares.any(axis=0)
        return susceptible

    @property
    def owners(self) -> Ints:
        return np.repeat(np.arange(len(self.counts)), self.counts)

    def means(self, values: Floats) -> Floats:
        """From sites to components, along the last axis."""
        return np.add.reduceat(values, np.cumsum(self.counts) - self.counts, axis=-1) / self.counts

    def named(self, sites: Flags) -> str:
        return named(self.names, self.means(sites.astype(float)) > 0)

    def located(self, sites: Flags, option: str, column: str) -> Floats:
        if (missing := sites & np.isnan(self.points[:, 0])).any():
            raise InputError(
                f"{option} needs coordinates, and there are none for {self.named(missing)}. Add them to the "
                f"model, or give their {column} in a table."
            )
        return self.points[sites]


def place_sites(
    network: Network, scenario: Scenario, table: PipeTable, facilities: Sequence[Facility], notes: Notes
) -> Sites:
    names = [*(f"pipe {name}" for name in network.pipe_ids), *(facility.name for facility in facilities)]
    pipes, counts = len(network.pipe_ids), np.ones(len(names), dtype=np.int64)
    varies = scenario.given("epicenter") or scenario.given("shakemap")
    if varies:
        counts[:pipes] = np.clip(np.ceil(network.length_m / _LONGEST_SECTION_M), 1, _MOST_SECTIONS)
    own_values = {
        column: np.repeat(
            [*table.numbers[column], *(f.numbers.get(column, np.nan) for f in facilities)], counts
        )
        for column in ("distance_km", "vs30", "pgv_cms", "pga_g")
    }
    zones = None
    if scenario.given("liquefaction"):
        zones = read_zones(
            network, scenario, ~table.gives_damage & ~table.given("pgd_cm"), counts[:pipes], notes
        )
    elif SUSCEPTIBILITY in scenario.register.headings:
        notes.warnings.append(f"Without --liquefaction, --columns has no effect on {SUSCEPTIBILITY}.")
    if not (varies or scenario.scatter):
        notes.warnings.extend(crs_warnings(network, scenario.crs))
        nowhere = np.full((len(names), 2), np.nan)
        return Sites(names, counts, own_values, Map(""), nowhere, nowhere, zones)

    drawing = Drawing.of(network)
    on_map = read_map(network, drawing, scenario.crs, scenario.map_scale)
    drawing = on_map.unwrapped(drawing)
    if not np.isnan(drawing.nodes).all():
        _check_map(on_map, network, scenario, notes)
        if varies:
            _check_strays(on_map, network, drawing, notes)
    owners = np.repeat(np.arange(pipes), counts[:pipes])
    shares = (np.arange(len(owners)) - (np.cumsum(counts) - counts)[owners] + 0.5) / counts[owners]
    plants = [drawing.nodes[facility.nodes(network)].mean(axis=0) for facility in facilities]
    points = np.vstack([drawing.along(owners, shares, on_map.points_km), *plants])
    centres = np.vstack([drawing.along(np.arange(pipes), np.full(pipes, 0.5), on_map.points_km), *plants])
    return Sites(names, counts, own_values, on_map, points, centres, zones)


def _check_map(on_map: Map, network: Network, scenario: Scenario, notes: Notes) -> None:
    if scenario.given("shakemap") and on_map.crs is None:
        raise InputError(
            f"--shakemap needs to know where {network.name} lies on the earth. Give the coordinate system of "
            f"its coordinates, as in --crs {_DEGREES if on_map.may_be_degrees else 'EPSG:32610'}."
        )
    if on_map.rounding_m > _LONGEST_SECTION_M:
        notes.warnings.append(
            f"The coordinates of {network.name} are rounded to {on_map.rounding_degrees:g} degrees, so a "
            f"pipe may lie {on_map.rounding_m:,.0f} m from where it is drawn. Export them with more decimals."
        )
    if on_map.may_be_degrees and scenario.given("map_scale"):
        notes.warnings.append(
            f"The coordinates of {network.name} look like longitude and latitude, which no --map-scale "
            f"measures rightly. If they are, give --crs {_DEGREES} in its place."
        )
    if not on_map.misfit or scenario.given("crs") or scenario.given("map_scale"):
        notes.assumptions.append(f"The model's coordinates are {on_map.description}.")
    if not on_map.misfit:
        return
    if scenario.given("crs") or scenario.given("map_scale"):
        option = "--crs" if scenario.given("crs") else "--map-scale"
        notes.warnings.append(misfit_warning(network, on_map, option))
    elif scenario.given("epicenter") and on_map.may_be_degrees:
        raise InputError(
            f"The coordinates of {network.name} look like longitude and latitude, but {on_map.misfit}. If "
            f"they are, give --crs {_DEGREES}. If not, give --distance or each pipe's distance_km."
        )
    elif scenario.given("epicenter"):
        raise InputError(
            f"{network.name} is drawn as a schematic ({on_map.misfit}), so --epicenter cannot be placed on "
            "it. Give --distance or each pipe's distance_km, or vouch for the drawing with --crs or "
            f"--map-scale (the best fit is {on_map.metres_per_unit:.3g} m a unit)."
        )
    else:
        notes.warnings.append(
            f"{network.name} is drawn as a schematic ({on_map.misfit}), so the distances over which "
            "--scatter is correlated are rough."
        )


def _check_strays(on_map: Map, network: Network, drawing: Drawing, notes: Notes) -> None:
    """A node left at 0,0 would carry its pipes far from the earthquake, and so make them safe."""
    nodes_km = on_map.points_km(drawing.nodes)
    drawn_km = np.nan_to_num(
        np.linalg.norm(nodes_km[network.link_start] - nodes_km[network.link_end], axis=1)
    )
    excess_km = drawn_km.copy()
    excess_km[network.pipe_links] -= 2 * network.length_m / 1000
    worst = int(excess_km.argmax())
    start, end = network.node_ids[network.link_start[worst]], network.node_ids[network.link_end[worst]]
    message = (
        f"{network.name}: {network.link_ids[worst]} from {start} to {end} is drawn {drawn_km[worst]:,.0f} km "
        "long, far more than it is. Correct the coordinates of the node that is misplaced."
    )
    if excess_km[worst] > _LOST_KM:
        raise InputError(message)
    if excess_km[worst] > _STRAY_KM and not on_map.misfit:
        notes.warnings.append(message)
