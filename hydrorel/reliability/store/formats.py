"""The steps from an empty file to each format of a store. docs/internals/store.md describes the tables."""

from collections.abc import Callable
from dataclasses import dataclass

APPLICATION_ID = int.from_bytes(b"hydr")
# Formats before this one may hold states that a correction has since changed.
CORRECTED = 3
# Which those are, by `Provenance.is_stale`. A state that had no solution may have one now.
STALE = "(row IS NULL OR is_stale(key))"

# From each format to the next.
STEPS = (
    (
        "CREATE TABLE about (identity TEXT NOT NULL, origin BLOB NOT NULL)",
        "CREATE TABLE states (key BLOB PRIMARY KEY, width INTEGER NOT NULL, row BLOB)",
        "CREATE TABLE pools (family TEXT PRIMARY KEY, pool BLOB NOT NULL)",
        f"PRAGMA application_id = {APPLICATION_ID}",
    ),
    # A quick evaluator's rows are kept apart, so that the slow one's can be asked for alone.
    ("CREATE TABLE native_states (key BLOB PRIMARY KEY, width INTEGER NOT NULL, row BLOB NOT NULL)",),
    (
        "CREATE TABLE builds (name TEXT PRIMARY KEY)",
        "CREATE TABLE superseded (source TEXT NOT NULL, key BLOB NOT NULL, width INTEGER NOT NULL, row BLOB)",
        *(
            statement
            for table in ("states", "native_states")
            for statement in (
                f"INSERT INTO superseded SELECT '{table}', * FROM {table} WHERE {STALE}",
                f"DELETE FROM {table} WHERE {STALE}",
            )
        ),
    ),
)
FORMAT = len(STEPS)


@dataclass(frozen=True)
class Provenance:
    """What solves a store's states today, and how that differs from what solved those of older formats."""

    build: str
    is_stale: Callable[[bytes], bool]  # by a state's key
    # The parts of the identity that an older format may give otherwise for the very same study.
    reread: tuple[str, ...] = ()
