"""The coordinate system that a layer states."""

import re
from typing import TYPE_CHECKING

from hydrorel.errors import InputError

if TYPE_CHECKING:
    import pyproj

# PROJ opens the grids and lists that a definition names. Web Mercator's "@null" is none.
_NAMES_A_FILE = re.compile(
    r"""\b(init|file|model|\w*grids)\s*=(?!@null[\s"])|PROJ4_GRIDS|PARAMETERFILE|^\s*([/\\.~{]|\w+://)""",
    re.IGNORECASE,
)


def check_self_contained(name: str, definition: str) -> None:
    if _NAMES_A_FILE.search(definition):
        raise InputError(
            f"{name}: its coordinate system refers to another file or an address, which is not opened. "
            "Export the layer in a system that has an EPSG code."
        )


def stated_system(name: str, definition: str | None) -> "pyproj.CRS | None":
    """None for a plane that is not placed on the earth."""
    import pyproj

    if not definition or not definition.strip():
        return None
    check_self_contained(name, definition)
    try:
        system = pyproj.CRS.from_user_input(definition.strip())
    except pyproj.exceptions.CRSError:
        raise InputError(
            f"{name}: its coordinate system, {definition[:40]!r}, is unknown. Export the layer in one that "
            "has an EPSG code."
        ) from None
    on_earth = (system.is_geographic or system.is_projected) and not system.name.startswith("Undefined")
    return system.to_2d() if on_earth else None
