"""A stream's rows in time order, once each, with a slot for every sample that is missing."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.ndimage import median_filter

from recon.conditioning.signals.edits import REPLACED, Edit, Flags
from scenarios import InputError, Stream
from scenarios.common.constants import Array, Indices, Mask
from scenarios.config.schema.settings import LONGEST_FLIGHT
from scenarios.records.series import CLOSE, clash, clock_reset

INCREMENTS = ("delta_velocity", "delta_angle")
EXTRAS = ("acceleration_sigma", "gain_state", "filled")
SPARSE = 0.3  # s: samples further apart than this cannot follow the vehicle's motion or its events
EARLIEST = -900.0  # s from entry: rows before it are not read
MOST_SLOTS = 20_000_000


@dataclass(frozen=True, eq=False)
class Edited(Stream):
    """A stream whose tags have been mended, with each row's edits so far."""

    edits: Flags

    def flag(self, edit: Edit, where: Mask | Indices) -> None:
        self.edits[where] |= np.uint16(edit)

    def rows(self, rows: Indices) -> "Edited":
        if len(rows) == len(self.time) and (np.diff(rows) == 1).all():
            return self
        return Edited(self.time[rows], {key: own[rows] for key, own in self.data.items()}, self.edits[rows])


@dataclass(frozen=True)
class Samples:
    """A row for each slot and a column for each channel. Increments are held as mean rates."""

    time: Array  # from entry; for an increment, the end of its interval
    interval: Array  # since the slot before
    values: Array
    edits: Flags
    extras: dict[str, Array]  # the stream's `EXTRAS`, on the same slots
    increments: bool

    @property
    def good(self) -> Mask:
        return np.asarray((self.edits & REPLACED) == 0)

    def good_on(self, channel: int) -> Mask:
        return np.asarray((self.edits[:, channel] & REPLACED) == 0)

    @cached_property
    def centre(self) -> Array:
        """The time that each value stands for."""
        return self.time - 0.5 * self.interval if self.increments else self.time

    def flag(self, edit: Edit, where: Mask | Indices, channel: int | slice = slice(None)) -> None:
        self.edits[:, channel][where] |= np.uint16(edit)


def runs(mask: Mask) -> tuple[Indices, Indices]:
    """Where each run of true values starts, and where the first false one after it is."""
    changes = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    return changes[::2], changes[1::2]


def usual_spacing(steps: Array) -> Array:
    """The longer of the usual intervals before and after each step, so that a change of rate is no gap."""
    if steps.max() < 1.2 * steps.min():
        return steps
    centred = median_filter(steps, size=5, mode="mirror")
    index = np.arange(len(steps))
    return np.asarray(
        np.maximum(centred[np.maximum(index - 3, 0)], centred[np.minimum(index + 3, index[-1])])
    )


def _merge(time: Array, data: dict[str, Array], joins: Mask) -> tuple[Array, dict[str, Array], Indices]:
    """Average each row that `joins` marks with the one before it. Also returns each group's first row."""
    first = np.flatnonzero(~joins)
    count = np.diff(first, append=len(time))
    merged = {}
    for name, values in data.items():
        known = np.add.reduceat(np.isfinite(values), first, dtype=float)
        merged[name] = np.add.reduceat(np.nan_to_num(values), first) / np.where(known > 0.0, known, np.nan)
    return np.add.reduceat(time, first) / count, merged, first


def refuse_faulty_clock(time: Array, values: Array, name: str) -> None:
    """Refuse a clock reset, and two values at one time in rows that are not neighbours."""
    if (np.diff(time) > 0.0).all():
        return
    if (row := clock_reset(time)) is not None:
        raise InputError(
            f"The record's '{name}' goes back in time from {time[row]:.9g} to {time[row + 1]:.9g} s. Split "
            "the record, or correct the clock reset."
        )
    if rows := clash(time, values, CLOSE):
        raise InputError(
            f"The record's '{name}' has two different values at {time[rows[0]]:.9g} s. Remove one, or "
            "correct the clock."
        )


def tidy(
    stream: Stream, quantity: str, entry_time: float, name: str, latest: float = LONGEST_FLIGHT
) -> Samples:
    """One quantity of the stream `name`, sorted by time, with repeated rows merged and gaps flagged."""
    time = stream.time - entry_time
    late = time < np.maximum.accumulate(time)
    refuse_faulty_clock(stream.time, stream.data[quantity], name)
    order = np.argsort(time, kind="stable")
    order = order[(time[order] >= EARLIEST) & (time[order] <= latest)]
    if np.count_nonzero(np.diff(time[order])) < 7:
        held = f"runs from {stream.time.min():.9g} to {stream.time.max():.9g} s" if len(time) else "is empty"
        raise InputError(
            f"The record's '{name}' {held}, with fewer than 8 samples near the entry at {entry_time:.9g} s. "
            "Give entry.time_s on the record's clock."
        )
    wanted = (key for key in stream.data if key == quantity or key in EXTRAS)
    time, data = time[order], {key: stream.data[key].take(order, axis=0) for key in wanted}
    data[quantity][~np.isfinite(data[quantity])] = np.nan
    flags = np.where(late[order], Edit.REORDERED, 0).astype(np.uint16)
    if isinstance(stream, Edited):
        flags |= stream.edits[order]

    increments = quantity in INCREMENTS
    for closest in (0.0, 0.0 if increments else 0.02):
        steps = np.diff(time)
        joins = np.append(False, steps <= closest * usual_spacing(steps))
        if joins.any():
            flags[joins] |= np.uint16(Edit.MERGED)
            time, data, first = _merge(time, data, joins)
            flags = np.bitwise_or.reduceat(flags, first)

    steps = np.diff(time)
    parts = np.maximum(np.floor(steps / usual_spacing(steps) + 0.4), 1.0)
    if parts.sum() > MOST_SLOTS:
        raise InputError(
            f"The record's '{name}' spans over {MOST_SLOTS} sample intervals. Cut it to the entry."
        )
    rows = np.append(0, np.cumsum(parts.astype(np.intp)))
    slots = np.interp(np.arange(rows[-1] + 1), rows, time)
    edits = np.full((len(slots), data[quantity].shape[1]), Edit.GAP, dtype=np.uint16)
    edits[rows if len(slots) > len(time) else ...] = flags[:, None] | np.isnan(data[quantity]) * np.uint16(
        Edit.MISSING
    )
    if len(slots) > len(time):
        for key, values in data.items():
            data[key] = np.full((len(slots), *values.shape[1:]), np.nan)
            data[key][rows] = values
    interval = np.diff(slots, prepend=2.0 * slots[0] - slots[1])
    values = data.pop(quantity)
    samples = Samples(
        slots, interval, values / interval[:, None] if increments else values, edits, data, increments
    )
    if "filled" in data:
        samples.flag(Edit.FILLED, data["filled"] > 0.0)
    return samples
