"""One layer of a GIS file, and how a user names it: as FILE, or as FILE:LAYER."""

import os
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hydrorel.errors import InputError, closest, some_of
from hydrorel.tables.sheet import Sheet

_LAYERS_LISTED = 30


@dataclass(frozen=True)
class Wanted:
    """What is asked of a file."""

    name: str  # of the file, as typed
    layer: str | None
    columns: Collection[str]
    shapes: bool = False
    # The model's, which tell the code page of a file that does not state its own.
    ids: Collection[str] = ()
    encoding: str = "utf-8"

    def choose(self, layers: Sequence[str], kind: str = "layer") -> str:
        listed = some_of(list(map(repr, layers)), _LAYERS_LISTED)
        if not layers:
            raise InputError(f"{self.name} holds no {kind} of features or attributes. Is it the right file?")
        if self.layer is None:
            if layers[1:]:
                raise InputError(
                    f"{self.name} has {len(layers)} {kind}s: {listed}. Choose one after a colon, as in "
                    f"{self.name}:{layers[0]}"
                )
            return layers[0]
        if self.layer in layers:
            return self.layer
        if len(alike := [each for each in layers if each.casefold() == self.layer.casefold()]) == 1:
            return alike[0]
        hint = f" Did you mean {match!r}?" if (match := closest(self.layer, layers)) else ""
        raise InputError(f"{self.name} has no {kind} {self.layer!r}.{hint} It has {listed}.")

    def refuse_choice(self) -> None:
        if self.layer is not None:
            raise InputError(f"{self.name} has no layers to choose from. Leave out ':{self.layer}'.")

    @property
    def title(self) -> str:
        return self.name if self.layer is None else f"{self.name}:{self.layer}"


@dataclass(frozen=True)
class Layer:
    """The sheet's row 0 has the headings, and its row n the attributes of the feature with shapes[n - 1]."""

    sheet: Sheet
    shapes: Sequence[Any] = ()  # of Shapely, or None; only if they were wanted
    crs: str | None = None  # as the file states it
    degrees_by_default: bool = False  # as GeoJSON's standard has it, where no system is stated


def split_layer(source: str | os.PathLike[str]) -> tuple[str, str | None]:
    """The file and the layer. A file's own name may have a colon, and so may a layer's."""
    text = os.fspath(source)
    if not _is_file(text):
        for place in reversed([place for place, letter in enumerate(text) if letter == ":"]):
            if _is_file(text[:place]):
                return text[:place], text[place + 1 :]
    return text, None


def _is_file(name: str) -> bool:
    try:
        return Path(name).is_file()
    except OSError:
        return False
