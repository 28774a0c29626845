"""Two smoothers over a filter's tape. They solve one problem in two ways, and must agree."""

import numpy as np

from recon.estimation.algebra import add_noise, gather, inner, point_covariance, pull, push, times, transpose
from recon.estimation.layout import POINT, Blocks, Links
from recon.estimation.tape import Estimates, Tape
from scenarios.common.constants import Array, Indices
from scenarios.common.kernels import kernel


@kernel
def _improve(
    cross: Array, adjoint: Array, curvature: Array, value: Array, covariance: Array, work: Array
) -> None:
    """value += C lambda and covariance -= C Lambda C', where C is the value's covariance with the state."""
    for i in range(len(value)):
        value[i] += inner(cross[i], adjoint)
        times(curvature, cross[i], work)
        for j in range(i + 1):
            covariance[i, j] = covariance[j, i] = covariance[i, j] - inner(work, cross[j])


@kernel
def rauch_tung_striebel(links: Links, blocks: Blocks, node: Indices, tape: Tape, out: Estimates) -> None:
    """`out` holds the filter's estimates, with a copy of the whole covariance. `node` is each reading's.

    The recursion x + P Phi' P-^-1 (x_smoothed - x-) is carried in lambda = P^-1 (x_smoothed - x) and in
    Lambda = P^-1 (P - P_smoothed) P^-1, as Bryson, Frazier and Bierman arranged it. It then inverts nothing,
    so it holds for a singular P, and a step costs no more than one of the filter's.
    """
    size = tape.slopes.shape[1]
    column, curvature = np.zeros((size, 1)), np.zeros((size, size))
    adjoint, bent = column.reshape(size), np.empty(size)
    work, narrow_work = np.empty((POINT, size)), np.empty((POINT, 1))
    m = len(node) - 1
    for k in range(node[-1] if len(node) else -1, -1, -1):
        if k < node[-1]:
            pull(links, blocks, k, tape.jacobian[k], column, narrow_work)
            pull(links, blocks, k, tape.jacobian[k], curvature, work)
            transpose(curvature)
            pull(links, blocks, k, tape.jacobian[k], curvature, work)
        row, whole = tape.reported[k], tape.kept[k]
        if row >= 0:
            _improve(tape.gathered[row], adjoint, curvature, out.point[row], out.covariance[row], bent)
        if whole >= 0:
            filtered = tape.estimates.whole_covariance[whole]
            _improve(filtered, adjoint, curvature, out.whole_state[whole], out.whole_covariance[whole], bent)
        while m >= 0 and node[m] == k:
            if tape.used[m]:
                h, cross, variance = tape.slopes[m], tape.cross[m], tape.variance[m]
                surprise = (tape.innovation[m] - inner(cross, adjoint)) / variance
                times(curvature, cross, bent)
                half = 0.5 * (inner(cross, bent) / variance + 1.0) / variance
                for i in range(size):
                    adjoint[i] += h[i] * surprise
                    bent[i] = bent[i] / variance - half * h[i]
                for i in range(size):  # Lambda -= h bent' + bent h'
                    if h[i] != 0.0:
                        for j in range(size):
                            curvature[i, j] -= h[i] * bent[j]
                        for j in range(size):
                            curvature[j, i] -= h[i] * bent[j]
            m -= 1


def _solve_balanced(covariance: Array, information: Array, right: Array) -> Array:
    """(I + P Y)^-1 right, solved with each state in units of its own sigma."""
    sigma = np.sqrt(np.maximum(np.diag(covariance), 0.0))
    sigma[sigma == 0.0] = 1.0
    matrix = np.eye(len(sigma)) + covariance @ information * sigma / sigma[:, None]
    return np.asarray(np.linalg.solve(matrix, right / sigma[:, None]) * sigma[:, None])


def fraser_potter(links: Links, blocks: Blocks, node: Indices, tape: Tape, out: Estimates) -> None:
    """A backward information filter that starts from nothing, weighed against the forward one at each node.

    Y and y hold what the readings after a node say of the state's departure from the forward estimate there.
    So no reading, and no part of the prior, is counted twice. The tape must keep the whole state at every
    reported node. The work is in dense matrix products, which numpy does as fast as a kernel would.
    """
    size = tape.slopes.shape[1]
    information, vector, work = np.zeros((size, size)), np.zeros(size), np.empty((POINT, size))
    gathered, m = np.empty((out.point.shape[1], size)), len(node) - 1
    for k in range(node[-1] if len(node) else -1, -1, -1):
        transition, noise = np.eye(size), np.zeros((size, size))
        push(links, blocks, k, tape.jacobian[k], transition, work)
        add_noise(blocks, k, tape.noise[k], noise)
        softened = np.linalg.solve(np.eye(size) + information @ noise, np.column_stack([information, vector]))
        information, vector = transition.T @ softened[:, :-1] @ transition, transition.T @ softened[:, -1]
        information = 0.5 * (information + information.T)
        if (whole := tape.kept[k]) >= 0:
            forward = tape.estimates.whole_covariance[whole].copy()
            covariance = _solve_balanced(forward, information, forward)
            covariance = out.whole_covariance[whole] = 0.5 * (covariance + covariance.T)
            change = covariance @ vector
            out.whole_state[whole] += change
            if (row := tape.reported[k]) >= 0:
                shift = np.empty((len(gathered), 1))
                gather(links, k, change[:, None].copy(), shift)
                out.point[row] += shift[:, 0]
                gather(links, k, covariance, gathered)
                point_covariance(links, k, gathered, out.covariance[row])
        while m >= 0 and node[m] == k:
            if tape.used[m]:
                h, innovation, own = tape.slopes[m], tape.innovation[m], tape.own_variance[m]
                vector = (
                    vector
                    + information @ tape.cross[m] * innovation / tape.variance[m]
                    + h * innovation / own
                )
                information = information + np.outer(h, h / own)
            m -= 1
