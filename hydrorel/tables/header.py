"""Which of a table's headings is which of our columns."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

from hydrorel.errors import InputError, closest, some_of
from hydrorel.tables.kinds import Number, Text
from hydrorel.tables.layout import Layout
from hydrorel.tables.money import Money, currency_of_heading
from hydrorel.tables.problems import Problems
from hydrorel.tables.sheet import DBASE_LETTERS, Sheet, column_name
from hydrorel.tables.years import Year

_HEADINGS_LISTED = 40
_ROWS_SEARCHED = 200
# Words in a heading that say that its numbers have a unit.
_UNITS = {"m", "km", "cm", "mm", "ft", "in", "mi", "ms", "lps", "gpm", "mgd", "percent", "pct", "per", "unit"}
_UNITS |= {"inch", "inches", "feet", "foot", "metres", "meters", "miles", "k", "000", "thousands", "millions"}


@dataclass(frozen=True)
class Header:
    row: int  # its place among the sheet's
    headings: Sequence[str]
    places: dict[str, int]  # of the columns that it has
    unused: list[str]  # headings
    warnings: list[str]


def headings_sought(layout: Layout) -> tuple[str, ...]:
    """Those by which a header is told from a title, and a file's delimiter from other signs."""
    return *layout.names, *layout.aliases, *filter(None, map(column_name, (layout.headings or {}).values()))


def match_header(sheet: Sheet, layout: Layout, ids: Collection[str], problems: Problems) -> Header:
    row = sheet.header_place(headings_sought(layout))
    header, warnings = sheet.rows[row][1], list[str]()
    layout = _without_others_headings(sheet, header, layout)
    names = _names(sheet, header, layout, warnings)
    mapped = _map_names(sheet, header, layout, names, problems, warnings)
    for column in (layout.key, *layout.required):
        if column not in names:
            if column in (layout.headings or {}):
                problems.raise_any()  # for a heading that it lacks; one that is "none" goes on
            raise InputError(_lacks(sheet, header, layout, names, column, ids))
    missing = [column for column in layout.columns if column not in names and column not in mapped]
    places, unused = {}, []
    for place, (heading, column) in enumerate(zip(header, names, strict=True)):
        alike = (meant for word in column.split("_") if (meant := layout.telltales.get(word)) in missing)
        if column in places:
            problems.of_table(f"has the column {column!r} twice. Delete one.")
        elif column in layout.names:
            places[column] = place
        elif meant := closest(column.replace("_percent", ""), missing, cutoff=0.8) or next(alike, None):
            remedy = "Rename it, minding the unit, or delete it."
            if layout.headings is not None:
                remedy = (
                    f"If so, and its unit is right, add {meant}={heading} to --columns. If not, {meant}=none."
                )
            problems.of_table(f"has an unknown column {heading!r}. Did you mean {meant!r}? {remedy}")
        elif heading:
            unused.append(heading)
    if unused:
        warnings.append(f"{sheet.name}: these columns are not used: {some_of(unused, 8)}.")
    return Header(row, header, places, unused, warnings)


def _without_others_headings(sheet: Sheet, header: Sequence[str], layout: Layout) -> Layout:
    """So that pipe=ASSET_ID serves a register, and beside it a plan that hydrorel wrote."""
    if not layout.headings:
        return layout
    needed = (layout.key, *layout.required)
    kept = {
        column: heading
        for column, heading in layout.headings.items()
        if column not in layout.shared
        or not heading
        or sheet.places_of(heading, header)
        or (column in needed and not sheet.places_of(column, header))
    }
    return replace(layout, headings=kept)


def _names(sheet: Sheet, header: Sequence[str], layout: Layout, warnings: list[str]) -> list[str]:
    """Each heading as we would write it."""
    run_together = {column.replace("_", ""): column for column in layout.columns}  # as "PGV (cm/s)" has it
    names = [run_together.get(name.replace("_", ""), name) for name in map(column_name, header)]
    for alias, column in layout.aliases.items():
        if alias in names and column not in names:
            names[names.index(alias)] = column
    for place, (heading, name) in enumerate(zip(header, names, strict=True)):
        stem = name.rpartition("_")[0]
        if name in layout.names:
            continue
        if isinstance(layout.columns.get(stem), Money) and currency_of_heading(heading) and stem not in names:
            names[place] = stem
        elif sheet.is_dbase and len(heading) == DBASE_LETTERS:
            whole = [c for c in layout.names if c.startswith(heading.lower()) and c not in names]
            if len(whole) == 1 and whole[0] not in (layout.headings or {}):
                names[place] = whole[0]
                warnings.append(
                    f"{sheet.name}: dBase cuts headings short, so {heading!r} is read as {whole[0]}."
                )
    return names


def _map_names(
    sheet: Sheet,
    header: Sequence[str],
    layout: Layout,
    names: list[str],
    problems: Problems,
    warnings: list[str],
) -> Collection[str]:
    """Put in the user's choices, and give the columns that they settle."""
    chosen = layout.headings or {}
    names[:] = ["" if name in chosen else name for name in names]
    taken: dict[int, str] = {}
    for column, heading in chosen.items():
        if not heading:
            continue
        places = sheet.places_of(heading, header)
        if not places:
            hint = f" Did you mean {match!r}?" if (match := closest(heading, header)) else ""
            problems.of_table(
                f"has no column {heading!r}, which --columns gives for {column}.{hint} {_listed(header)}"
            )
        elif places[1:]:
            problems.of_table(f"has the column {heading!r} twice. Delete one.")
        elif (other := taken.setdefault(places[0], column)) != column:
            problems.of_table(f"cannot have both {other} and {column} in {heading!r}. Correct --columns.")
        else:
            names[places[0]] = column
            kind, units = layout.columns.get(column), _UNITS.intersection(column_name(heading).split("_"))
            if isinstance(kind, Number) and not isinstance(kind, Year) and units - set(column.split("_")):
                warnings.append(
                    f"{sheet.name}: {heading!r} is read as each {layout.key}'s {column}, but looks to be in "
                    "another unit. --columns converts none: check it."
                )
    return chosen


def _lacks(
    sheet: Sheet,
    header: Sequence[str],
    layout: Layout,
    names: Sequence[str],
    column: str,
    ids: Collection[str],
) -> str:
    spare = [heading for heading, found in zip(header, names, strict=True) if found not in layout.names]
    match = closest(column, spare if layout.records else header, cutoff=0.5)
    remedy = f"Rename {match!r} if that holds" if match else "Put that heading above"
    held = "IDs" if column == layout.key or isinstance(layout.columns[column], Text) else "values"
    remedy += f" the {held}."
    if layout.headings is not None:
        headings = _widest_row(sheet)
        example = (column == layout.key and _holding_ids(sheet, headings, ids)) or match or "HEADING"
        naming = f"name the one with the {held}, as in --columns {column}={example}. {_listed(headings)}"
        remedy = f"{remedy} Or {naming}" if match and example == match else naming[0].upper() + naming[1:]
    return f"{sheet.name} has no column {column!r}. {remedy} {layout.hint}".strip()


def _widest_row(sheet: Sheet) -> Sequence[str]:
    """The header, where none of its headings is known. A title above it is narrower."""
    return max(
        (cells for _, cells in sheet.rows[: 1 if sheet.is_layer else 5]), key=lambda c: sum(map(bool, c))
    )


def _holding_ids(sheet: Sheet, header: Sequence[str], ids: Collection[str]) -> str | None:
    """None if several columns may, as a row's number may where the IDs are numbers."""
    known = set(ids)
    found = {(k, c) for _, cells in sheet.rows[:_ROWS_SEARCHED] for k, c in enumerate(cells) if c in known}
    counts = Counter(place for place, _ in found if place < len(header))
    likely = [place for place, count in counts.items() if 2 * count >= max(counts.values())]
    return header[likely[0]] if len(likely) == 1 else None


def _listed(header: Sequence[str]) -> str:
    return f"Its columns are {some_of([repr(heading) for heading in header if heading], _HEADINGS_LISTED)}."
