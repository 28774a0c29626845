"""What each table holds of each sensor, and the joining of those pieces into streams."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from scenarios.common.constants import Array, Indices, Mask
from scenarios.common.errors import InputError
from scenarios.config.schema.sensors import Sampled
from scenarios.config.schema.sensors.imu import ACCELEROMETER
from scenarios.records.catalogue import PARTS, QUANTITIES, Part, default_name
from scenarios.records.record import Stream
from scenarios.records.remarks import LISTED, Remark, some_of
from scenarios.records.series import CLOSE, clash, clock_reset, stray_tags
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
    remarks: tuple[Remark, ...] = ()

    def later(self, shift: float) -> "Piece":
        return replace(self, time=self.time + shift, remarks=tuple(own.later(shift) for own in self.remarks))

    def rows(self, kept: Mask) -> "Piece":
        return replace(self, time=self.time[kept], data={name: own[kept] for name, own in self.data.items()})


def _measured(data: Mapping[str, Array]) -> Array:
    return np.column_stack(
        [values for name, values in data.items() if QUANTITIES[name].kind == "measurement"]
    )


def _check_times(source: Source, rows: Indices, time: Array, zero: float, values: Array, apart: int) -> None:
    """Refuse a clock reset, or two values at one time. The table's own tags are `time` plus `zero`."""
    held = ~np.isnan(values).all(axis=1)
    rows, time, both = rows[held], time[held], clash(time[held], values[held], apart)
    reset = clock_reset(time)
    if reset is None and both and both[1] > both[0] + 1:  # a reset onto the same ticks repeats a stretch
        back = np.flatnonzero(np.diff(time[: both[1] + 1]) < 0.0)
        again = np.isin(time[both[1] : both[1] + 3], time[: both[1]])
        reset = int(back[-1]) if len(back) == 1 and len(again) == 3 and again.all() else None
    if reset is not None:
        before, after = time[reset : reset + 2] + zero
        raise InputError(
            f"{source.place} {source.where(rows[reset + 1])}: time goes back from {before:.13g} s to "
            f"{after:.13g} s. If the counter wraps there, give its range as record.wraps_at. If the clock "
            f"was reset, split the file, and list each part under [record.tables.NAME] with its own epoch "
            f"and the same sensor."
        )
    if both:
        first, second = rows[list(both)]
        raise InputError(
            f"{source.place} {source.where(second)}: two different values at {time[both[0]] + zero:.13g} s, "
            f"here and in {source.where(first)}. Remove one, or write the time with more digits. If the "
            f"table holds two sensors, choose one with record.where."
        )


def _with_sound_tags(piece: Piece, source: Source, rows: Indices, zero: float) -> Piece:
    """With its single bad tags mended, and its other faults of time refused. `rows` are its rows in `source`.

    Neighbouring rows that still share a tag are left for conditioning, which fits the sensor's clock.
    """
    if not issubclass(piece.part.sheet, Sampled):
        _check_times(source, rows, piece.time, zero, _measured(piece.data), 0)
        return piece
    strays, remarks = stray_tags(piece.time, _measured(piece.data)), []
    for found, did, done in (
        (strays.moved, "placed them between their neighbours", "placed between its neighbours"),
        (strays.dropped, "left their rows out", "far from all the others, and is left out"),
    ):
        if len(found):
            places = [f"{source.where(rows[n])} ({piece.time[n] + zero:.13g} s)" for n in found[:LISTED]]
            text = f"{source.place}: a duplicate or corrupt time tag in {some_of(places, len(found))}."
            spans = tuple((time, time) for time in strays.time[found].tolist()) * (found is strays.moved)
            remarks.append(
                Remark(
                    text=f"{text} Each such row is {done}.",
                    cause=f"single time tags of '{piece.sensor}'",
                    action=did,
                    sensors=(piece.sensor,),
                    retimed=spans,
                )
            )
    piece = replace(piece, time=strays.time, remarks=tuple(remarks))
    if len(strays.dropped):
        kept = ~np.isin(np.arange(len(rows)), strays.dropped)
        piece, rows = piece.rows(kept), rows[kept]
    _check_times(source, rows, piece.time, zero, _measured(piece.data), CLOSE)
    return piece


def pieces_of(
    source: Source, time: Array, zero: float, data: dict[str, Array], sensor: str
) -> Iterator[Piece]:
    """Split a table by part. `sensor` names the table's first sensor; any other keeps its default name."""
    found = [part for part in PARTS if data.keys() & part.measurements]
    for part in found:
        own = {quantity.name: data[quantity.name] for quantity in part.quantities if quantity.name in data}
        named = sensor if sensor and part.sheet is found[0].sheet else default_name(part.sheet)
        piece, rows = Piece(source.place, named, part, time, own), np.arange(len(time))
        if (blank := np.asarray(np.isnan(_measured(own)).all(axis=1))).all():
            continue
        if (len(found) > 1 and blank.mean() > SLOWER) or not issubclass(part.sheet, Sampled):
            piece, rows = piece.rows(~blank), rows[~blank]
        yield _with_sound_tags(piece, source, rows, zero)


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
    overlap = (time >= low) & (time <= high)
    if uneven or clash(time[overlap], values[overlap]):
        raise InputError(
            f"{place}: both hold the {first.part.name} of '{first.sensor}' over one stretch, and they "
            "differ in their times or values. If they are two sensors, list each under [record.tables.NAME]. "
            "If the clock goes back between them, give each its own epoch there."
        )
    if np.array_equal(first.time, second.time):
        return Piece(
            place,
            first.sensor,
            first.part,
            first.time,
            {k: np.fmax(v[:count], v[count:]) for k, v in data.items()},
        )
    return Piece(place, first.sensor, first.part, time, data)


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
    alike: dict[tuple[str, str], list[Piece]] = {}
    for piece in sorted(pieces, key=lambda piece: piece.part.name != ACCELEROMETER):
        alike.setdefault((piece.sensor, piece.part.name), []).append(piece)
    found = {
        key: reduce(_joined, sorted(own, key=lambda piece: piece.time.min())) for key, own in alike.items()
    }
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
