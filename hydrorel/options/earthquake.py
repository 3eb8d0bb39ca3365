"""The options that describe an earthquake, and what it can damage."""

from collections.abc import Callable, Mapping, Sequence
from typing import Annotated, Any, Generic

from typing_extensions import TypedDict

from hydrorel.options.headings import COLUMNS
from hydrorel.options.kinds import Choice, File, Number, Option, Pair, Switch
from hydrorel.options.mappings import Pairs
from hydrorel.options.types import FilePath, Several, Table

UNCERTAIN = "uncertain"
# Each is well beyond anything recorded, so that a mistake of units is refused. Tables keep to them too.
MOST_PGV_CMS, MOST_DISTANCE_KM, MOST_REPAIRS_PER_KM, VS30_RANGE = 1000, 20_000, 1000, (30, 5000)

_TANK_TYPES = ("concrete-anchored", "concrete-unanchored", "steel-anchored", "steel-unanchored")
_PUMP_TYPES = ("small-anchored", "small-unanchored", "large-anchored", "large-unanchored")
DAMAGE_STATES = ("slight", "moderate", "extensive", "complete")
MATERIAL_CODES = Pairs(
    "CODE=MATERIAL", "What your own codes are, as SPUN=cast-iron,PL=PE.", theirs_first=True
)


class CoordinateSystem(TypedDict, Generic[Several], total=False):
    """Map."""

    crs: Annotated[
        str | Several | None,
        Option("CODE", "The coordinate system of the model, as EPSG:32610. It also places the GeoJSON."),
    ]


class PipeTable(TypedDict, Generic[Several], total=False):
    """Pipes."""

    pipes: Annotated[
        Table | Several | None,
        File("TABLE", "CSV, xlsx or a GIS layer with a column pipe, and its material, cost or more."),
    ]
    columns: Annotated[Mapping[str, str] | str | None, COLUMNS]
    materials: Annotated[Mapping[str, str] | str | None, MATERIAL_CODES]
    skip_unmatched: Annotated[bool, Switch("Skip and count the rows of --pipes that the model lacks.")]
    unit_costs: Annotated[
        Table | None, File("TABLE", "With diameter_mm and cost_per_m, for pipes that have no cost.")
    ]


class Event(TypedDict, Generic[Several], total=False):
    """Earthquake."""

    magnitude: Annotated[
        float | str | Several | None,
        Number("M", "Moment magnitude, or uncertain.", high=10, above_low=True, word=UNCERTAIN),
    ]
    magnitude_range: Annotated[
        Sequence[float] | str | Several | None,
        Pair("LOW,HIGH", "The bounds of an uncertain magnitude.", otherwise=(6.0, 8.5)),
    ]
    magnitude_slope: Annotated[
        float | str | Several | None, Number("B", "Its density goes as exp(-B m).", otherwise=0.76, high=10)
    ]
    distance: Annotated[
        float | str | Several | None,
        Number("KM", "From the earthquake to every pipe.", otherwise=10.0, high=MOST_DISTANCE_KM),
    ]
    epicenter: Annotated[
        Sequence[float] | str | Several | None,
        Pair("X,Y", "In the model's coordinates, or with --crs in longitude and latitude."),
    ]


class Map(CoordinateSystem[Several], total=False):
    """Map."""

    map_scale: Annotated[
        float | str | Several | None,
        Number(
            "METRES",
            "The length of one unit of the model's coordinates.",
            otherwise="worked out",
            above_low=True,
        ),
    ]


class GivenShaking(TypedDict, Generic[Several], total=False):
    """Earthquake."""

    pgv: Annotated[
        float | str | Several | None,
        Number("CM/S", "Peak ground velocity at every pipe, in place of a magnitude.", high=MOST_PGV_CMS),
    ]
    shakemap: Annotated[FilePath | Several | None, File("FILE", "A USGS grid.xml, in place of a magnitude.")]
    repair_rate: Annotated[
        float | str | Several | None,
        Number("PER_KM", "Repairs per km of every pipe, in place of a magnitude.", high=MOST_REPAIRS_PER_KM),
    ]


class GroundMotion(TypedDict, Generic[Several], total=False):
    """Ground motion."""

    ground_motion: Annotated[
        str | Callable[..., Any] | Several | None,
        Choice(
            "NAME",
            "The model.",
            words=("campbell1997", "campbell2000", "bssa2014"),
            otherwise="campbell1997",
            or_function=True,
        ),
    ]
    fault: Annotated[
        str | Several | None,
        Choice(
            "KIND",
            "strike-slip or reverse; for bssa2014 also normal or unspecified.",
            words=("strike-slip", "reverse", "normal", "unspecified"),
            otherwise="strike-slip",
        ),
    ]
    site: Annotated[
        str | Several | None,
        Choice("KIND", "For Campbell.", words=("firm-soil", "soft-rock", "hard-rock"), otherwise="firm-soil"),
    ]
    bedrock_depth: Annotated[
        float | str | Several | None, Number("KM", "For Campbell.", otherwise=0.45, high=20)
    ]
    vs30: Annotated[
        float | str | Several | None,
        Number("M/S", "For bssa2014.", otherwise=400.0, low=VS30_RANGE[0], high=VS30_RANGE[1]),
    ]
    scatter: Annotated[bool | Several, Switch("Let the motion vary about its median.")]
    shakemap_uncertainty: Annotated[
        FilePath | Several | None,
        File("FILE", "The uncertainty.xml, for --scatter.", otherwise="beside the grid"),
    ]


class Liquefaction(TypedDict, Generic[Several], total=False):
    """Ground motion."""

    liquefaction: Annotated[
        FilePath | Several | None,
        File("LAYER", "Polygons with a susceptibility, from very high to none. FILE:LAYER chooses a layer."),
    ]
    groundwater_depth: Annotated[
        float | str | Several | None, Number("METRES", "For --liquefaction.", otherwise=1.524, high=100)
    ]


class Fragility(TypedDict, Generic[Several], total=False):
    """Pipes."""

    fragility: Annotated[
        str | Callable[..., Any] | Several | None,
        Choice(
            "NAME",
            "The model of repair rates.",
            words=("hazus", "ala", "isoyama", "isoyama-pga"),
            otherwise="hazus",
            or_function=True,
        ),
    ]
    break_share: Annotated[
        float | str | Several | None,
        Number("SHARE", "Of the damage from shaking. The rest is leaks.", otherwise=0.2, high=1),
    ]


class Facilities(TypedDict, Generic[Several], total=False):
    """Tanks and pumps."""

    tank_type: Annotated[
        str | Several | None, Choice("KIND", "Let every tank fail by a HAZUS curve.", words=_TANK_TYPES)
    ]
    pump_type: Annotated[
        str | Several | None, Choice("KIND", "Let every pump fail by a HAZUS curve.", words=_PUMP_TYPES)
    ]
    out_of_service: Annotated[
        str | Several | None,
        Choice("STATE", "The damage state from which they fail.", words=DAMAGE_STATES, otherwise="extensive"),
    ]
    power_cut: Annotated[
        float | str | Several | None, Number("P", "The probability that all pumps stop together.", high=1)
    ]
    facilities: Annotated[
        Table | Several | None, File("TABLE", "A table with a column facility, and its type or p_fail.")
    ]


class Earthquake(
    Event[Several],
    Map[Several],
    GivenShaking[Several],
    GroundMotion[Several],
    Liquefaction[Several],
    Fragility[Several],
    PipeTable[Several],
    Facilities[Several],
):
    pass
