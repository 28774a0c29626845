"""A stream's rows on its fitted sampling clock, where their values bear that clock out.

Uneven tags may be right: a sensor may sample unevenly. The values decide. A smooth signal lies on the line
through its neighbours only at its true times, and an increment is in proportion to its true interval.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from recon.conditioning.signals.clock import Stretch, sampling_clock
from recon.conditioning.signals.samples import INCREMENTS, SPARSE
from recon.conditioning.signals.slots import FEWEST
from scenarios.common.constants import Array, Indices, Mask

EXACT_FOR_RATES, EXACT_FOR_INCREMENTS = 0.04, 0.004  # of a step, assumed: tags this even are left as they are
JUMPS = 3  # single odd steps that an otherwise exact clock may have
TESTED = 5000  # rows
SURE = 4.0  # sigmas of a sign test


class Retimed(NamedTuple):
    order: Indices  # the rows in the order of their samples, less those that only repeat another
    time: Array  # of each of those
    moved: Mask  # those that moved by more than the tolerance
    furthest: float  # s: the most that one moved
    stretches: list[Stretch]
    doubtful: Indices  # increments among which rows may be lost unseen, since no steady clock fits them


def is_steady(tags: Array, tolerance: float) -> bool:
    """Whether tags rise evenly, within this part of a step, but for gaps, changes of rate and a few jumps."""
    steps = np.diff(tags)
    if len(steps) < 4 or steps.min() <= 0.0:
        return len(steps) < 4
    if steps.max() < (1.0 + tolerance) * steps.min():
        return True
    same = np.abs(np.diff(steps)) <= tolerance * steps[1:]
    single = np.flatnonzero(~np.append(False, same) & ~np.append(same, False))
    if len(single) > max(JUMPS, 0.1 * len(steps)):
        return False
    before, own, after = (steps[np.clip(single + n, 0, len(steps) - 1)] for n in (-1, 0, 1))
    parts = own / np.median(steps)
    whole = (np.abs(parts - np.round(parts)) <= tolerance) & (parts > 0.5)
    gap = own >= 1.6 * np.maximum(before, after)
    catches_up = (before > 2.0 * after) & (own > before) & (single > 0)  # a burst follows it
    odd = single[~whole & ~gap]
    late = np.isin(odd - 1, single) | np.isin(odd + 1, single)
    bursts = np.median(steps) < 0.5 * np.mean(np.minimum(steps, np.quantile(steps, 0.999)))
    return bool(len(odd) <= JUMPS and not (late.any() or catches_up.any() or (bursts and gap.sum() > JUMPS)))


def _roughness(time: Array, values: Array, rows: Indices, *, increments: bool) -> Array:
    """Each row's distance from the line through its neighbours, scaled so that noise gives the same."""
    steps = np.maximum([time[rows + n] - time[rows + n - 1] for n in (-1, 0, 1)], 1e-9)[..., None]
    before, own, after = (values[rows + n] for n in (-1, 0, 1))
    if increments:
        first, last = 0.5 * steps[1] / steps[0], 0.5 * steps[1] / steps[2]
    else:
        first = steps[2] / (steps[1] + steps[2])
        last = 1.0 - first
    return np.asarray(np.abs(own - first * before - last * after) / np.sqrt(1.0 + first**2 + last**2))


def _votes(tags: Array, time: Array, values: Array, rows: Indices, *, increments: bool) -> tuple[int, int]:
    """How many values are clearly smoother at these times than at their tags, and how many the reverse."""
    rows = rows[(rows >= 2) & (rows < len(tags) - 1)]
    rows = rows[:: len(rows) // TESTED + 1]
    tagged, fitted = (_roughness(own, values, rows, increments=increments) for own in (tags, time))
    alike = (values[rows] == values[rows - 1]) | (values[rows] == values[rows + 1])
    floor = np.where(
        alike & (not increments), np.inf, 1e-9 * np.abs(values[rows])
    )  # rounding favours any tags
    return int(np.sum(tagged > 3.0 * fitted + floor)), int(np.sum(fitted > 3.0 * tagged + floor))


def _outweighs(votes: int, others: int, least: float = 0.0) -> bool:
    return votes - others > max(min(SURE * (votes + others) ** 0.5, (votes + others) / 2.0), least)


def _in_sample_order(tags: Array, values: Array, tolerance: float) -> Indices | None:
    """None if the tags are steady once sorted. A logger writes in order, even where its tags cross."""
    order, steps = np.arange(len(tags)), np.diff(tags)
    if (steps > 0.0).all():
        return None if is_steady(tags, tolerance) else order
    by_tag = np.argsort(tags, kind="stable")
    same_tag, filled = np.diff(tags[by_tag]) == 0.0, np.nan_to_num(values[by_tag])
    repeats = same_tag & (filled[1:] == filled[:-1]).all(axis=1)
    if np.mean(same_tag & ~repeats) > 0.05:  # a coarse clock, on which a quiet signal's rows are alike
        repeats[:] = False
    kept = by_tag[np.append(True, ~repeats)]
    if is_steady(tags[kept], tolerance):
        return None
    in_file = np.sort(kept)
    return in_file if np.abs(np.searchsorted(in_file, kept) - np.arange(len(kept))).max() < FEWEST else kept


def retimed(tags: Array, measured: Mapping[str, Array]) -> Retimed | None:
    """None if the tags are steady, or if most of them follow no clock."""
    increments = [own for name, own in measured.items() if name in INCREMENTS]
    tolerance = EXACT_FOR_INCREMENTS if increments else EXACT_FOR_RATES
    if len(tags) < FEWEST or not measured or is_steady(tags, tolerance):
        return None
    values = np.column_stack(increments or list(measured.values()))
    if (order := _in_sample_order(tags, values, tolerance)) is None:
        return None
    tags, values = (
        (tags, values)
        if (np.diff(order) == 1).all() and len(order) == len(tags)
        else (tags[order], values[order])
    )
    clock, moved, stretches = sampling_clock(tags), np.zeros(len(tags), dtype=bool), []
    time, fitted = clock.time, moved.copy()
    if not increments and 2 * sum(own.rows.stop - own.rows.start for own in clock.stretches) < len(tags):
        return None  # it keeps no steady rate, and a few of its rows fit one by chance
    for stretch in clock.stretches:
        own = stretch.rows
        fitted[own], far = True, np.abs(time[own] - tags[own]) > tolerance * stretch.interval
        ayes, noes = _votes(tags, time, values, own.start + np.flatnonzero(far), increments=bool(increments))
        sparse = stretch.interval > SPARSE and not increments  # those are often chosen rows, and no clock's
        if far.any() and (
            _outweighs(ayes, noes) if sparse else not _outweighs(noes, ayes, SURE * values.shape[1])
        ):
            moved[own] = far
            stretches.append(stretch)
        else:
            time[own] = tags[own]
    doubtful = np.zeros(len(tags), dtype=bool)
    if increments:
        steps = np.diff(tags)
        uneven = np.flatnonzero(~fitted[2:] & (np.abs(np.diff(steps)) > 0.1 * np.abs(steps[1:]))) + 1
        ayes, noes = _votes(tags, np.arange(len(tags), dtype=float), values, uneven, increments=True)
        doubtful[uneven] = len(uneven) > FEWEST and _outweighs(ayes, noes)
        for stretch in stretches:
            doubtful[stretch.rows] = not stretch.counted
    return Retimed(order, time, moved, float(np.abs(time - tags).max()), stretches, np.flatnonzero(doubtful))
