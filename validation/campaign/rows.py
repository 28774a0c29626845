"""The tables of `campaign.sqlite`, and how a whole row is told from a damaged one.

SQLite has no checksums of its own. Release 0.1.0 stored none but zlib's, inside `digests`.
"""

import json
import sqlite3
import zlib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from validation.campaign.plan import MOST_RUNS
from validation.campaign.statistics.digest import decode

SCHEMA = """
CREATE TABLE plan (key TEXT PRIMARY KEY, value TEXT NOT NULL);
CREATE TABLE tables (path TEXT PRIMARY KEY, content BLOB NOT NULL);
CREATE TABLE runs (
    run INTEGER PRIMARY KEY, failed INTEGER, lost INTEGER, digests BLOB NOT NULL, checksum INTEGER
);
"""
DEFINING = ("scenario", "flown", "seed", "methods")  # the keys of `plan` that say what is flown
# Faults of the machine, or another process's lock. They say nothing of the file.
PASSING = (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED, sqlite3.SQLITE_FULL, sqlite3.SQLITE_CANTOPEN)


class Row(NamedTuple):
    run: int
    failed: int
    lost: int
    packed: bytes

    def checksum(self) -> int:
        return zlib.crc32(self.packed, zlib.crc32(f"{self.run} {self.failed} {self.lost} ".encode()))


def plan_checksum(values: Mapping[str, Any], tables: Mapping[str, bytes]) -> int:
    contents = sorted((path, zlib.crc32(content)) for path, content in tables.items())
    return zlib.crc32(json.dumps([[values[key] for key in DEFINING], contents]).encode())


def is_passing(error: sqlite3.Error) -> bool:
    return getattr(error, "sqlite_errorcode", 0) & 0xFF in PASSING


class Runs:
    """The table `runs`, read so that damage costs only the rows that it touches."""

    def __init__(self, database: sqlite3.Connection, methods: Sequence[str]) -> None:
        self._database, self._methods = database, list(methods)
        self.checked = len(database.execute("PRAGMA table_info(runs)").fetchall()) > len(Row._fields)

    def _select(self, query: str, *values: int) -> list[Any] | None:
        """None where the file is too damaged to say."""
        try:
            return self._database.execute(query, values).fetchall()
        except sqlite3.DatabaseError as error:
            if is_passing(error):
                raise
            return None

    def _is_whole(self, row: Row, checksum: Any) -> bool:
        try:
            if self.checked:
                return bool(row.checksum() == checksum)
            digests = decode(row.packed)
        except (zlib.error, LookupError, ValueError, TypeError):
            return False
        failed = any(digest.failure for digest in digests)
        flags_agree = row.failed == failed and row.lost in (0, failed)
        return flags_agree and [digest.method for digest in digests] == self._methods

    def within(self, span: range) -> Iterator[tuple[int, Row | None]]:
        """Each stored run of `span` in order, with its row, or with None if that is damaged."""
        columns = f"run, failed, lost, CAST(digests AS BLOB), {'checksum' if self.checked else 'NULL'}"
        found = self._select(f"SELECT {columns} FROM runs WHERE run >= ? AND run < ?", span.start, span.stop)
        numbers = [own[0] for own in found or ()]
        if found is not None and numbers == sorted({run for run in numbers if run in span}):
            for *values, checksum in found:
                yield values[0], row if self._is_whole(row := Row(*values), checksum) else None
        elif len(span) == 1:
            yield span.start, None
        else:
            yield from self.within(span[: len(span) // 2])
            yield from self.within(span[len(span) // 2 :])

    def end(self) -> int:
        """One past the highest run that is stored, as far as can be told."""
        highest = -1
        for order in ("ASC", "DESC"):  # damage ends a scan, so there is one from each end
            with suppress(sqlite3.DatabaseError):
                for (run,) in self._database.execute(f"SELECT run FROM runs ORDER BY run {order}"):
                    highest = run if highest < run < MOST_RUNS else highest
        return highest + 1

    def structure_is_whole(self) -> bool:
        return self._select("PRAGMA quick_check(1)") == [("ok",)]
