"""A campaign's runs in SQLite. Each is one transaction, so a run is either whole or absent."""

import json
import sqlite3
import weakref
import zlib
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any, Self

from scenarios import InputError
from scenarios.config.loading import loads
from scenarios.datasets.files import check_version, provenance, replacing
from validation.campaign.plan import Plan
from validation.campaign.run import CampaignError, Outcome
from validation.campaign.statistics.digest import Digest, decode

NAME = "campaign.sqlite"
BATCH = 64  # runs read at once. Between batches the file is free for a writer
LOCK_TIMEOUT = 60.0  # s that a reader and a writer wait for each other
SCHEMA = """
CREATE TABLE plan (key TEXT PRIMARY KEY, value TEXT NOT NULL);
CREATE TABLE tables (path TEXT PRIMARY KEY, content BLOB NOT NULL);
CREATE TABLE runs (run INTEGER PRIMARY KEY, failed INTEGER, lost INTEGER, digests BLOB NOT NULL);
"""


def _write_plan(database: sqlite3.Connection, plan: Plan, requested: int) -> None:
    values = provenance("campaign", plan.scenario) | {"flown": plan.flown.to_toml(), "seed": plan.seed}
    values |= {"synthetic": 1, "methods": plan.methods, "requested": requested}
    database.executescript(SCHEMA)
    with database:
        database.executemany(
            "INSERT INTO plan VALUES (?, ?)", [(k, json.dumps(v)) for k, v in values.items()]
        )
        database.executemany("INSERT INTO tables VALUES (?, ?)", plan.tables.items())


class Store:
    """`requested` is how many runs the campaign should have. Any beyond it are kept, but not counted."""

    def __init__(self, database: sqlite3.Connection, place: str) -> None:
        self._database, self.place = database, place
        weakref.finalize(self, database.close)
        with self._reading():
            values = {key: json.loads(value) for key, value in self._rows("SELECT key, value FROM plan")}
            check_version(values["format_version"], place)
            scenario, flown = (loads(values[key], f"{place}: its scenario") for key in ("scenario", "flown"))
            tables, release = dict(self._rows("SELECT path, content FROM tables")), values["edlrecon_version"]
            self.plan = Plan(scenario, flown, values["seed"], tuple(values["methods"]), tables, release)
            self.requested = int(values["requested"])

    @classmethod
    def temporary(cls, plan: Plan, requested: int) -> Self:
        """A store in a temporary file, which is deleted with the object."""
        _write_plan(database := sqlite3.connect("", check_same_thread=False), plan, requested)
        return cls(database, "the campaign")

    @classmethod
    def create(cls, folder: Path, plan: Plan, requested: int) -> Self:
        try:
            with replacing(folder / NAME) as scratch, closing(sqlite3.connect(scratch)) as database:
                _write_plan(database, plan, requested)
        except sqlite3.Error as error:
            raise InputError(f"{folder}: cannot be written ({error}). Choose another --out.") from None
        return cls.open(folder)

    @classmethod
    def open(cls, folder: Path) -> Self:
        address = f"{(folder / NAME).absolute().as_uri()}?mode=rw"
        try:
            database = sqlite3.connect(address, LOCK_TIMEOUT, check_same_thread=False, uri=True)
        except sqlite3.Error:
            raise InputError(f"{folder}: it has no readable {NAME}. Give a campaign's folder.") from None
        return cls(database, str(folder / NAME))

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except InputError:
            raise
        except (sqlite3.Error, zlib.error, LookupError, ValueError, TypeError) as error:
            raise InputError(
                f"{self.place}: not a campaign, or damaged ({error!s:.100}). Copy it again, or start anew in "
                "another folder."
            ) from None

    def _rows(self, query: str, *values: Any) -> list[Any]:
        with self._reading():
            return self._database.execute(query, values).fetchall()

    def _write(self, statement: str, values: Sequence[Any]) -> None:
        try:
            with self._database:
                self._database.execute(statement, values)
        except sqlite3.Error as error:
            raise CampaignError(
                f"{self.place}: cannot be written ({error}). The committed runs are safe. Make room on the "
                "disk, and give the same command again."
            ) from None

    def request(self, runs: int) -> None:
        if runs != self.requested:
            self._write("UPDATE plan SET value = ? WHERE key = 'requested'", [json.dumps(runs)])
            self.requested = runs

    def commit(self, run: int, outcome: Outcome) -> None:
        self._write(
            "REPLACE INTO runs VALUES (?, ?, ?, ?)", [run, outcome.failed, outcome.lost, outcome.packed]
        )

    def settled(self, runs: int) -> tuple[int, int]:
        """How many of the first `runs` need no more work, and how many of those failed."""
        done, failed = self._rows(
            "SELECT count(*), total(failed) FROM runs WHERE run < ? AND NOT lost", runs
        )[0]
        return done, int(failed)

    def _batches(self, columns: str) -> Iterator[tuple[range, list[Any]]]:
        for first in range(0, self.requested, BATCH):
            span = range(first, min(first + BATCH, self.requested))
            query = f"SELECT run, {columns} FROM runs WHERE run >= ? AND run < ? ORDER BY run"
            yield span, self._rows(query, span.start, span.stop)

    def missing(self) -> Iterator[int]:
        for span, rows in self._batches("lost"):
            yield from sorted(set(span) - {run for run, lost in rows if not lost})

    def digests(self) -> Iterator[tuple[int, list[Digest]]]:
        """In the order of the runs, so that sums over them do not depend on which finished first."""
        for _, rows in self._batches("digests"):
            for run, packed in rows:
                with self._reading():
                    digests = decode(packed)
                yield run, digests
