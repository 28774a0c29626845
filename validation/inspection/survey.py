"""One table's columns and clock, with each fault that shows in them."""

from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from recon.conditioning.signals.clock import BUNCHED, SamplingClock, sampling_clock
from recon.conditioning.signals.limits import find_overflow, find_plateaus
from recon.conditioning.signals.placeholders import find_placeholders
from recon.conditioning.signals.retiming import is_steady
from scenarios import InputError
from scenarios.common.constants import Array
from scenarios.common.units import UNITS
from scenarios.records.columns.clock import Times, read_times
from scenarios.records.columns.layout import Reading
from scenarios.records.columns.quantities import Columns
from scenarios.records.columns.sources import tables_in
from scenarios.records.wraps import find_wraps, range_in_words
from scenarios.tables.arrays import Source
from validation.common.words import listed, number
from validation.inspection import guesses

MOST_LABELS = 8  # values of a column that may name a sensor
RISING = 0.9  # of the steps of a column that may be the time
MOST_RATES, LEAST_RUN = 4, 5  # that are named, and the steps that make one
JITTER = 0.04  # of an interval, below which tags are called regular


class Column(NamedTuple):
    name: str
    unit: str
    values: Array | None  # None if they are no numbers
    ours: str  # the record's name for it, or ""
    guessed: bool  # whether that needs a line in the column map
    labels: list[str]  # its values, if they are few and take turns
    notes: list[str]


class Clock(NamedTuple):
    column: int
    unit: str
    unit_guessed: bool
    times: Times
    time: Array  # s from the first row, unwrapped
    notes: list[str]


@dataclass(frozen=True)
class Survey:
    path: Path
    place: str
    part: str
    rows: int
    columns: list[Column]
    clock: Clock | None
    why_no_clock: str


def _value_notes(values: Array) -> list[str]:
    given = values[np.isfinite(values)]
    notes = [f"{len(values) - len(given)} empty"] if len(given) < len(values) else []
    if len(np.unique(given)) <= MOST_LABELS:
        return notes + ["constant"] * (len(given) > 1 and not np.ptp(given))
    if (held := find_placeholders(values)).any():
        notes.append(f"{held.sum()} rows hold a placeholder, {values[held][0]:g}")
    given = values[np.isfinite(values) & ~held]
    if overflow := find_overflow(given):
        notes.append(f"overflows at {number(0.5 * overflow.span)}")
    else:
        notes += [
            f"a plateau at {number(own.level, 4)}, in {own.rows.sum()} rows" for own in find_plateaus(given)
        ]
    if (repeated := np.sum(np.diff(given) == 0.0) / max(len(given), 1)) > 0.3:
        notes.append(f"{100.0 * repeated:.0f} % repeat the row before")
    return notes


def _labels(cells: list[str]) -> list[str]:
    if not 1 < len(set(cells)) <= min(MOST_LABELS, len(cells) // 4):
        return []
    names, group = np.unique([cell.strip() for cell in cells], return_inverse=True)
    return [str(name) for name in names] if np.mean(np.diff(group) != 0) > 0.9 else []


def _column(source: Source, index: int, read: dict[int, str], taken: set[str]) -> Column:
    name, unit = source.headings[index]
    ours = read.get(index) or guesses.guessed_column(name, [own for own, _ in source.headings])
    try:
        values = source.numbers(index)
        notes = _value_notes(values)
    except InputError as error:
        values, notes = None, [str(error).removeprefix(source.place).lstrip(": ") if ours else "text"]
    labels: list[str] = []
    with suppress(InputError):
        labels = [] if ours else _labels(source.cells(index))
    notes += [f"takes turns between {listed(labels)}, as if it names a sensor"] * bool(labels)
    ours = "" if index not in read and ours in taken else ours
    taken.add(ours)
    return Column(name, unit, values, ours, index not in read, labels, notes)


def _rates(steps: Array) -> list[str]:
    """Those that hold for several rows running, the commonest first."""
    steps = steps[steps > 0.0]
    held = steps[1:][np.abs(np.diff(steps)) < JITTER * steps[1:]]
    held = held if len(held) else steps
    _, kind, counts = np.unique(
        np.round(np.log(held) / (5.0 * JITTER)), return_inverse=True, return_counts=True
    )
    common = [n for n in np.argsort(-counts) if counts[n] >= min(LEAST_RUN, counts.max())]
    return [f"{number(round(1.0 / held[kind == n].mean(), 6), 4)} Hz" for n in common]


def _tag_notes(time: Array) -> list[str]:
    steps = np.diff(time)
    notes = [
        f"{count} {text}"
        for count, text in ((np.sum(steps < 0.0), "tags go backwards"), (np.sum(steps == 0.0), "tags repeat"))
        if count
    ]
    if not (steps > 0.0).any():
        return notes
    tags = np.sort(time)
    clock = SamplingClock(tags, []) if (steady := is_steady(tags, JITTER)) else sampling_clock(tags)
    if not (steady or clock.stretches):
        return [f"uneven, at {number((len(time) - 1) / np.ptp(time))} Hz on average", *notes]
    rates = _rates(np.diff(clock.time))
    notes.insert(0, listed(rates[:MOST_RATES]) + " and other rates" * (len(rates) > MOST_RATES))
    if (late := float(np.abs(tags - clock.time).max())) > JITTER * np.median(np.diff(clock.time)):
        bursts = ", as they come in bursts" * bool(
            np.mean(np.diff(tags) < BUNCHED * np.diff(clock.time)) > 0.3
        )
        notes.append(f"tags are up to {number(1e3 * late)} ms from an even clock{bursts}")
    if len((gaps := clock.gaps)[0]):
        row = gaps[0][np.argmax(np.diff(tags)[gaps[0] - 1])]
        start, end = tags[row - 1 : row + 1] - time[0]
        longest = f"the longest from {start:.3f} to {end:.3f} s after the first row"
        notes.append(
            f"{len(gaps[0])} gap{'s' * (len(gaps[0]) > 1)} of {gaps[1].sum()} samples in all, {longest}"
        )
    return notes


def _clock(source: Source, column: Column, index: int) -> Clock:
    unit = column.unit or guesses.unit_in_name(column.name, "time")
    if guessed := column.values is not None and unit.partition(" since ")[0] not in UNITS["time"]:
        unit = guesses.time_unit_by_step(source.numbers(index, gaps=False))
    times = read_times(source, index, unit, None)
    time, notes = times.rest, []
    if not times.utc and (wraps := find_wraps(times.since(0), times.tick)):
        time = wraps.time
        often = f"{len(wraps.rows)} times, first " * (len(wraps.rows) > 1)
        period = range_in_words(wraps.period, times.tick)
        notes.append(f"wraps at {period}, {often}at {source.where(int(wraps.rows[0]))}")
    return Clock(index, unit, guessed, times, time - time[0], _tag_notes(time) + notes)


def _time_index(columns: list[Column]) -> int | None:
    """By its name, or else the first column that nearly always rises."""

    def rises(own: Column) -> bool:
        if own.values is None or len(own.values) <= 2:
            return False
        return bool(np.mean(np.diff(own.values) > 0.0) > RISING)

    ranks = [
        (own.ours != "time", not guesses.is_named_as_time(own.name), not rises(own), index)
        for index, own in enumerate(columns)
        if own.ours == "time" or (not own.ours and (guesses.is_named_as_time(own.name) or rises(own)))
    ]
    return min(ranks)[-1] if ranks else None


def _survey(path: Path, source: Source) -> Survey:
    read: dict[int, str] = {}
    with suppress(InputError):
        matched = Columns(source, Reading())
        read = {matched.index(ours): ours for ours in matched.found}
    taken = set(read.values())
    columns = [_column(source, index, read, taken) for index in range(len(source.headings))]
    rows = max((len(own.values) for own in columns if own.values is not None), default=0)
    clock, why_not = None, "No column looks like a time."
    if rows and (index := _time_index(columns)) is not None:
        try:
            clock = _clock(source, columns[index], index)
            columns[index] = columns[index]._replace(ours="time", notes=[])
        except InputError as error:
            why_not = str(error)
    return Survey(path, source.place, source.part, rows, columns, clock, why_not)


def surveys_of(path: Path) -> list[Survey]:
    if not (tables := tables_in(path)):
        raise InputError(f"{path}: found no table in it. Check that this is the file that you meant.")
    return [_survey(path, source) for source in tables]
