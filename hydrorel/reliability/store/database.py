"""Solved states on disk, in one SQLite file. docs/internals/store.md has the format.

Every write is a transaction, so a kill, a full disk or a second writer leaves the file whole.
"""

import contextlib
import itertools
import json
import sqlite3
import time
import zlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from hydrorel.arrays import Flags, Floats
from hydrorel.errors import InputError
from hydrorel.reliability.store.formats import APPLICATION_ID, CORRECTED, FORMAT, STALE, STEPS, Provenance
from hydrorel.reliability.store.packing import Deflated, Packing, WithoutZeros

FILE = "states.sqlite"
# Beside a file of an older format that a correction has made unlike its own study.
_CORRECTED_FILE = "states-corrected.sqlite"

_TABLES = {False: "states", True: "native_states"}
_PACKINGS: dict[bool, Packing] = {False: Deflated(), True: WithoutZeros()}
_WAIT_FOR_WRITER_S = 60
_KEYS_PER_QUERY = 500
_CACHE_KB = 65_536
# A transaction takes longer than a batch of quick solves, so these wait for others.
_WRITE_EVERY_S = 1.0


@dataclass(frozen=True, eq=False)
class Store:
    """A row may stop short: it then serves the studies that need no more than its first columns."""

    folder: Path
    origin: Floats  # a typical row. Rows are kept as their bits' difference from it, which packs well
    provenance: Provenance
    durable: bool = True
    file: str = FILE
    warnings: tuple[str, ...] = ()

    @classmethod
    def open(
        cls,
        folder: Path,
        identity: Mapping[str, str],
        origin: Floats,
        provenance: Provenance,
        durable: bool = True,
    ) -> "Store":
        """`identity` holds, in words, everything but the state that a row depends on."""
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"--store {folder} cannot be made: {error.strerror}. Name a folder.") from None
        return cls(folder, origin, provenance, durable)._tied_to(identity)

    def _tied_to(self, identity: Mapping[str, str]) -> "Store":
        """A mismatch names the first part that differs, since later ones may follow from it."""
        with self.connect() as session:
            kept, origin = session.about(json.dumps(identity))
            unlike = [name for name in {**identity, **kept} if kept.get(name) != identity.get(name)]
            if not unlike:
                return replace(self, origin=origin, warnings=(*self.warnings, *self._warnings(session)))
            reread = session.format < CORRECTED and set(unlike) <= set(self.provenance.reread)
        if not reread or self.file != FILE:
            raise InputError(
                f"The store {self.folder} holds states of another study: its {unlike[0]} is "
                f"{kept.get(unlike[0], 'not set')}, not {identity.get(unlike[0], 'unset')}. "
                "It is left as it is. Give --store another folder."
            )
        warning = (
            f"A correction has changed how this model is read, so the states in {self.folder / FILE} are "
            f"solved again. That file is left as it is, and the new ones go to {_CORRECTED_FILE}."
        )
        warnings = () if (self.folder / _CORRECTED_FILE).exists() else (warning,)
        return replace(self, file=_CORRECTED_FILE, warnings=warnings)._tied_to(identity)

    def _warnings(self, session: "Session") -> Iterator[str]:
        if stale := session.count_stale():
            yield (
                f"The store {self.folder} was made before a correction that may change {stale:,} of its "
                "states. Those are solved again where they are needed, and never mixed with the new ones."
            )
        if others := [build for build in session.builds() if build != self.provenance.build]:
            yield (
                f"The store {self.folder} holds states from {others[0]}, and this is "
                f"{self.provenance.build}. They are reused, but may differ from its own. Give --store "
                "another folder to keep them apart."
            )

    @contextlib.contextmanager
    def connect(self) -> Iterator["Session"]:
        try:
            connection = sqlite3.connect(self.folder / self.file, _WAIT_FOR_WRITER_S, isolation_level=None)
            with contextlib.closing(connection):
                connection.execute(f"PRAGMA cache_size = -{_CACHE_KB}")
                if not self.durable:
                    connection.execute("PRAGMA synchronous = OFF")
                session = Session(self, connection)
                try:
                    yield session
                finally:
                    session.flush()
        except sqlite3.OperationalError as error:
            remedy = "The states so far are kept" if self.durable else "Name another place with --store"
            raise InputError(
                f"The store {self.folder} cannot be used: {error}. Check its free space and permissions. "
                f"{remedy}, and run again."
            ) from None
        except (sqlite3.DatabaseError, zlib.error) as error:
            raise self.damaged(error) from None

    def damaged(self, reason: object) -> InputError:
        return InputError(
            f"{self.folder / self.file} is damaged, or is no store of hydrorel's ({reason}). "
            "It is left as it is. Give --store another folder."
        )


class Session:
    def __init__(self, store: Store, connection: sqlite3.Connection) -> None:
        self._store = store
        self._sql = connection
        self._origin = store.origin.astype("<f8").view("<u8")
        self._unwritten: dict[bool, dict[bytes, tuple[int, bytes | None]]] = {False: {}, True: {}}
        self._flushed = time.monotonic()
        connection.create_function("is_stale", 1, store.provenance.is_stale)

    @property
    def format(self) -> int:
        return self._one("PRAGMA user_version")

    def about(self, identity: str) -> tuple[dict[str, str], Floats]:
        """What the store is tied to. A new one takes this identity."""
        if self._is_new():
            with self._transaction():
                if self._is_new():
                    self._upgrade()
                    self._sql.execute("INSERT INTO about VALUES (?, ?)", (identity, self._origin.tobytes()))
        if self._one("PRAGMA application_id") != APPLICATION_ID:
            raise self._store.damaged("it is another program's database")
        if not 1 <= (version := self.format) <= FORMAT:
            raise InputError(
                f"The store {self._store.folder} has format {version}, and this hydrorel reads up to "
                f"format {FORMAT}. Upgrade hydrorel, or give --store another folder."
            )
        try:
            identity, origin = self._sql.execute("SELECT identity, origin FROM about").fetchone()
            return dict(json.loads(identity)), np.frombuffer(origin, "<f8")
        except (TypeError, ValueError):
            raise self._store.damaged("it does not say what it holds") from None

    def count_stale(self) -> int:
        if self.format >= CORRECTED:
            return 0
        tables = (table for quick, table in _TABLES.items() if self._has_table(quick))
        return sum(self._one(f"SELECT count(*) FROM {table} WHERE {STALE}") for table in tables)

    def builds(self) -> list[str]:
        """Those that have solved its states, as far as its format says."""
        return (
            [] if self.format < CORRECTED else [name for (name,) in self._sql.execute("SELECT * FROM builds")]
        )

    def read(self, keys: Sequence[bytes], width: int, quick: bool) -> dict[bytes, Floats | None]:
        """None for a state that has no solution."""
        if not keys:
            return {}
        found = {key: (own_width, row) for key, own_width, row in self._select(keys, width, quick)}
        solved = {key: record for key, record in found.items() if record[1] is not None}
        rows = (_PACKINGS[quick].unpack(list(solved.values()), width) ^ self._origin[:width]).view("<f8")
        return dict.fromkeys(found) | dict(zip(solved, rows, strict=True))

    def write(self, keys: Sequence[bytes], rows: Floats, unsolved: Sequence[bytes], quick: Flags) -> None:
        """`quick` says which of the rows are a quick evaluator's own."""
        width = rows.shape[1]
        bits = np.ascontiguousarray(rows, "<f8").view("<u8") ^ self._origin[:width]
        for kind, packing in _PACKINGS.items():
            own = quick == kind
            packed = packing.pack(bits if own.all() else bits[own])
            self._unwritten[kind].update(
                zip(itertools.compress(keys, own), ((width, row) for row in packed), strict=True)
            )
        self._unwritten[False].update(dict.fromkeys(unsolved, (len(self._origin), None)))
        if not quick.any() or time.monotonic() > self._flushed + _WRITE_EVERY_S:
            self.flush()

    def flush(self) -> None:
        unwritten, self._unwritten = self._unwritten, {False: {}, True: {}}
        if not any(unwritten.values()):
            return
        with self._transaction():
            self._upgrade()
            self._sql.execute("INSERT OR IGNORE INTO builds VALUES (?)", (self._store.provenance.build,))
            for kind in filter(unwritten.get, unwritten):
                self._sql.executemany(
                    f"INSERT INTO {_TABLES[kind]} VALUES (?, ?, ?) ON CONFLICT (key) DO UPDATE "
                    "SET width = excluded.width, row = excluded.row WHERE excluded.width > width",
                    ((key, *record) for key, record in unwritten[kind].items()),
                )
        self._flushed = time.monotonic()

    def sample_set(self, family: str) -> bytes | None:
        found = self._sql.execute("SELECT pool FROM pools WHERE family = ?", (family,)).fetchone()
        return None if found is None else bytes(found[0])

    def replace_sample_set(self, family: str, old: bytes | None, new: bytes) -> None:
        """If another run has replaced `old` meanwhile, its set stands. The states of both are kept."""
        with self._transaction():
            if self.sample_set(family) == old:
                self._sql.execute("INSERT OR REPLACE INTO pools VALUES (?, ?)", (family, new))

    def _select(self, keys: Sequence[bytes], width: int, quick: bool) -> Iterator[Any]:
        unwritten = self._unwritten[quick]
        yield from ((key, *unwritten[key]) for key in keys if key in unwritten)
        keys = [key for key in keys if key not in unwritten]
        if not (keys and self._has_table(quick)):
            return
        current = f"AND NOT {STALE}" if self.format < CORRECTED else ""
        for first in range(0, len(keys), _KEYS_PER_QUERY):
            some = keys[first : first + _KEYS_PER_QUERY]
            chosen = f"width >= ? AND key IN ({','.join('?' * len(some))})"
            query = f"SELECT key, width, row FROM {_TABLES[quick]} WHERE {chosen} {current}"
            yield from self._sql.execute(query, (width, *some)).fetchall()

    def _has_table(self, quick: bool) -> bool:
        return not quick or self.format > 1

    def _upgrade(self) -> None:
        """Within a transaction. A store that is only read keeps its format."""
        for number in range(self.format, FORMAT):
            for statement in (*STEPS[number], f"PRAGMA user_version = {number + 1}"):
                self._sql.execute(statement)

    def _is_new(self) -> bool:
        return self._one("SELECT count(*) FROM sqlite_master") == 0

    def _one(self, query: str) -> int:
        return int(self._sql.execute(query).fetchone()[0])

    @contextlib.contextmanager
    def _transaction(self) -> Iterator[None]:
        self._sql.execute("BEGIN IMMEDIATE")
        with self._sql:
            yield
