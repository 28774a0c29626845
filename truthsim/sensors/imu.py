"""The truth model of an IMU: accelerometers on lever arms, and gyros.

    f_sensor = f + w' x l + w x (w x l)

f is the specific force at the centre of mass, w the inertial angular rate, and l the accelerometer's position
from the centre of mass. The gyros sense w. Each event adds a damped oscillation of the mount, and
`common.triad` then adds the instrument errors.

Assumes a rigid body, and lever arms that stay the same across segments. Increments are plain integrals in
body axes over the interval that ends at the time tag, with no coning or sculling correction.
"""

import math

import numpy as np

from scenarios import Scenario, Stream
from scenarios.common.constants import Array
from scenarios.common.kernels import kernel
from scenarios.config.schema.sensors import Imu
from truthsim.common.draws import Draws
from truthsim.common.state import DELTA_ANGLE, DELTA_VELOCITY, RATE
from truthsim.common.vectors import cross, plus, vector_at
from truthsim.sensors.common.clock import sample_times
from truthsim.sensors.common.triad import as_increments, as_samples, with_analogue_errors
from truthsim.trajectory.flight import Flight
from truthsim.trajectory.integrator import Nodes, interpolate

RINGING_LIFETIMES = 25.0


@kernel
def _at_the_sensors(nodes: Nodes, lever_arms: Array) -> tuple[Array, Array]:
    """Running integrals and their rates, at each node: three accelerometers, then three gyros.

    At a point l the specific force is f + w' x l + w x (w x l). The middle term integrates to w x l, and
    the last by the trapezoid rule with its end correction.
    """
    total, value = np.empty((len(nodes.time), 6)), np.empty((len(nodes.time), 6))
    for axis in range(3):
        arm = vector_at(lever_arms[axis], 0)
        integral, centripetal, jerk = 0.0, 0.0, 0.0
        for k in range(len(nodes.time)):
            rate, angular_acceleration = vector_at(nodes.state[k], RATE), vector_at(nodes.rate[k], RATE)
            arm_velocity, tangential = cross(rate, arm), cross(angular_acceleration, arm)
            centripetal_before, jerk_before = centripetal, jerk
            centripetal, jerk = (
                cross(rate, arm_velocity)[axis],
                plus(cross(angular_acceleration, arm_velocity), cross(rate, tangential), 1.0)[axis],
            )
            size = nodes.time[k] - nodes.time[max(k - 1, 0)]
            integral += 0.5 * size * (centripetal + centripetal_before) - size**2 / 12.0 * (
                jerk - jerk_before
            )
            total[k, axis] = nodes.state[k, DELTA_VELOCITY + axis] + arm_velocity[axis] + integral
            value[k, axis] = nodes.rate[k, DELTA_VELOCITY + axis] + tangential[axis] + centripetal
            total[k, axis + 3], value[k, axis + 3] = nodes.state[k, DELTA_ANGLE + axis], rate[axis]
    return total, value


def _add_ringing(sheet: Imu, flight: Flight, time: Array, total: Array, value: Array, draws: Draws) -> None:
    """Each event rings the mount. The mount comes back to rest, so the ringing integrates to zero."""
    sizes = np.repeat(
        [sheet.accelerometer.triad.vibration, sheet.gyro.triad.vibration if sheet.gyro else 0.0], 3
    )
    pole = complex(-1.0 / sheet.vibration_decay_s, math.tau * sheet.vibration_hz)
    for number, (start, strength) in enumerate(flight.shocks):
        amplitude = strength * draws.noise(f"vibration_{number}", sizes, (6,))
        span = slice(*np.searchsorted(time, [start, start + RINGING_LIFETIMES * sheet.vibration_decay_s]))
        wave = np.exp(pole * (time[span] - start)) / pole.imag
        total[span] += np.outer(wave.imag, amplitude)
        value[span] += np.outer((pole * wave).imag, amplitude)


def measure(scenario: Scenario, sheet: Imu, flight: Flight, draws: Draws) -> Stream:
    time, interval = sample_times(sheet, flight.start, flight.end), 1.0 / sheet.rate_hz
    total, value = interpolate(
        flight.nodes.time, *_at_the_sensors(flight.nodes, sheet.accelerometer.lever_arms), time
    )
    _add_ringing(sheet, flight, time, total, value, draws)
    if sheet.output == "increment":
        time, value = time[1:], np.diff(total, axis=0) / interval

    parts = [
        ("accelerometer", sheet.accelerometer.triad, value[:, :3], "m/s2", "acceleration", "delta_velocity")
    ]
    if sheet.gyro:
        parts.append(("gyro", sheet.gyro.triad, value[:, 3:], "rad/s", "angular_rate", "delta_angle"))
    data = {}
    for name, triad, true, units, as_rate, as_increment in parts:
        own = draws.part(name)
        measured = with_analogue_errors(triad, true, interval, units, own)
        if sheet.output == "increment":
            data[as_increment] = as_increments(triad, measured, interval, units, own)
            continue
        data[as_rate], state = as_samples(triad, measured, interval, units, own)
        if len(triad.ranges) > 1:
            data["gain_state"] = state.astype(float)
    return Stream(time, data)
