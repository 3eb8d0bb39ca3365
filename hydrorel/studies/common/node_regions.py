"""--nodes: each junction's region and people, from a table or from polygons."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from hydrorel.arrays import Flags, Floats, Ints
from hydrorel.earthquake.notes import Notes, named
from hydrorel.errors import InputError, closest, some_of
from hydrorel.hydraulics.settings import HydraulicSettings
from hydrorel.network.model import Network
from hydrorel.network.node_table import read_people_table
from hydrorel.network.opening import open_project
from hydrorel.network.overlay import OUTSIDE, polygon_of_each_node
from hydrorel.network.regions import NO_REGION, Regions
from hydrorel.options.headings import headings_of
from hydrorel.recovery.patterns import Patterns
from hydrorel.report.text import number
from hydrorel.tables.cells import Table
from hydrorel.tables.kinds import Number
from hydrorel.tables.polygons import Polygons, is_polygon_layer, read_polygons
from hydrorel.tables.sheet import column_name
from hydrorel.tables.spellings import lookalike_warnings

_WORLD = 1e10
# Well beyond what any town draws a head, with its industry and its leaks.
_LITRES_A_DAY = 10, 10_000


@dataclass(frozen=True)
class _Given:
    """By junction."""

    source: str
    regions: list[str]
    population: Floats | None


def read_regions(
    network: Network, settings: HydraulicSettings, options: Mapping[str, Any], notes: Notes
) -> Regions | None:
    headings = headings_of(options["columns"])
    if (source := options["nodes"]) is None:
        if idle := [name for name in ("region", "population") if name in headings]:
            notes.warnings.append(f"Without --nodes, --columns has no effect on {some_of(idle)}.")
        return None
    # Not that of the moment studied, or people would move with the hour.
    demand = Patterns.of(open_project(network.text), network).mean_demand_m3s().clip(min=0)
    if is_polygon_layer(source):
        given = _from_polygons(source, network, demand, options["crs"], headings, notes)
    else:
        given = _from_table(source, network, demand, options["columns"], notes)
    notes.warnings.extend(_slip_warnings(given, demand))
    counted = network.consumers | (demand > 0) | (False if given.population is None else given.population > 0)
    own = [name or NO_REGION if counts else "" for name, counts in zip(given.regions, counted, strict=True)]
    names = sorted(set(own) - {""}, key=lambda name: (name == NO_REGION, name))
    if empty := sorted(set(given.regions) - {"", *names}):
        notes.warnings.append(
            f"{given.source}: a region with no demand and no people is left out: {some_of(empty)}. "
            "Check that it has the right junctions."
        )
    notes.warnings.extend(lookalike_warnings(given.source, "regions", names))
    if names == [NO_REGION]:
        if given.population is None:
            raise InputError(
                f"{given.source} gives no junction with demand a region or a population. Add one."
            )
        names = []
    elif NO_REGION in names:
        outside = np.array(own) == NO_REGION
        notes.warnings.append(
            f"{given.source} puts {demand[outside].sum() / demand.sum():.1%} of the demand in no region, at "
            f"{named(network.junction_ids, outside)}. Add those junctions to a region."
        )
    places = {name: place for place, name in enumerate(names)}
    law = None if settings.demand_driven else settings.pressure_demand
    return Regions(tuple(names), np.array([places.get(name, -1) for name in own]), given.population, law)


def _from_table(source: Table, network: Network, demand: Floats, columns: object, notes: Notes) -> _Given:
    table, junctions = read_people_table(source, network, columns), len(demand)
    notes.warnings.extend(table.warnings)
    people = table.numbers["population"]
    if (stranded := (people > 0) & (np.arange(len(people)) >= junctions)).any():
        raise InputError(
            f"{table.name} gives a population to a tank or a reservoir: {named(network.node_ids, stranded)}. "
            "Give those people to the junctions where they draw water."
        )
    people, regions = people[:junctions], table.regions[:junctions]
    if np.isnan(people).all():
        return _Given(table.name, regions, None)
    _check_total(table.name, people)
    notes.warnings.extend(
        _uncounted(table.name, np.isnan(people), demand, network, "Give each its people, or 0.")
    )
    if (idle := (people > 0) & (demand == 0)).any():
        notes.warnings.append(
            f"{table.name} puts people where the model has no demand, at "
            f"{named(network.junction_ids, idle)}. They count by the pressure there. Give them to the "
            "junctions that carry their demand."
        )
    return _Given(table.name, regions, np.nan_to_num(people))


def _from_polygons(
    source: str | os.PathLike[str],
    network: Network,
    demand: Floats,
    crs: str | None,
    headings: Mapping[str, str],
    notes: Notes,
) -> _Given:
    remedy = "Name the one with the {0}s, as in --columns {0}=HEADING."
    region, population = (headings.get(name, name) for name in ("region", "population"))
    if not (region or population):
        raise InputError("--columns leaves --nodes neither a region nor a population. Keep one.")
    first = "region" if region else "population"
    polygons = read_polygons(source, region or population, remedy.format(first))
    found, warnings = polygon_of_each_node(network, polygons, crs)
    found = found[: len(demand)]
    notes.warnings.extend(warnings)
    names = [" ".join(value.split()) if region else "" for value in polygons.values]
    regions = ["" if place == OUTSIDE else names[place] for place in found.tolist()]
    attributes = {column_name(heading): heading for heading in polygons.attributes}
    if population and ("population" in headings or "population" in attributes or not region):
        people = _people_of(read_polygons(source, population, remedy.format("population")))
        return _Given(polygons.name, regions, _shared(people, found, demand, polygons, network, notes))
    alike = next((a for a in attributes if a.startswith("pop")), None) or closest(
        "population", attributes, 0.8
    )
    if population and alike:
        notes.warnings.append(
            f"{polygons.name}: {attributes[alike]!r} is not read, so no people are counted. If it holds "
            f"them, add population={attributes[alike]} to --columns."
        )
    if unreached := sorted(set(names) - {"", *regions}):
        notes.warnings.append(
            f"{polygons.name}: a region with no junction is left out: {some_of(unreached)}. "
            "Check that the model does not serve it."
        )
    return _Given(polygons.name, regions, None)


def _people_of(polygons: Polygons) -> Floats:
    people = np.full(len(polygons.values), np.nan)
    for row, text in enumerate(polygons.values):
        if text:
            # A field of text may mean either thousands or decimals by a comma.
            if "," in text or (value := Number().find(text)) is None:
                raise InputError(
                    f"{polygons.name}, row {row + 1}: the population must be a number of 0 or more with no "
                    f"commas, or empty, not {text!r}."
                )
            people[row] = value
    _check_total(polygons.name, people)
    return people


def _shared(
    people: Floats, found: Ints, demand: Floats, polygons: Polygons, network: Network, notes: Notes
) -> Floats:
    """Each polygon's people among its junctions, by their demand."""
    inside = found != OUTSIDE
    totals = np.bincount(found[inside], demand[inside], minlength=len(people))
    each = np.nan_to_num(people)[found] * inside * demand / np.where(totals > 0, totals, 1)[found]
    if not each.any():
        raise InputError(
            f"No polygon of {polygons.name} has both people and a junction with demand. Check it."
        )
    notes.assumptions.append(
        f"All the people of a polygon of {polygons.name} are customers, shared among its junctions by their "
        "mean demand."
    )
    if (lost := (people > 0) & (totals == 0)).any():
        rows = some_of([str(row + 1) for row in np.flatnonzero(lost).tolist()])
        notes.warnings.append(
            f"{polygons.name}: {people[lost].sum():,.0f} people are not counted, as their polygons hold no "
            f"junction with demand (rows {rows}). If the network serves them, merge those into their "
            "neighbours."
        )
    unknown, remedy = ~inside | np.isnan(people)[found], "Cover those junctions with polygons that have one."
    notes.warnings.extend(_uncounted(polygons.name, unknown, demand, network, remedy))
    return np.asarray(each)


def _slip_warnings(given: _Given, demand: Floats) -> list[str]:
    """For a population in thousands, or one of a far larger area."""
    if given.population is None:
        return []
    litres = 86_400_000 * demand[given.population > 0].sum() / given.population.sum()
    if not litres or _LITRES_A_DAY[0] <= litres <= _LITRES_A_DAY[1]:
        return []
    return [
        f"By {given.source}, the model draws {number(litres, 2)} litres a day for each person. Check that "
        "the population is in single people, and only those whom the network serves."
    ]


def _uncounted(source: str, unknown: Flags, demand: Floats, network: Network, remedy: str) -> list[str]:
    if not (unknown := unknown & (demand > 0)).any():
        return []
    return [
        f"{source} gives no population for {demand[unknown].sum() / demand.sum():.1%} of the demand, at "
        f"{named(network.junction_ids, unknown)}, so nobody is counted there. {remedy}"
    ]


def _check_total(source: str, people: Floats) -> None:
    if not np.nansum(people.clip(max=_WORLD)):
        raise InputError(f"{source} has no population above 0. Fill that in, or remove the column.")
    if np.nansum(people.clip(max=_WORLD)) >= _WORLD:
        raise InputError(f"{source} has more people than the earth. Check its population.")
