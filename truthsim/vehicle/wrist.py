"""The wrist mode: the capsule rocks against the parachute's riser, hinged at the bridle's confluence.

    theta = (A / w_d) s(t / t_r) exp(-zeta w_n (t - t_r)) sin(w_d t)
    q = q_p * (cos(theta / 2), n sin(theta / 2))        f = R' f_p
    w = R' w_p + theta' n                               w' = R' w_p' - theta' n x R' w_p + theta'' n

theta is the capsule's rotation about the transverse axis n, and R its matrix. t counts from full inflation.
w_d is the mode's angular frequency, zeta its damping ratio, and w_n = w_d / sqrt(1 - zeta^2). s is a quintic
step from 0 to 1 over half a period t_r, at the end of which the rate is A; from then on theta is the free
response of a damped oscillator. q_p, w_p and f_p are the attitude, rate and specific force of the pendulum
that the equations of motion fly, and q, w and f those of the capsule.

Assumes a long, light riser. The confluence then swings and the centre of mass keeps its path, so the mode
changes no force in inertial axes. The frequency does not vary with the riser's tension.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.polynomial import Polynomial
from scipy.spatial.transform import Rotation

from scenarios.common.constants import Array
from scenarios.config.schema.vehicle import Canopy
from truthsim.common.draws import Draws
from truthsim.common.state import ATTITUDE, DELTA_ANGLE, DELTA_VELOCITY, RATE, three

STEP = Polynomial([0.0, 0.0, 0.0, 10.0, -15.0, 6.0])  # with no slope or curvature at 0 and 1
QUATERNION = slice(ATTITUDE, ATTITUDE + 4)


class Wrist(NamedTuple):
    start: float
    rate: float  # A
    frequency: float  # w_d
    damping: float
    axis: Array


def wrist_of(canopy: Canopy, deployed: float, draws: Draws) -> Wrist | None:
    """The mode of a canopy, if it has one. Its axis is drawn, and is body y in the nominal flight."""
    if not canopy.wrist_rate_deg_s:
        return None
    y, z = draws.noise("wrist_axis", 1.0, (2,)) if draws.active else (1.0, 0.0)
    return Wrist(
        deployed + canopy.delay_s + canopy.inflation_s,
        math.radians(canopy.wrist_rate_deg_s),
        math.tau * canopy.wrist_hz,
        canopy.wrist_damping,
        draws.keep("wrist_axis", "1", np.array([0.0, y, z]) / math.hypot(y, z)),
    )


def _angle(wrist: Wrist, time: Array) -> tuple[Array, Array, Array]:
    """theta, and its first and second derivatives."""
    since, rise = np.maximum(time - wrist.start, 0.0), math.pi / wrist.frequency
    pole = wrist.frequency * complex(-wrist.damping / math.sqrt(1.0 - wrist.damping**2), 1.0)
    wave = wrist.rate / wrist.frequency * np.exp(pole * since - pole.real * rise)
    step, slope, curvature = (STEP.deriv(n)(np.minimum(since / rise, 1.0)) / rise**n for n in range(3))
    return (
        (step * wave).imag,
        ((slope + step * pole) * wave).imag,
        ((curvature + 2.0 * slope * pole + step * pole**2) * wave).imag,
    )


def rocked(wrist: Wrist, time: Array, states: Array, derivatives: Array) -> tuple[Array, Array]:
    """The capsule's states and their derivatives, from the pendulum's. The two running integrals are left."""
    angle, angle_rate, angle_acceleration = (np.outer(own, wrist.axis) for own in _angle(wrist, time))
    rotation, states, derivatives = Rotation.from_rotvec(angle), states.copy(), derivatives.copy()
    carried = rotation.apply(states[:, three(RATE)], inverse=True)
    rate = carried + angle_rate
    attitude = Rotation.from_quat(states[:, QUATERNION], scalar_first=True) * rotation
    quaternion = attitude.as_quat(scalar_first=True)

    states[:, QUATERNION], states[:, three(RATE)] = quaternion, rate
    for part in (RATE, DELTA_VELOCITY):
        derivatives[:, three(part)] = rotation.apply(derivatives[:, three(part)], inverse=True)
    derivatives[:, three(RATE)] += angle_acceleration - np.cross(angle_rate, carried)
    derivatives[:, three(DELTA_ANGLE)] = rate
    derivatives[:, ATTITUDE] = -0.5 * np.sum(quaternion[:, 1:] * rate, axis=1)
    derivatives[:, three(ATTITUDE + 1)] = 0.5 * (quaternion[:, :1] * rate + np.cross(quaternion[:, 1:], rate))
    return states, derivatives
