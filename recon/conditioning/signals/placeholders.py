"""A placeholder: a value that a sensor writes while it has nothing to measure, such as 0 before its lock."""

import numpy as np

from scenarios.common.constants import Array, Mask

FEWEST, LONG = 3, 10  # rows of one value
JUMP = 10.0  # assumed: times the usual step of the measurements beside it
NEAR = 5  # steps
MOST_VALUES = 3


def _stands_apart(values: Array, held: Mask) -> bool:
    """Whether the measurements jump to this value and back. One that they pass through is real."""
    others = np.flatnonzero(~held)
    if len(others) < NEAR:
        return bool(held.sum() >= LONG and not values[held][0])
    borders = np.flatnonzero(held[1:] != held[:-1])
    steps = np.abs(np.diff(values[others]))
    near = np.clip(np.searchsorted(others, borders)[:, None] + np.arange(-NEAR, NEAR), 0, len(steps) - 1)
    moving = steps[steps > 0.0]
    usual = np.maximum(np.median(steps[near], axis=1), np.quantile(moving, 0.1) if len(moving) else np.inf)
    jumps = np.abs(values[borders + 1] - values[borders]) > JUMP * usual
    opens = held[:LONG].all() and len(moving) > 0.9 * len(steps) and usual[0] > 0.0
    return bool(jumps.mean() > 0.5 or (opens and np.ptp(values[others[:LONG]]) > 0.5 * LONG * usual[0]))


def find_placeholders(values: Array) -> Mask:
    """The rows of one channel, in time order, that hold one."""
    found = np.zeros(len(values), dtype=bool)
    rows = np.flatnonzero(np.isfinite(values))
    distinct, counts = np.unique(values[rows], return_counts=True)
    for n in np.argsort(-counts, kind="stable")[:MOST_VALUES]:
        held = values[rows] == distinct[n]
        if counts[n] >= FEWEST and _stands_apart(values[rows], held):
            found[rows[held]], rows = True, rows[~held]
    return found
