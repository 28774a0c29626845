"""Two sides on one axis: the points of the coarser, to which the finer is interpolated."""

from dataclasses import replace

import numpy as np

from recon.results.profile import first_descent
from scenarios import InputError
from scenarios.common.constants import Array
from scenarios.common.times import SAME_TIME, nearest_index
from scenarios.datasets.variables import VARIABLES
from validation.scoring.archive import EXPONENTIAL
from validation.scoring.comparison.side import MARKS, Side
from validation.scoring.resampling import Resampler, resampler

GAP = 5.0  # a table's step that is this many times both of its neighbours is a gap, and is not bridged


def _ordered(side: Side, axis: str) -> Side:
    """With its axis rising. Of several passes through a height the first is used, as in a profile."""
    along = side.values[axis]
    rows = np.flatnonzero(np.isfinite(along))
    if not len(rows):
        raise InputError(f"{side.place}: its {axis} has no value. Check the column.")
    time = side.values.get("time")
    if axis == "time":
        rows = rows[np.argsort(along[rows], kind="stable")]
        kept = rows[np.diff(along[rows], prepend=-np.inf) > SAME_TIME]
    else:
        if time is not None and np.isfinite(time[rows]).all() and not side.is_profile:
            rows = rows[np.argsort(time[rows], kind="stable")]
        elif along[rows[0]] < along[rows[-1]]:  # listed from the ground up
            rows = rows[::-1]
        kept = rows[first_descent(along[rows], np.ones(len(rows), dtype=bool))]
    notes = list(side.notes)
    if side.estimate is None and (dropped := len(along) - len(kept)):
        notes.append(f"{side.place}: {dropped} rows lack their {axis} or repeat one, and are left out.")
    return replace(side.rows(kept), notes=notes)


def _linear(own: Array, wanted: Array, *, bridging: bool) -> Resampler:
    nearest = nearest_index(own, wanted)
    between = np.flatnonzero((np.abs(own[nearest] - wanted) > SAME_TIME) & (len(own) > 1))
    left, steps = np.clip(np.searchsorted(own, wanted[between]) - 1, 0, len(own) - 2), np.diff(own)
    share = (wanted[between] - own[left]) / steps[left]
    if not bridging and len(steps) > 1:
        beside = np.pad(steps, 1)
        share[(steps > GAP * np.maximum(beside[:-2], beside[2:]))[left]] = np.nan
    return Resampler(
        nearest, between, np.column_stack([left, left + 1]), np.column_stack([1.0 - share, share])
    )


def _interpolated(side: Side, axis: str, wanted: Array) -> Side:
    """An estimate's history by cubics, as a truth's is. Sigmas, tables and profiles by straight lines."""
    own = side.values[axis]
    at = linear = _linear(own, wanted, bridging=side.estimate is not None)
    if side.estimate is not None and axis == "time" and "event_time" in side.estimate:
        shift = own[0] - float(side.estimate.time[0])
        at = resampler(own, wanted, side.estimate.event_time.values + shift)
    values = {}
    with np.errstate(all="ignore"):  # a singular angle has no finite sigma
        for name, value in side.values.items():
            if name == "quaternion":
                values[name] = at.attitude(value)
            elif name in EXPONENTIAL:
                values[name] = np.exp(at(np.log(value)))
            elif name in MARKS:
                values[name] = linear(value)
            else:
                values[name] = at(value, 360.0 if VARIABLES.get(name, "-")[0] == "degree" else None)
        sigmas = {name: linear(sigma.astype(float)) for name, sigma in side.sigmas.items()}
    return replace(side, values=values, sigmas=sigmas)


def aligned(first: Side, second: Side, axis: str) -> tuple[Array, Side, Side]:
    sides = _ordered(first, axis), _ordered(second, axis)
    axes = [side.values[axis] for side in sides]
    start, end = max(own[0] for own in axes) - SAME_TIME, min(own[-1] for own in axes) + SAME_TIME
    if start > end:
        unit, cure = ("s", "give --offset") if axis == "time" else ("m", "check its unit")
        spans = [
            f"{side.place} runs from {own[0]:.10g} to {own[-1]:.10g} {unit}"
            for side, own in zip(sides, axes, strict=True)
        ]
        raise InputError(
            f"{spans[0]}, and {spans[1]}, so they share no {axis}. Check that they are of one flight, "
            f"or {cure}."
        )
    points = min((own[(own >= start) & (own <= end)] for own in axes), key=lambda own: len(own) or np.inf)
    return points, _interpolated(sides[0], axis, points), _interpolated(sides[1], axis, points)
