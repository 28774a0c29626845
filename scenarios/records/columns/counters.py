"""Tables whose time is a counter that wraps: inside one file, or between two.

Each file is unwrapped by itself first. It may then still be whole cycles from its place. Files of one sensor
are laid end to end. Another sensor's file takes the cycle in which it overlaps the accelerometer's.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Self

import numpy as np

from scenarios.common.constants import Array
from scenarios.common.errors import InputError
from scenarios.config.schema.sensors.imu import ACCELEROMETER
from scenarios.records.columns.clock import Times
from scenarios.records.columns.layout import Reading
from scenarios.records.columns.pieces import Piece
from scenarios.records.remarks import LISTED, Remark, some_of
from scenarios.records.wraps import extent, find_wraps, range_in_words, unwrapped
from scenarios.tables.arrays import Source

TOGETHER = 2.0  # s: files whose first counts are this close were started together
MOST_CYCLES = 1e6


@dataclass(eq=False)
class Counted:
    """One table's pieces, with what is known of its counter."""

    place: str
    reading: Reading
    count: Array  # s, as the table has them. Empty if it is no counter
    tick: float
    period: float = 0.0
    added: Array | float = 0.0  # to each row by unwrapping
    wraps: list[str] = field(default_factory=list)  # where
    unsure: list[str] = field(default_factory=list)  # where a long jump is
    zero: float = 0.0  # the time on the record's clock at which it counts zero
    shift: float = 0.0  # of the whole table, by whole cycles
    pieces: list[Piece] = field(default_factory=list)
    events: list[tuple[str, float, str]] = field(default_factory=list)  # name, time and place

    @classmethod
    def of(cls, source: Source, times: Times, reading: Reading) -> Self:
        count = times.since(0) - times.offset
        if times.utc or reading.wraps_at is False:
            return cls(source.place, reading, count[:0], times.tick)
        period = (reading.wraps_at or 0.0) * times.tick * (len(count) > 1)
        if period and not np.ptp(extent(count)) < period:
            raise InputError(
                f"{source.place}: its times span more than wraps_at = {reading.wraps_at:g}. Give the "
                f"counter's range in the unit of the time's column."
            )
        if not (found := unwrapped(count, period) if period else find_wraps(count, times.tick)):
            return cls(source.place, reading, count, times.tick)
        added = found.period * np.round((found.time - count) / found.period)
        places = [source.where(row) for row in found.rows.tolist()]
        unsure = [source.where(row) for row in found.unsure.tolist()]
        return cls(source.place, reading, count, times.tick, found.period, added, places, unsure)

    @property
    def span(self) -> tuple[float, float]:
        """Its first and last count, unwrapped. One corrupt tag does not move them far."""
        time = self.count + self.added + self.shift
        first, last = np.sort(time[:3]), np.sort(time[-3:])
        return float(first[(len(first) - 1) // 2]), float(last[len(last) // 2])

    @property
    def holds(self) -> set[tuple[str, str]]:
        return {(piece.sensor, piece.part.name) for piece in self.pieces}

    def remarks(self) -> list[Remark]:
        if not (self.wraps or self.shift):
            return []
        where = ["before its first row"] * (self.shift > 0.0) + self.wraps or ["after its last row"]
        added = np.broadcast_to(self.added + self.shift, self.count.shape)
        time = (self.count + added + self.zero)[added != 0.0]
        doubt = Remark(
            text=f"{self.place}: its time jumps at {some_of(self.unsure, len(self.unsure))}. On a counter "
            f"that wraps every {self.period:.6g} s, that may hide whole cycles, or be a reset. Split the "
            f"file there, and give each part its own epoch.",
            cause="a time counter that wraps",
            suspect=True,
        )
        return [doubt] * bool(self.unsure) + [
            Remark(
                text=f"{self.place}: its time is a counter that wraps at "
                f"{range_in_words(self.period, self.tick)} ({some_of(where[:LISTED], len(where))}). It is "
                f"unwrapped.",
                cause="a time counter that wraps",
                action="unwrapped it",
                sensors=tuple(dict.fromkeys(piece.sensor for piece in self.pieces)),
                retimed=((float(time.min()), float(time.max())),) if len(time) else (),
            )
        ]


def _period_between(tables: Sequence[Counted]) -> float:
    """The range of a counter that wraps just where one file of a sensor ends and the next begins."""
    for table in tables:
        own = sorted((other for other in tables if other.holds & table.holds), key=lambda other: other.span)
        hole = max((later.span[0] - earlier.span[1] for earlier, later in pairwise(own)), default=0.0)
        found = find_wraps(np.append(own[-1].count, own[0].count), table.tick) if hole > 0.0 else None
        if found and hole > 0.25 * found.period:  # else they follow one another as they are
            return found.period
    return 0.0


def _end_to_end(tables: list[Counted], period: float) -> None:
    """Order one sensor's files so that the steps between them are shortest. The earliest keeps its counts."""
    chain, others = tables[:1], tables[1:]
    while others:
        if same := [(own, to) for own in others for to in chain if np.array_equal(own.count, to.count)]:
            (table, twin), *_ = same  # other axes at the same times
            table.shift = twin.shift
            chain.insert(chain.index(twin), table)
        else:
            first, last = chain[0].span[0], chain[-1].span[1]
            lap = min(TOGETHER, 0.02 * period)  # by which two files may overlap
            after = [(own.span[0] - last + lap) % period for own in others]
            before = [(first - own.span[1] + lap) % period for own in others]
            if min(after) <= min(before):
                table = others[int(np.argmin(after))]
                table.shift = period * math.ceil((last - lap - table.span[0]) / period)
                chain.append(table)
            else:
                table = others[int(np.argmin(before))]
                table.shift = period * math.floor((first + lap - table.span[1]) / period)
                chain.insert(0, table)
        others.remove(table)
    earliest = chain[0].shift
    for table in chain:
        table.shift -= earliest


def _beside(tables: list[Counted], flight: tuple[float, float], period: float) -> None:
    """Move another sensor's files to the cycle in which most of their span lies within the `flight`."""
    first, last = min(own.span[0] for own in tables), max(own.span[1] for own in tables)
    if abs(first - flight[0]) < min(TOGETHER, 0.25 * period):
        return
    low, high = math.floor((flight[0] - last) / period), math.ceil((flight[1] - first) / period)
    shifts = period * np.arange(low, min(high, low + MOST_CYCLES) + 1)
    overlap = np.minimum(last + shifts, flight[1]) - np.maximum(first + shifts, flight[0])
    if np.count_nonzero(overlap > overlap.max() - 0.25 * period) > 1:
        raise InputError(
            f"{tables[0].place}: the record's counter wraps every {period:.9g} s, and this table fits more "
            f"than one of its cycles. List it under [record.tables.NAME] with an epoch of its own: the "
            f"record's, less {period:.9g} s for each wrap before its first row."
        )
    for table in tables:
        table.shift += float(shifts[overlap.argmax()])


def place_in_cycles(tables: Sequence[Counted]) -> None:
    """Set each table's `shift`. Tables share a counter if they have one epoch, and counts in its range."""
    for epoch in dict.fromkeys(table.reading.epoch for table in tables):
        shared = [own for own in tables if own.reading.epoch == epoch and len(own.count)]
        period = max((own.period for own in shared), default=0.0) or _period_between(shared)
        shared = [
            own for own in shared if own.period in (0.0, period) and np.median(np.abs(own.count)) < period
        ]
        sensors: list[list[Counted]] = []
        for table in sorted(shared, key=lambda own: all(part != ACCELEROMETER for _, part in own.holds)):
            table.period = period
            if group := next((group for group in sensors if group[0].holds & table.holds), None):
                group.append(table)
            else:
                sensors.append([table])
        for group in sensors:
            _end_to_end(group, period)
        if sensors and any(part == ACCELEROMETER for _, part in sensors[0][0].holds):
            flight = min(own.span[0] for own in sensors[0]), max(own.span[1] for own in sensors[0])
            for group in sensors[1:]:
                _beside(group, flight, period)
            zero = -sensors[0][0].zero  # the epoch's count, which may have been read after a wrap
            if (
                epoch is not None
                and zero >= 0.0
                and zero < flight[0] - TOGETHER
                and zero + period < flight[1]
            ):
                for table in shared:
                    table.shift -= period
