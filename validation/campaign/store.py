"""A campaign's runs in SQLite. Each is one transaction, so a run is either whole or absent."""

import json
import sqlite3
import weakref
import zlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any, Self

from scenarios import InputError
from scenarios.config.loading import loads
from scenarios.datasets.files import DiskFullError, WriteError, check_version, provenance, replacing
from validation.campaign.code import CODE
from validation.campaign.plan import MOST_RUNS, Plan
from validation.campaign.rows import SCHEMA, Row, Runs, is_passing, plan_checksum
from validation.campaign.run import CampaignError, Outcome
from validation.campaign.statistics.digest import Digest, decode

NAME = "campaign.sqlite"
BATCH = 64  # runs read at once. Between batches the file is free for a writer
LOCK_TIMEOUT = 60.0  # s that a reader and a writer wait for each other
NAMED = 10  # damaged runs that a message lists


def _values_of(plan: Plan, requested: int) -> dict[str, Any]:
    values = provenance("campaign", plan.scenario) | {"flown": plan.flown.to_toml(), "seed": plan.seed}
    return values | {"synthetic": 1, "methods": plan.methods, "requested": requested, "code": CODE}


def _fill(
    database: sqlite3.Connection, values: dict[str, Any], tables: Mapping[str, bytes], rows: Iterable[Row]
) -> None:
    values = values | {"checksum": plan_checksum(values, tables)}
    database.executescript(SCHEMA)
    with database:
        database.executemany(
            "INSERT INTO plan VALUES (?, ?)", [(k, json.dumps(v)) for k, v in values.items()]
        )
        database.executemany("INSERT INTO tables VALUES (?, ?)", tables.items())
        database.executemany("INSERT INTO runs VALUES (?, ?, ?, ?, ?)", ((*r, r.checksum()) for r in rows))


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    """SQLite reports a full quota, and some full disks, as errors of input and output."""
    try:
        yield
    except sqlite3.Error as error:
        full = getattr(error, "sqlite_errorcode", 0) & 0xFF in (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR)
        raise (DiskFullError if full else WriteError)(path, str(error)) from None


@contextmanager
def _new_file(path: Path) -> Iterator[sqlite3.Connection]:
    with _writing(path), replacing(path) as scratch, closing(sqlite3.connect(scratch)) as database:
        database.execute("PRAGMA journal_mode = OFF")  # the file has its name only once it is whole
        yield database


def _batches(count: int) -> Iterator[range]:
    return (range(first, min(first + BATCH, count)) for first in range(0, count, BATCH))


def runs_named(runs: Sequence[int]) -> str:
    more = f" and {len(runs) - NAMED} more" if len(runs) > NAMED else ""
    return f"run{'s' * (len(runs) > 1)} {', '.join(map(str, runs[:NAMED]))}{more}"


class Store:
    """`requested` is how many runs the campaign should have. Any beyond it are kept, but not counted.

    `code` has the checksums of the code that flew them, and is empty in a store of release 0.1.0. `notices`
    are for whoever adds runs to it.
    """

    def __init__(self, database: sqlite3.Connection, place: str) -> None:
        self._database, self.place = database, place
        self.notices: list[str] = []
        weakref.finalize(self, database.close)
        with self._reading():
            values = {key: json.loads(value) for key, value in self._rows("SELECT key, value FROM plan")}
            check_version(values["format_version"], place)
            tables, release = dict(self._rows("SELECT path, content FROM tables")), values["edlrecon_version"]
            self._values, self._runs = values, Runs(database, values["methods"])
            if self._runs.checked and values["checksum"] != plan_checksum(values, tables):
                raise ValueError("its scenario, seed, methods or tables do not match their checksum")
            scenario, flown = (loads(values[key], f"{place}: its scenario") for key in ("scenario", "flown"))
            self.plan = Plan(scenario, flown, values["seed"], tuple(values["methods"]), tables, release)
            self.requested, self.code = min(int(values["requested"]), MOST_RUNS), dict(values.get("code", {}))

    @classmethod
    def temporary(cls, plan: Plan, requested: int) -> Self:
        """A store in a temporary file, which is deleted with the object."""
        database = sqlite3.connect("", check_same_thread=False)
        with _writing(Path("a temporary file")):
            _fill(database, _values_of(plan, requested), plan.tables, ())
        return cls(database, "the campaign")

    @classmethod
    def create(cls, folder: Path, plan: Plan, requested: int) -> Self:
        with _new_file(folder / NAME) as database:
            _fill(database, _values_of(plan, requested), plan.tables, ())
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
            if isinstance(error, sqlite3.Error) and is_passing(error):
                raise CampaignError(f"{self.place}: cannot be read just now ({error}). Try again.") from None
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
            self.requested = self._values["requested"] = runs

    def commit(self, run: int, outcome: Outcome) -> None:
        row = Row(run, int(outcome.failed), int(outcome.lost), outcome.packed)
        values = [*row, row.checksum()] if self._runs.checked else row
        self._write(f"REPLACE INTO runs VALUES ({', '.join('?' * len(values))})", values)

    def settled(self, runs: int) -> tuple[int, int]:
        """How many of the first `runs` need no more work, and how many of those failed."""
        done, failed = self._rows(
            "SELECT count(*), total(failed) FROM runs WHERE run < ? AND NOT lost", runs
        )[0]
        return done, int(failed)

    def missing(self) -> Iterator[int]:
        for span in _batches(self.requested):
            rows = self._rows(
                "SELECT run FROM runs WHERE run >= ? AND run < ? AND NOT lost", span[0], span.stop
            )
            yield from sorted(set(span) - {run for (run,) in rows})

    def _stored(self, count: int) -> Iterator[tuple[int, Row | None]]:
        for span in _batches(count):
            with self._reading():
                found = list(self._runs.within(span))
            yield from found

    def _all_stored(self) -> Iterator[tuple[int, Row | None]]:
        with self._reading():
            return self._stored(max(self.requested, self._runs.end()))

    @cached_property
    def damaged(self) -> list[int]:
        """The runs whose rows cannot be read, or do not match their checksums."""
        return [run for run, row in self._all_stored() if row is None]

    def is_whole(self) -> bool:
        with self._reading():
            return not self.damaged and self._runs.structure_is_whole()

    def repaired(self, folder: Path) -> "Store":
        """A new file with every whole run, since SQLite may refuse to write near damage. This one closes."""
        with _new_file(folder / NAME) as database:
            _fill(database, self._values, self.plan.tables, (row for _, row in self._all_stored() if row))
            self._database.close()
        store = Store.open(folder)
        named = [run for run in self.damaged if run < self.requested]
        absent = sorted(set(store.missing()) - set(named))  # damage to the index can hide a row
        store.notices.append(
            f"{self.place} was damaged{f' in {runs_named(named)}' if named else ''}. "
            + (f"It lacks {runs_named(absent)}. " if absent else "")
            + "Its whole runs are kept, and the others are flown again."
        )
        return store

    def digests(self) -> Iterator[tuple[int, list[Digest]]]:
        """In the order of the runs, so that sums over them do not depend on which finished first."""
        for run, row in self._stored(self.requested):
            if row is None:
                raise InputError(
                    f"{self.place}: it is damaged in {runs_named(self.damaged or [run])}. Give the command "
                    "that made the campaign again, which flies only what is damaged or missing."
                )
            with self._reading():
                digests = decode(row.packed)
            yield run, digests
