"""Iterated least squares for the state at the first node, in Desai's three forms (his 4.4 to 4.6).

The unknown is u, with state = prior + L u and L L' the prior's covariance. The trajectory follows from it
with no process noise. That noise is real all the same, so the weights allow for it, and the covariance is
that of the error which this solution truly makes, not the inverse of its normal matrix.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import qr, solve_triangular

from recon.estimation.algebra import gather, pull, push, times
from recon.estimation.fit import Fit, filtered
from recon.estimation.layout import POINT, Blocks, Links
from recon.estimation.system import System
from recon.estimation.tape import Estimates, Tape, blank_tape
from scenarios.common.constants import Array, Indices, Mask
from scenarios.common.kernels import kernel

MOST_ITERATIONS = 20
SETTLED = 0.01  # the last step changes no predicted reading by more than this share of its sigma
READINGS_AT_ONCE = 256


class Views(NamedTuple):
    """A matrix with a row for each state: as the point sees it where reported, and whole where kept."""

    point: Array
    whole: Array


@kernel
def _view(links: Links, k: int, tape: Tape, matrix: Array, out: Views) -> None:
    if tape.reported[k] >= 0:
        gather(links, k, matrix, out.point[tape.reported[k]])
    if tape.kept[k] >= 0:
        for i in range(len(matrix)):
            for j in range(matrix.shape[1]):
                out.whole[tape.kept[k], i, j] = matrix[i, j]


@kernel
def _add_outer(matrix: Array, left: Array, right: Array) -> None:
    for i in range(len(left)):
        for j in range(len(right)):
            matrix[i, j] += left[i] * right[j]


@kernel
def _forward(
    links: Links,
    blocks: Blocks,
    node: Indices,
    tape: Tape,
    gain: Array,
    matrix: Array,
    seen: Array,
    out: Views,
) -> None:
    """Carry `matrix` through the flight. Reading m sees h' matrix, and then adds (P h) gain[m]' to it."""
    work, m = np.empty((POINT, matrix.shape[1])), 0
    for k in range(len(tape.reported)):
        while m < len(node) and node[m] == k:
            times(matrix, tape.slopes[m], seen[m])
            if len(gain):
                _add_outer(matrix, tape.cross[m], gain[m])
            m += 1
        _view(links, k, tape, matrix, out)
        push(links, blocks, k, tape.jacobian[k], matrix, work)


@kernel
def _backward(links: Links, blocks: Blocks, node: Indices, tape: Tape, gain: Array, out: Views) -> None:
    """Add P Gamma, where Gamma is how the solution depends on the state through the later readings."""
    later = np.zeros((tape.slopes.shape[1], gain.shape[1]))
    work, m = np.empty((POINT, gain.shape[1])), len(node) - 1
    for k in range(len(tape.reported) - 1, -1, -1):
        pull(links, blocks, k, tape.jacobian[k], later, work)
        row, whole = tape.reported[k], tape.kept[k]
        for n in range(len(later)):
            if row >= 0:
                _add_outer(out.point[row], tape.gathered[row, :, n], later[n])
            if whole >= 0:
                _add_outer(out.whole[whole], tape.estimates.whole_covariance[whole, :, n], later[n])
        while m >= 0 and node[m] == k:
            _add_outer(later, tape.slopes[m], gain[m])
            m -= 1


def _carried(system: System, tape: Tape, gain: Array, matrix: Array) -> tuple[Array, Views]:
    count, node = matrix.shape[1], system.readings["node"].copy()
    seen = np.empty((len(node), count))
    views = Views(
        *(np.empty((*rows.shape[:2], count)) for rows in (tape.gathered, tape.estimates.whole_state))
    )
    _forward(system.links, system.blocks, node, tape, gain, matrix.copy(), seen, views)
    return seen, views


def _root(covariance: Array) -> Array:
    """With a column for each direction in which the prior has any doubt."""
    sigma = np.sqrt(np.diag(covariance))
    unit = np.where(sigma > 0.0, sigma, 1.0)
    values, vectors = np.linalg.eigh(covariance / np.outer(unit, unit))
    some = values > 1e-14
    return np.ascontiguousarray(sigma[:, None] * vectors[:, some] * np.sqrt(values[some]))


def seen_directions(design: Array, variance: Array) -> Array:
    """Those in which the readings fix u better than the prior does, as columns of one sigma each."""
    _, strength, directions = np.linalg.svd(design / np.sqrt(variance)[:, None], full_matrices=False)
    return np.asarray(directions[strength > 1.0].T / strength[strength > 1.0])


def gain_of(design: Array, variance: Array, form: str, seen: Array) -> Array:
    """K', where u = K y.

    `sequential` folds the readings into the prior's square-root information, a batch at a time. The other
    two have no prior, so they solve only in the directions that are `seen`.
    """
    if form != "sequential":
        scale = np.ones(len(design)) if form == "plain" else 1.0 / np.sqrt(variance)
        return np.asarray((seen @ np.linalg.pinv(design @ seen * scale[:, None]) * scale).T)
    information, weighted = np.eye(design.shape[1]), design / np.sqrt(variance)[:, None]
    for first in range(0, len(design), READINGS_AT_ONCE):
        stacked = np.vstack([information, weighted[first : first + READINGS_AT_ONCE]])
        information = qr(stacked, mode="r")[0][: len(information)]
    half = solve_triangular(information, (design / variance[:, None]).T, trans="T")
    return np.asarray(solve_triangular(information, half).T)


def _with_true_covariance(system: System, tape: Tape, design: Array, gain: Array, paths: Views) -> Estimates:
    """The error is w + Phi L ((I - K A) u - K (H w + v)), where w is what the process noise adds."""
    earlier, shared = _carried(system, tape, gain, np.zeros((len(system.state), gain.shape[1])))
    _backward(system.links, system.blocks, system.readings["node"].copy(), tape, gain, shared)
    unseen, pairs = np.eye(gain.shape[1]) - gain.T @ design, gain.T @ earlier
    solution = unseen @ unseen.T + gain.T @ (gain * tape.variance[:, None]) + pairs + pairs.T
    estimates = tape.estimates
    for covariance, path, cross in zip(
        (estimates.covariance, estimates.whole_covariance), paths, shared, strict=True
    ):
        half = (0.5 * path @ solution - cross) @ path.transpose(0, 2, 1)
        covariance += half + half.transpose(0, 2, 1)
    return estimates


def least_squares(
    system: System, reported: Indices, kept: Indices, width: int, estimated: Mask, form: str, gate: float
) -> tuple[Fit, bool]:
    """Also returns whether it settled. A considered parameter stays at its prior, and in the covariance."""
    size, count = len(system.state), len(system.readings)
    free = _root(system.covariance * np.outer(estimated, estimated))
    # What the estimated states share with the considered ones is a matter of the IMU's zero, and is let go.
    root = np.hstack([free, _root(system.covariance * np.outer(~estimated, ~estimated))])
    unknown, used = np.zeros(root.shape[1]), np.ones(count, dtype=bool)
    for iteration in range(MOST_ITERATIONS):
        trial = system._replace(state=system.state + root @ unknown, covariance=np.zeros((size, size)))
        tape = filtered(trial, blank_tape(system, reported, kept, width), np.zeros(size, dtype=bool), 0.0)
        design, paths = _carried(system, tape, np.empty((0, 0)), root)
        solved, considered = np.hsplit(design, [free.shape[1]])
        variance = tape.variance + np.sum(considered**2, axis=1)
        wanted, gain = tape.innovation + design @ unknown, np.zeros_like(design)
        if iteration < 2:  # and no later, lest a direction near the limit come and go for ever
            seen = seen_directions(solved, variance)
        gain[used, : free.shape[1]] = gain_of(solved[used], variance[used], form, seen)
        step = gain.T @ wanted - unknown
        unfixed = design - design @ (gain.T @ design)
        scatter = tape.variance + np.sum(unfixed**2, axis=1)
        scatter += np.sum(design @ (gain.T @ (gain * tape.variance[:, None])) * design, axis=1)
        passed = (tape.innovation - design @ step) ** 2 <= gate**2 * scatter
        settled = bool(np.all(np.abs(design @ step) <= SETTLED * np.sqrt(scatter)) and np.all(passed == used))
        if settled or iteration == MOST_ITERATIONS - 1:
            break
        unknown, used = unknown + step, passed if iteration else used
    estimates = _with_true_covariance(system, tape, design, gain, paths)
    return Fit(estimates, kept, tape.innovation, scatter, used, causal=False), settled
