"""Rows whose ID the model lacks."""

import re
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from functools import partial

from hydrorel.errors import InputError
from hydrorel.tables.problems import Problems
from hydrorel.tables.spellings import folded


@dataclass(frozen=True)
class Matching:
    """Every row's key has to be one of the model's IDs."""

    find: Callable[[str], object]  # raises the error for one that is not
    skip: bool = False
    remedy: str = ""

    def check(
        self, unmatched: Iterable[tuple[int, str]], without_row: Collection[str], problems: Problems
    ) -> None:
        # A spreadsheet turns 007 into 7. To skip that row would take a pipe's values away.
        alike = {_loosely(each): each for each in without_row}
        for number, key in unmatched:
            if key and (meant := alike.get(_loosely(key))):
                problems.of_row(
                    "IDs that the model writes another way",
                    number,
                    f"the model has no {key!r}. Did you mean {meant!r}?",
                    "Case, spaces and zeros count: write it as the model does.",
                )
            elif key and not self.skip:
                problems.of_row("IDs that the model lacks", number, partial(self._fault, key), self.remedy)

    def _fault(self, key: str) -> str:
        try:
            self.find(key)
        except InputError as error:
            return str(error)
        raise AssertionError(key)


def _loosely(key: str) -> str:
    return folded(re.sub(r"^'|(?<=\d)[.,]0+$", "", key))
