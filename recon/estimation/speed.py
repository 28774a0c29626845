"""The sigma of the speed. Near a standstill it is not linear in the velocity, and depends on the true drift.

Without gyros the filter's velocity already rests on the wind, so the truth scatters about it. An inertial
velocity owes nothing to the wind, and the scenario says more of the drift than it does. That sizes the sigma,
and never changes the estimate.
"""

import math
from itertools import product

import numpy as np
from scipy.integrate import cumulative_trapezoid

from recon.common.planet import north_east_up
from recon.conditioning.record import ConditionedRecord
from recon.estimation.segments import after_canopy, engine_times, events_along
from recon.estimation.wind import mean_wind, prior_sigma
from recon.trajectory.motion import Trajectory
from scenarios.common.constants import Array, Mask

CURVED = 0.05  # quadrature is used where the velocity's sigma passes this share of the speed
SEEN = 3.0  # sigmas above which a drift is taken as real


def _quadrature(velocity: Array, covariance: Array, speed: Array) -> Array:
    places, weights = np.polynomial.hermite_e.hermegauss(5)
    grid, shares = (np.array(list(product(values, repeat=3))) for values in (places, weights / weights.sum()))
    values, vectors = np.linalg.eigh(covariance)
    other = velocity[:, :, None] + (vectors * np.sqrt(np.maximum(values, 0.0))[:, None]) @ grid.T
    return np.asarray((np.linalg.norm(other, axis=1) - speed[:, None]) ** 2 @ shares.prod(axis=1))


def speed_scatter(velocity: Array, covariance: Array, about: Array | None = None) -> Array:
    """The rms of |v + e| less `about`, which is |v| unless given."""
    speed = np.maximum(np.linalg.norm(velocity, axis=1), 1e-30)
    along = np.einsum("ki,kij,kj->k", velocity, covariance, velocity) / speed**2
    total, about = np.einsum("kii->k", covariance), speed if about is None else about
    variance = along + 0.5 * ((total - along) / speed) ** 2 + (speed - about) ** 2
    curved = total > (CURVED * speed) ** 2
    variance[curved] = _quadrature(velocity[curved], covariance[curved], about[curved])
    return np.asarray(np.sqrt(variance))


def without_own_error(velocity: Array, covariance: Array) -> Array:
    """An error that owes nothing to the true velocity adds its variance to each mean square."""
    variances, ways = np.linalg.eigh(covariance)
    parts = np.einsum("ki,kij->kj", velocity, ways)
    parts = np.copysign(np.sqrt(np.maximum(parts**2 - variances, 0.0)), parts)
    return np.asarray(np.einsum("kj,kij->ki", parts, ways))


def without_unseen_drift(level: Array, velocity: Array, covariance: Array) -> Array:
    """A gravity turn takes the drift out, so a drift within its own error is that error."""
    drift = np.einsum("kij,kj->ki", level, velocity)
    weight = np.linalg.pinv(level @ covariance @ level.transpose(0, 2, 1), hermitian=True)
    unseen = np.einsum("ki,kij,kj->k", drift, weight, drift) < SEEN**2
    return np.asarray(velocity - np.einsum("ki,kij->kj", drift * unseen[:, None], level))


def given_drift(
    level: Array, velocity: Array, covariance: Array, drift: Array, variance: Array
) -> tuple[Array, Array]:
    """The velocity and its covariance, if each horizontal part is also that of `drift` within `variance`."""
    cross = covariance @ level.transpose(0, 2, 1)
    gain = cross @ np.linalg.pinv(level @ cross + variance[:, None, None] * np.eye(2), hermitian=True)
    change = np.einsum("kij,kjn,kn->ki", gain, level, drift - velocity)
    return velocity + change, covariance - gain @ cross.transpose(0, 2, 1)


def share_left(time: Array, speed: Array, sink: Array, gravity: float) -> Array:
    """Of the first horizontal airspeed. Drag cannot turn a path; gravity steepens it at g sin(dive) / V."""
    steepened = cumulative_trapezoid(gravity * sink / speed**2, time, initial=0.0)
    return np.asarray(speed / speed[0] * np.exp(-steepened))


def _drift(
    conditioned: ConditionedRecord, time: Array, position: Array, velocity: Array, retro: Mask
) -> tuple[Array, Array]:
    """The wind, what is left of the entry's speed, and what rockets add by firing at the swing's angle."""
    scenario, radius, up = conditioned.scenario, np.linalg.norm(position, axis=1), north_east_up(position)[2]
    wind, climb = mean_wind(scenario, position), np.einsum("ki,ki->k", velocity, up)
    air = velocity - wind
    speed = np.maximum(np.linalg.norm(air, axis=1), 1.0)
    share = share_left(time, speed, np.abs(climb), conditioned.field.gm / radius[-1] ** 2)
    left = share[:, None] * (air[0] - climb[0] * up[0])
    variance = prior_sigma(scenario, np.maximum(radius - conditioned.field.site_radius, 0.0)) ** 2
    variance += np.sum(left**2, axis=1)
    if retro.any():
        swing = max(
            [part.canopy.swing_deg for part in scenario.segments.values() if part.canopy], default=0.0
        )
        braked = np.maximum.accumulate(climb[retro]) - climb[retro][0]
        variance[retro] += 0.5 * (math.radians(swing) * braked) ** 2
    return wind + left, variance


def speed_sigma(conditioned: ConditionedRecord, path: Trajectory, covariance: Array) -> Array:
    position, velocity = path.position.value, path.velocity.value
    if path.planet_from_body is None:
        return speed_scatter(velocity, covariance)
    events = events_along(conditioned, path)
    retro, turning = engine_times(conditioned, events, path.time)
    level, likely = np.stack(north_east_up(position)[:2], axis=1), velocity.copy()
    likely[turning] = without_unseen_drift(level[turning], velocity[turning], covariance[turning])
    sigma = speed_scatter(without_own_error(likely, covariance), covariance)
    adrift = after_canopy(conditioned, events, path.time) & ~turning
    if adrift.any():
        drift = _drift(conditioned, path.time[adrift], position[adrift], velocity[adrift], retro[adrift])
        known = given_drift(level[adrift], velocity[adrift], covariance[adrift], *drift)
        sigma[adrift] = speed_scatter(*known, np.linalg.norm(velocity[adrift], axis=1))
    return sigma
