"""A trajectory's table in inertial axes, and the tests of whether it can stand for a flight.

A cubic spline joins the rows, and its error falls as the fourth power of the step. So a spline through every
other row misses the rows between by 16 times the error of the spline through them all.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.spatial.transform import Rotation

from scenarios import InputError, Scenario
from scenarios.common.constants import Array
from scenarios.config.schema.sensors import Imu
from scenarios.models.trajectory import TrajectoryTable

# Assumed: the error that the spline may have between rows, in m/s and rad, at all but this share of them.
VELOCITY_TOLERANCE, ATTITUDE_TOLERANCE, ABRUPT = 2e-3, 5e-5, 0.02
MOST_SAMPLES = 10  # of an IMU, between two rows
DRIFT = 0.5  # m/s, assumed: how far the position's rate may be from the velocity, at the median


class Samples(NamedTuple):
    """Inertial, with times from the entry. The quaternions keep one sign from row to row."""

    time: Array
    position: Array
    velocity: Array
    quaternion: Array
    gravitation: Array | None


def inertial_samples(scenario: Scenario, table: TrajectoryTable) -> Samples:
    time, given, rate = table.time - scenario.entry.time_s, table.quantities, scenario.planet.rotation_rad_s
    rate *= scenario.simulation.trajectory_frame == "planet"
    turned = Rotation.from_rotvec(np.outer(rate * time, [0.0, 0.0, 1.0]))
    position = turned.apply(given["position"])
    velocity = turned.apply(given["velocity"]) + np.cross([0.0, 0.0, rate], position)
    quaternion = (turned * Rotation.from_quat(given["quaternion"], scalar_first=True)).as_quat(
        scalar_first=True
    )
    quaternion[1:] *= np.cumprod(np.where(np.sum(quaternion[1:] * quaternion[:-1], axis=1) < 0.0, -1.0, 1.0))[
        :, None
    ]
    return Samples(
        time,
        position,
        velocity,
        quaternion,
        turned.apply(given["gravitation"]) if "gravitation" in given else None,
    )


def _needed_step(samples: Samples) -> float:
    time, step = samples.time, math.inf
    for values, tolerance in (
        (samples.velocity, VELOCITY_TOLERANCE),
        (2.0 * samples.quaternion, ATTITUDE_TOLERANCE),
    ):
        missed = np.linalg.norm(CubicSpline(time[::2], values[::2])(time[1:-1:2]) - values[1:-1:2], axis=1)
        spacing = 0.5 * (time[2::2] - time[:-2:2])
        excess = np.quantile(missed / 16.0, 1.0 - ABRUPT) / tolerance
        step = min(step, float(np.quantile(spacing, 0.9)) * excess**-0.25) if excess > 1.0 else step
    return step


def check_samples(scenario: Scenario, table: TrajectoryTable, samples: Samples) -> None:
    time, place, steps = samples.time, table.path, np.diff(samples.time)
    if not time[0] <= 0.0 < time[-1]:
        raise InputError(
            f"{place}: its times run from {table.time[0]:g} to {table.time[-1]:g} s, and entry.time_s is "
            f"{scenario.entry.time_s:g}. Set that to the table's time at the entry interface."
        )
    radius = np.linalg.norm(samples.position, axis=1) / (1e3 * scenario.site.radius_km)
    if not 0.99 < radius.min() <= radius.max() < 10.0:
        raise InputError(
            f"{place}: its positions are not about the planet's centre, above the site. Check their unit."
        )
    imus = scenario.sheets(Imu)
    by_rate = min((MOST_SAMPLES / sheet.rate_hz for sheet in imus.values()), default=math.inf)
    longest, by_motion = float(steps.max()), _needed_step(samples) if imus else math.inf
    if longest > 1.001 * by_rate or by_motion < math.inf:
        needed = min(by_rate, 0.8 * by_motion)
        needed = math.floor(needed / (unit := 10.0 ** math.floor(math.log10(needed))) + 1e-9) * unit
        raise InputError(
            f"{place}: its rows are up to {longest:.3g} s apart, which is too coarse for the IMU. Write it "
            f"with a step of {needed:g} s or less, and with all the digits of each number."
        )
    mean = 0.5 * (samples.velocity[1:] + samples.velocity[:-1])
    drift = float(
        np.median(np.linalg.norm(np.diff(samples.position, axis=0) / steps[:, None] - mean, axis=1))
    )
    if drift > DRIFT:
        raise InputError(
            f"{place}: its velocity is {drift:,.1f} m/s from the rate of its position. Give both in the "
            "same axes, and the velocity relative to those axes."
        )
