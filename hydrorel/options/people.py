"""The option that says who lives where."""

from typing import Annotated

from typing_extensions import TypedDict

from hydrorel.options.kinds import File
from hydrorel.options.types import Table


class PeopleAndRegions(TypedDict, total=False):
    """People."""

    nodes: Annotated[
        Table | None,
        File("TABLE", "A column node, with its region, population or both. Or polygons with those."),
    ]
