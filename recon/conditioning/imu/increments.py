"""Increments need their true intervals: each summed one is shared, and a doubtful interval is named."""

import math
from dataclasses import replace

import numpy as np

from recon.common.findings import Notes
from recon.conditioning.signals.clock import SamplingClock
from recon.conditioning.signals.edits import Edit
from recon.conditioning.signals.retiming import Retimed
from recon.conditioning.signals.samples import INCREMENTS, Edited
from recon.conditioning.signals.summed import share_summed
from scenarios import InputError, Stream
from scenarios.common.constants import Indices

REGULAR = 20  # gaps or rows
TINY = 0.1  # of the usual interval
REACH, FURTHEST = 8, 256  # a gap may be misplaced by this many times the tags' lateness, or this many rows
CURE = "Give the sensor's own count of samples as the time."


def _with_shared_increments(name: str, stream: Edited, reach: int, entry: float, notes: Notes) -> Edited:
    keys = [key for key in INCREMENTS if key in stream.data]
    order = np.unique(stream.time, return_index=True)[1]
    values = np.column_stack([stream.data[key] for key in keys])[order]
    if not (shared := share_summed(stream.time[order], values, reach)):
        return stream
    stream = stream.rows(order[shared.source])
    parts = dict(zip(keys, np.hsplit(shared.increments, len(keys)), strict=True))
    stream = replace(stream, time=shared.time, data={**stream.data, **parts})
    stream.flag(Edit.SUMMED, shared.summed)
    first, last = (shared.time[shared.summed[[0, -1]]] - entry).tolist()
    notes.repaired(
        f"the intervals of the increments of '{name}'",
        f"shared {shared.how_many:,} increments among the intervals that they cover",
        f"From {first:.1f} to {last:.1f} s, {shared.how_many:,} increments of '{name}' cover more than one "
        f"interval: they hold the rows that are missing before them. Each is shared among its intervals.",
        first,
        last,
    )
    return stream


def _refuse_bunched_increments(name: str, stream: Stream, entry: float) -> None:
    """A whole increment over a tiny interval would be read as a huge force."""
    time, rows = np.unique(stream.time, return_index=True)
    steps = np.diff(time)
    if len(steps) < REGULAR or not len(short := np.flatnonzero(steps < TINY * np.median(steps))):
        return
    size = np.nansum(
        [np.abs(stream.data[key][rows]).sum(axis=1) for key in INCREMENTS if key in stream.data], axis=0
    )
    first = short[0]
    if np.median(size[short + 1][:REGULAR]) > 0.3 * np.median(size[max(first - REGULAR, 0) : first + 1]):
        raise InputError(
            f"The time tags of '{name}' are bunched {time[first] - entry:.6g} s after the entry, where an "
            f"increment of the usual size has only {steps[first]:.2g} s, and no steady clock fits them. Give "
            f"the sensor's own count of samples as the time, or leave that stretch out with record.ignore."
        )


def _doubt_regular_gaps(name: str, rows: Indices, lost: Indices, notes: Notes) -> None:
    """A clock whose tick is nearly the sample interval skips one at regular times, though no row is lost."""
    if len(rows) > REGULAR and lost.max() == 1 and np.ptp(np.diff(rows)) <= 1:
        notes.suspect(
            f"the time tags of '{name}'",
            f"The tags of '{name}' skip an interval every {np.diff(rows).mean():.4g} rows. That is bridged "
            f"as a lost increment, but tags with too few digits look the same. If no row is lost, give the "
            f"row's number as the time, with a scale.",
        )


def with_true_intervals(name: str, stream: Edited, fit: Retimed | None, entry: float, notes: Notes) -> Edited:
    """`stream` is already on the clock that was `fit` to it, if any."""
    doubted, reach = fit.time[fit.doubtful] if fit else stream.time[:0], 0
    if np.ptp(steps := np.diff(stream.time)) >= 0.5 * steps.min():
        if fit and fit.stretches:
            reach = min(
                REACH * math.ceil(fit.furthest / min(own.interval for own in fit.stretches)), FURTHEST
            )
        stream = _with_shared_increments(name, stream, reach, entry, notes)
        _refuse_bunched_increments(name, stream, entry)
        rows, lost = SamplingClock(time := np.unique(stream.time), []).gaps
        _doubt_regular_gaps(name, rows, lost, notes)
        short = time[rows[lost < REGULAR]]
        for first, last in (
            [fit.time[own.rows][[0, -1]] for own in fit.stretches if own.buffered] if fit else []
        ):
            doubted = np.append(doubted, short[(short > first) & (short <= last)])
    if len(doubted):
        notes.suspect(
            f"the time tags of '{name}'",
            f"From {doubted.min() - entry:.1f} to {doubted.max() - entry:.1f} s the time tags of '{name}' "
            f"are too uneven to show just where increments are lost, or how many. {CURE}",
        )
    return stream
