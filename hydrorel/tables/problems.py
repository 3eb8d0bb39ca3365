"""All that is wrong with a table, as one error."""

from collections.abc import Callable
from dataclasses import dataclass, field

from hydrorel.errors import InputError, some_of
from hydrorel.tables.kinds import Number, Word

_FAULTS_SHOWN = 3
# Each unknown word needs its own remedy, so one run has to list them all.
_WORDS_SHOWN = 30


@dataclass
class _Kind:
    remedy: str
    most_shown: int
    count: int = 0
    # The first few faults, each with its rows. Finding a near match is slow, so only these are put in words.
    shown: dict[object, tuple[str, list[str]]] = field(default_factory=dict)


class Problems:
    def __init__(self, name: str) -> None:
        self._name = name
        self._of_table: list[str] = []
        self._kinds: dict[str, _Kind] = {}

    def of_table(self, predicate: str) -> None:
        """As in "has no column 'x'."."""
        self._of_table.append(predicate)

    def of_row(self, kind: str, number: int, fault: str | Callable[[], str], remedy: str = "") -> None:
        self._add(
            kind, _Kind(remedy, _FAULTS_SHOWN), number, fault, fault if isinstance(fault, str) else number
        )

    def of_cell(
        self, number: int, column: str, holds: Number | Word, text: str, required: bool = False
    ) -> None:
        is_word = isinstance(holds, Word)
        kind = f"{'Unknown words' if is_word else 'Values that cannot be read'} for {column!r}"
        group = self._kinds.get(kind) or _Kind(
            holds.remedy(required), _WORDS_SHOWN if is_word else _FAULTS_SHOWN
        )
        self._add(kind, group, number, lambda: holds.fault(column, text, required), text)

    def _add(self, kind: str, new: _Kind, number: int, fault: str | Callable[[], str], same: object) -> None:
        group = self._kinds.setdefault(kind, new)
        group.count += 1
        if same not in group.shown and len(group.shown) < group.most_shown:
            group.shown[same] = fault if isinstance(fault, str) else fault(), []
        if same in group.shown:
            group.shown[same][1].append(str(number))

    def raise_any(self) -> None:
        count = len(self._of_table) + sum(group.count for group in self._kinds.values())
        if count > 1:
            raise InputError("\n".join([f"{self._name} has {count:,} problems.", *self._lines()]))
        for predicate in self._of_table:
            raise InputError(f"{self._name} {predicate}")
        for group in self._kinds.values():
            ((fault, (number,)),) = group.shown.values()
            raise InputError(f"{self._name}, row {number}: {fault} {group.remedy}".strip())

    def _lines(self) -> list[str]:
        lines = [f"- It {predicate}" for predicate in self._of_table]
        for kind, group in self._kinds.items():
            lines.append(f"- {kind}: {_rows(group.count)}. {group.remedy}".strip())
            for fault, numbers in group.shown.values():
                lines.append(f"    {'rows' if numbers[1:] else 'row'} {some_of(numbers)}: {fault}")
            if hidden := group.count - sum(len(numbers) for _, numbers in group.shown.values()):
                lines.append(f"    and {hidden:,} more")
        return lines


def _rows(count: int) -> str:
    return "1 row" if count == 1 else f"{count:,} rows"
