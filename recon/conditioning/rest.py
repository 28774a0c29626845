"""A start at rest: how long the vehicle stands still, what its IMU reads meanwhile, and which way is up.

    mean specific force = -C' g        mean angular rate = C' Omega

C rotates body axes into planet-fixed ones. The first equation levels the vehicle, and the filters take both
as measurements. The rest lasts until a short mean of any channel leaves its level by more than its scatter
allows.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial.transform import Rotation

from recon.common.entry import EntryState
from recon.common.planet import GravityField, gravity_along
from recon.conditioning.imu.conditioned import ConditionedImu
from scenarios import InputError
from scenarios.common.constants import Array

BIN, FIRST_LOOK, MARGIN = (
    0.05,
    0.3,
    0.1,
)  # s: of a short mean, of the level's window, and kept clear of motion
MOVED = 6.0  # sigmas
STILL = np.repeat([0.02, math.radians(0.1)], 3)  # m/s2 and rad/s, assumed: the least sigma of a short mean
LONGEST, MOST_BLOCKS, SHORTEST_BLOCK = 600.0, 8, 5.0  # s of rest that are used, in so many means of so many s
TURNING = math.radians(2.0)  # rad/s, assumed: a rate beyond the gyros' errors that is no rest
TILT_SIGMA = math.radians(10.0)  # a wide prior, since the filters measure the tilt


@dataclass(frozen=True)
class Rest:
    start: float
    end: float
    time: Array  # the end of each block
    mean: Array  # a row for each block: specific force, and then angular rate
    sigma: Array


def _means(imu: ConditionedImu, edges: Array) -> tuple[Array, Array]:
    """Between the edges, each with the sigma that the data sheet gives it."""
    assert imu.rate is not None
    signals, start, end = (imu.force, imu.rate), edges[:-1], edges[1:]
    width = (end - start)[:, None]
    mean = np.hstack([own.between(own.mean, start, end) for own in signals]) / width
    variance = [own.between(own.noise, start, end) + 2.0 * own.jitter / own.interval for own in signals]
    return mean, np.sqrt(np.abs(np.hstack(variance))) / width


def _still_bins(bins: Array, look: slice) -> slice:
    """Those on both sides of the `look` that keep its level."""
    level = np.median(bins[look], axis=0)
    scatter = np.maximum(1.5 * np.median(np.abs(bins[look] - level), axis=0), STILL)
    for _ in range(3):  # the scatter is better known from all that was found to be still
        moved = np.any(np.abs(bins - level) > MOVED * scatter, axis=1)
        moved[1:] &= moved[:-1]  # one bin alone is a knock
        moved = np.roll(moved, -1) | moved
        first = int(np.flatnonzero(np.append(True, moved[: look.start]))[-1])
        stop = look.stop + int(np.argmax(np.append(moved[look.stop :], True)))
        level, scatter = bins[first:stop].mean(axis=0), np.maximum(bins[first:stop].std(axis=0), STILL)
    return slice(first, stop)


def _check(imu: ConditionedImu, mean: Array, sigma: Array, gravity: float) -> None:
    force, rate = np.linalg.norm(mean.reshape(2, 3), axis=1)
    triad = imu.sheet.accelerometer.triad
    if abs(force - gravity) > 0.1 * gravity + MOVED * math.hypot(triad.bias, sigma[:3].max()):
        found = f"a specific force of {force:.3g} m/s2, where gravity is {gravity:.3g}"
    elif rate > TURNING + MOVED * math.hypot(imu.gyro.bias, sigma[3:].max()):
        found = f"an angular rate of {math.degrees(rate):.3g} deg/s"
    else:
        return
    raise InputError(
        f"entry.at_rest: at entry.time_s the record's '{imu.name}' has {found}. Check its units, and give a "
        "time at which the vehicle stands still."
    )


def rest_of(imu: ConditionedImu, field: GravityField, position: Array) -> Rest:
    assert imu.rate is not None
    spans = np.vstack([imu.force.span, imu.rate.span])
    edges = np.arange(max(spans[:, 0].max(), -LONGEST), min(spans[:, 1].min(), LONGEST), BIN)
    count = round(FIRST_LOOK / BIN)
    stop = max(int(np.searchsorted(edges, 1e-9)) - 1, count)
    if len(edges) <= stop:
        raise InputError(f"entry.at_rest: the record's '{imu.name}' ends at entry.time_s. Check that time.")
    bins = _means(imu, edges)[0]
    still = _still_bins(bins, slice(stop - count, stop))
    start, end = float(edges[still.start]), float(max(edges[still.stop] - MARGIN, edges[stop]))
    blocks = np.linspace(start, end, int(np.clip((end - start) // SHORTEST_BLOCK, 1, MOST_BLOCKS)) + 1)
    mean, sigma = _means(imu, blocks)
    sigma = np.maximum(sigma, bins[still].std(axis=0) * np.sqrt(BIN / np.diff(blocks))[:, None])
    _check(imu, mean[-1], sigma[-1], float(np.linalg.norm(gravity_along(field, position[None]))))
    return Rest(min(start, 0.0), end, blocks[1:], mean, sigma)


def levelled(start: EntryState, rest: Rest, field: GravityField) -> EntryState:
    """With an attitude that turns the specific force upward. Its heading is arbitrary."""
    upward = -gravity_along(field, start.position[None])
    attitude = Rotation.align_vectors(upward, rest.mean[:, :3].mean(axis=0)[None])[0]
    return replace(start, planet_from_body=attitude, attitude_sigma=TILT_SIGMA)
