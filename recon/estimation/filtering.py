"""The Kalman filter's forward pass, extended or unscented. It knows no sensor."""

import math
from typing import Any

import numpy as np

from recon.common.vectors import Quaternion, compose, from_rotation_vector, multiply, put
from recon.estimation.algebra import (
    add_noise,
    gather,
    inner,
    joseph,
    point_covariance,
    point_of,
    push,
    symmetrise_moved,
    through_blocks,
    times,
    transpose,
)
from recon.estimation.curvature import curve, turn_covariance, turn_slopes
from recon.estimation.layout import FORCE, MOVED, POINT, POSITION, TILT, Links, part, set_part
from recon.estimation.measurements.catalogue import observe
from recon.estimation.measurements.channel import TERMS
from recon.estimation.model import move
from recon.estimation.system import System
from recon.estimation.tape import Tape
from recon.estimation.unscented import SigmaPoints, unscented_move, unscented_observe
from scenarios.common.constants import Array, Mask
from scenarios.common.kernels import kernel

COMPLETED = -1


@kernel
def _on_the_state(
    links: Links, k: int, reading: Any, value: float, slopes: Array, state: Array, out: Array
) -> float:
    """h = G' slopes, and the reading's own terms. Returns the predicted `value` with those terms added.

    A gain error multiplies the prediction, not the reading, whose noise would bias it. What it does to the
    other slopes is left out: it is tiny, and would make an error that all sensors share seem observable.
    """
    for link in range(len(links.row)):
        out[links.column[link]] += links.weight[k, link] * slopes[links.row[link]]
    total = value
    for n in range(TERMS):
        weight = reading["weight"][n] * value ** reading["power"][n]
        out[reading["column"][n]] += weight
        total += weight * state[reading["column"][n]]
    return total


@kernel
def _fold_tilt(scales: Array, state: Array, attitude: Quaternion) -> Quaternion:
    """The attitude's error is multiplicative: it goes into the quaternion, and starts again from zero."""
    tilt = state[TILT] * scales[TILT], state[TILT + 1] * scales[TILT + 1], state[TILT + 2] * scales[TILT + 2]
    state[TILT] = state[TILT + 1] = state[TILT + 2] = 0.0
    return compose(from_rotation_vector(tilt), attitude)


@kernel
def _scale_step(scales: Array, input_noise: Array, jacobian: Array, noise: Array) -> None:
    """Put the Jacobian's rows into the state's units, and add the inputs' white noise to Q."""
    for i in range(MOVED):
        factor = 1.0 / scales[i]
        for j in range(POINT):
            jacobian[i, j] *= factor
    for i in range(MOVED):
        for j in range(i + 1):
            total = noise[i, j] / (scales[i] * scales[j])
            for n in range(len(input_noise)):
                total += jacobian[i, FORCE + n] * jacobian[j, FORCE + n] * input_noise[n]
            noise[i, j] = noise[j, i] = total


@kernel
def _keep(
    links: Links, k: int, state: Array, attitude: Quaternion, covariance: Array, point: Array, tape: Tape
) -> None:
    estimates, row, whole = tape.estimates, tape.reported[k], tape.kept[k]
    if row >= 0:
        for i in range(estimates.point.shape[1]):
            estimates.point[row, i] = point[i]
        put(estimates.attitude, row, attitude)
        gather(links, k, covariance, tape.gathered[row])
        point_covariance(links, k, tape.gathered[row], estimates.covariance[row])
    if whole >= 0:
        for i in range(len(state)):
            estimates.whole_state[whole, i] = state[i]
            for j in range(len(state)):
                estimates.whole_covariance[whole, i, j] = covariance[i, j]


@kernel
def run_filter(
    system: System, estimated: Mask, gate: float, sigma_points: SigmaPoints | None, tape: Tape
) -> int:
    """Fill the tape. Returns `COMPLETED`, or the reading at which the numbers stopped being numbers.

    A state that is not `estimated` gets no gain, as in Schmidt's filter. With `sigma_points` it is unscented.
    """
    model, links, blocks, readings = system.model, system.links, system.blocks, system.readings
    state, attitude, covariance = system.state.copy(), system.attitude, system.covariance.copy()
    size, scales = len(state), links.weight[0, :MOVED]
    point, slopes, moved = np.empty(POINT), np.empty(POINT), np.empty(MOVED)
    gain, work, narrow_work = np.empty(size), np.empty((POINT, size)), np.empty((POINT, 1))
    as_column, turning = state.reshape((size, 1)), np.empty((3, 3))
    m = 0
    for k in range(len(tape.reported)):
        anchor = multiply(scales[POSITION], part(state, POSITION))
        while m < len(readings) and readings[m]["node"] == k:
            reading, h, cross = readings[m], tape.slopes[m], tape.cross[m]
            point_of(links, k, state, point)
            slopes.fill(0.0)
            if sigma_points is None:
                curve(anchor, point, turning)
                value, scatter = observe(model.field, model.air, reading, attitude, point, slopes), 0.0
                turn_slopes(turning, slopes)
            else:
                gather(links, k, covariance, work)
                point_covariance(links, k, work, sigma_points.covariance)
                value, scatter = unscented_observe(
                    sigma_points, model, reading, anchor, attitude, point, slopes
                )
            innovation = reading["value"] - _on_the_state(links, k, reading, value, slopes, state, h)
            times(covariance, h, cross)
            tape.own_variance[m] = reading["variance"] + scatter
            variance = inner(h, cross) + tape.own_variance[m]
            tape.innovation[m], tape.variance[m] = innovation, variance
            if not (variance > 0.0 and math.isfinite(innovation + variance)):
                return m
            tape.used[m] = innovation**2 <= gate**2 * variance
            if tape.used[m]:
                for i in range(size):
                    gain[i] = cross[i] / variance if estimated[i] else 0.0
                    state[i] += gain[i] * innovation
                joseph(covariance, gain, cross, variance, work[0])
                if len(model.strapdown):
                    attitude = _fold_tilt(scales, state, attitude)
            m += 1

        point_of(links, k, state, point)
        _keep(links, k, state, attitude, covariance, point, tape)
        if tape.reported[k] >= 0:
            set_part(tape.anchor[tape.reported[k]], 0, anchor)
        jacobian, noise = tape.jacobian[k], tape.noise[k % len(tape.noise)]
        noise.fill(0.0)
        curve(anchor, point, turning)
        if sigma_points is None:
            attitude = move(model, k, attitude, point, moved, jacobian)
        else:
            gather(links, k, covariance, work)
            point_covariance(links, k, work, sigma_points.covariance)
            turn_covariance(turning, sigma_points.covariance)
            attitude = unscented_move(
                sigma_points, model, k, attitude, point, links.noise[k], moved, jacobian, noise
            )
        for i in range(MOVED):
            turn_slopes(turning, jacobian[i])
        _scale_step(scales, links.noise[k], jacobian, noise)
        for i in range(MOVED):
            state[i] = moved[i] / scales[i]
        through_blocks(blocks, k, False, as_column, narrow_work)
        push(links, blocks, k, jacobian, covariance, work)
        transpose(covariance)
        push(links, blocks, k, jacobian, covariance, work)
        symmetrise_moved(covariance)
        add_noise(blocks, k, noise, covariance)
    return COMPLETED
