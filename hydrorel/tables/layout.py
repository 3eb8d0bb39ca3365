"""The columns that a kind of table may have."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from hydrorel.tables.kinds import Number, Text, Word


@dataclass(frozen=True)
class Layout:
    key: str
    columns: Mapping[str, Number | Word | Text]
    # A heading with one of these words is that column with another unit or none, as distance_m is.
    telltales: Mapping[str, str]
    # Other headings for a column, which count where its own is missing.
    aliases: Mapping[str, str] = field(default_factory=dict)
    # Columns that every row must fill, as it must the key.
    required: tuple[str, ...] = ()
    # Rows are records, told apart by the caller: a key may come twice, and a row says something by itself.
    records: bool = False
    # Columns whose numbers often run into thousands, so that 1.200 may mean 1200.
    large: tuple[str, ...] = ()
    # Added to the message for a missing column.
    hint: str = ""
    # The user's heading for a column, from --columns, or "" to leave it out. None if it has no such option.
    headings: Mapping[str, str] | None = None
    # Columns that other tables have too, for which that heading may have been meant.
    shared: Collection[str] = ()

    @property
    def names(self) -> tuple[str, ...]:
        return self.key, *self.columns
