"""What each table holds of each sensor, and the joining of those pieces into streams."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from scenarios.common.constants import Array, Mask
from scenarios.common.errors import InputError
from scenarios.config.schema.sensors import Sampled
from scenarios.config.schema.sensors.imu import ACCELEROMETER
from scenarios.records.catalogue import PARTS, QUANTITIES, Part, default_name
from scenarios.records.record import Stream
from scenarios.records.series import clash, clock_reset
from scenarios.tables.arrays import Source

SLOWER = 0.4  # of a shared table's rows: a sensor that is blank in more has a rate of its own


@dataclass(frozen=True)
class Piece:
    """What one table holds of one part of a sensor."""

    place: str
    sensor: str
    part: Part
    time: Array
    data: dict[str, Array]

    def rows(self, kept: Mask) -> "Piece":
        return replace(self, time=self.time[kept], data={name: own[kept] for name, own in self.data.items()})


def _measured(data: Mapping[str, Array]) -> Array:
    return np.column_stack(
        [values for name, values in data.items() if QUANTITIES[name].kind == "measurement"]
    )


def _check_times(source: Source, time: Array, shown: Array, values: Array) -> None:
    """Refuse a clock reset, or two values at one time. `shown` is the time as the table has it."""
    rows = np.flatnonzero(~np.isnan(values).all(axis=1))
    time, both = time[rows], clash(time[rows], values[rows])
    reset = clock_reset(time)
    if reset is None and both and both[1] > both[0] + 1:  # a reset onto the same ticks repeats a stretch
        back = np.flatnonzero(np.diff(time[: both[1] + 1]) < 0.0)
        again = np.isin(time[both[1] : both[1] + 3], time[: both[1]])
        reset = int(back[-1]) if len(back) == 1 and len(again) == 3 and again.all() else None
    if reset is not None:
        before, after = rows[reset : reset + 2]
        raise InputError(
            f"{source.place} {source.where(after)}: time goes back from {shown[before]:.13g} s to "
            f"{shown[after]:.13g} s. Split the file, or correct the clock reset."
        )
    if both:
        first, second = rows[list(both)]
        raise InputError(
            f"{source.place} {source.where(second)}: two different values at {shown[first]:.13g} s, here and "
            f"in {source.where(first)}. Remove one, or write the time with more digits."
        )


def pieces_of(
    source: Source, time: Array, shown: Array, data: dict[str, Array], sensor: str
) -> Iterator[Piece]:
    """Split a table by part. `sensor` names the table's first sensor; any other keeps its default name."""
    found = [part for part in PARTS if data.keys() & part.measurements]
    for part in found:
        own = {quantity.name: data[quantity.name] for quantity in part.quantities if quantity.name in data}
        values = _measured(own)
        _check_times(source, time, shown, values)
        named = sensor if sensor and part.sheet is found[0].sheet else default_name(part.sheet)
        piece, blank = Piece(source.place, named, part, time, own), np.asarray(np.isnan(values).all(axis=1))
        shared = len(found) > 1 and blank.mean() > SLOWER
        if not blank.all():
            yield piece.rows(~blank) if shared or not issubclass(part.sheet, Sampled) else piece


def without_spans(piece: Piece, spans: Array) -> Piece:
    """Less the rows in each span, ends included, and those that go on repeating the last of them."""
    ignored = np.any((piece.time[:, None] >= spans[:, 0]) & (piece.time[:, None] <= spans[:, 1]), axis=1)
    if ignored.all():
        raise InputError(f"{piece.place}: its `ignore` leaves no row. Shorten it, or leave the table out.")
    values, rows = np.nan_to_num(_measured(piece.data)), np.arange(len(ignored))
    changed = np.append(True, np.any(values[1:] != values[:-1], axis=1))
    return piece.rows(~np.asarray(ignored[np.maximum.accumulate(np.where(changed | ignored, rows, 0))]))


def _joined(first: Piece, second: Piece) -> Piece:
    """Join two files of one sensor, which hold different stretches of the flight or different axes."""
    place, data = f"{first.place} and {second.place}", {}
    for name in first.data | second.data:
        like = first.data.get(name, second.data.get(name, first.time))
        sides = [
            own.data.get(name, np.full((len(own.time), *like.shape[1:]), np.nan)) for own in (first, second)
        ]
        if sides[0].shape[1:] != sides[1].shape[1:]:
            elements = getattr(QUANTITIES[name].components, "dimension", "column")
            raise InputError(
                f"{place}: they have different numbers of {elements}s. Give each file every column."
            )
        data[name] = np.concatenate(sides)
    time, count = np.append(first.time, second.time), len(first.time)
    values, low, high = (
        _measured(data),
        max(first.time.min(), second.time.min()),
        min(first.time.max(), second.time.max()),
    )
    shared = [np.unique(own.time[(own.time >= low) & (own.time <= high)]) for own in (first, second)]
    apart = not (np.isfinite(values[:count]).any(axis=0) & np.isfinite(values[count:]).any(axis=0)).any()
    uneven = not np.array_equal(shared[0], shared[1]) and not (apart and first.part.separable)
    if uneven and apart:
        raise InputError(
            f"{place}: the axes of one {first.part.name} must share their times. Resample one file."
        )
    if uneven or clash(time, values):
        raise InputError(
            f"{place}: both hold the {first.part.name} of '{first.sensor}' over one stretch, and they "
            "differ in their times or values. If they are two sensors, list each under [record.tables.NAME]."
        )
    if np.array_equal(first.time, second.time):
        return Piece(
            place,
            first.sensor,
            first.part,
            first.time,
            {k: np.fmax(v[:count], v[count:]) for k, v in data.items()},
        )
    order = np.argsort(time, kind="stable") if first.time.min() > second.time.min() else slice(None)
    return Piece(
        place, first.sensor, first.part, time[order], {name: own[order] for name, own in data.items()}
    )


def _of_one_kind(piece: Piece) -> Piece:
    """Where a piece has both rates and increments, keep the kind that covers all the other's samples."""
    for rate, increment in ((own.integral_of, own.name) for own in piece.part.quantities):
        if rate in piece.data and increment in piece.data:
            rates, increments = (np.isfinite(piece.data[name]) for name in (rate, increment))
            if (rates > increments).any() and (increments > rates).any():
                raise InputError(
                    f"{piece.place}: the {piece.part.name} is given partly as rates and partly as "
                    "increments. Give one kind throughout."
                )
            spare = increment if (rates > increments).any() else rate
            return replace(piece, data={name: own for name, own in piece.data.items() if name != spare})
    return piece


def merged(pieces: Iterable[Piece]) -> list[Piece]:
    """One piece for each sensor and part. The accelerometers come first, in the order of their files."""
    found: dict[tuple[str, str], Piece] = {}
    for piece in sorted(pieces, key=lambda piece: piece.part.name != ACCELEROMETER):
        key = piece.sensor, piece.part.name
        found[key] = _joined(found[key], piece) if key in found else piece
    for piece in found.values():
        if piece.part.sheet.SINGLE_TIME and np.ptp(piece.time):
            kind = piece.part.sheet.kind_name().replace("_", " ")
            raise InputError(
                f"{piece.place}: a {kind} is one point at one time, and this has more. Keep one row."
            )
    return [_of_one_kind(piece) for piece in found.values()]


def streams_of(pieces: Sequence[Piece]) -> dict[str, Stream]:
    """A part that is sampled at other times than the rest of its sensor gets a stream of its own."""
    streams: dict[str, Stream] = {}
    for piece in pieces:
        held = streams.get(piece.sensor)
        if held is None or np.array_equal(held.time, piece.time):
            streams[piece.sensor] = Stream(piece.time, {**(held.data if held else {}), **piece.data})
        else:
            streams[f"{piece.sensor}_{piece.part.name}"] = Stream(piece.time, piece.data)
    return streams
