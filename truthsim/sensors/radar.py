"""The truth model of a radar: a wide-beam altimeter, or narrow beams that are fixed to the body.

    nadir       range = |r| - R_terrain                 rate = (r . v) / |r|
    a beam      r + C l + range u is on the terrain     rate = -u . (v + C (w x l) - Omega x (r + C l))
    y = (1 + s) x + bias + noise                        for each range or rate x

r and v are the inertial position and velocity of the centre of mass, and R_terrain is the terrain's radius
straight below. C rotates body axes into inertial ones, w is the inertial angular rate, l the antenna's lever
arm, and Omega the planet's rotation. u = C M b is the true direction of the sheet's beam b, where M is the
antenna's misalignment. The scale-factor error s is the radar's; each beam has its own constant biases and
white noise. There are samples only below the lock height, and from `from_segment` on; a two-state Markov
chain drops some, on all beams at once.

Assumes beams of no width that all measure at the same instant. The rate is the Doppler shift of the point
that is hit, so the terrain's slope does not enter it.
"""

import math

import numpy as np
from scipy.spatial.transform import Rotation

from scenarios import Scenario, Stream
from scenarios.common.constants import Array, Mask
from scenarios.common.kernels import kernel
from scenarios.config.schema.sensors import Radar
from truthsim.common.draws import Draws
from truthsim.common.state import ATTITUDE, POSITION, RATE, VELOCITY, three
from truthsim.common.vectors import dot, unit, vector_at
from truthsim.environment.terrain import Ground, distance_to_ground, steepest_slope
from truthsim.sensors.common.clock import sample_times
from truthsim.trajectory.conditions import height_above_terrain
from truthsim.trajectory.flight import Flight


def dropouts(sheet: Radar, count: int, draws: Draws) -> Mask:
    """A two-state Markov chain with the sheet's share of lost samples and mean length of a loss."""
    recover = min(1.0, 1.0 / (sheet.dropout_s * sheet.rate_hz))
    lose = recover * sheet.dropout_fraction / (1.0 - sheet.dropout_fraction)
    lost, probability = np.zeros(count, dtype=bool), sheet.dropout_fraction
    for k, uniform in enumerate(draws.generator("dropouts").random(count)):
        lost[k] = uniform < probability
        probability = 1.0 - recover if lost[k] else lose
    return lost


@kernel
def _slant_ranges(
    ground: Ground, steepest: float, least_cosine: float, antenna: Array, beam: Array, out: Array
) -> None:
    for k in range(len(out)):
        origin, direction = vector_at(antenna[k], 0), vector_at(beam[k], 0)
        seen = -dot(unit(origin), direction) >= least_cosine
        out[k] = distance_to_ground(ground, steepest, origin, direction) if seen else math.nan


def _along_beams(
    sheet: Radar, flight: Flight, time: Array, states: Array, draws: Draws
) -> tuple[Array, Array]:
    """The true range and range rate, with a column for each beam, or as plain series if there is one."""
    attitude = Rotation.from_quat(states[:, ATTITUDE : ATTITUDE + 4], scalar_first=True).as_matrix()
    antenna = states[:, three(POSITION)] + attitude @ sheet.position_m
    velocity = states[:, three(VELOCITY)] - np.cross([0.0, 0.0, flight.world.planet.rotation], antenna)
    velocity += np.einsum("kij,kj->ki", attitude, np.cross(states[:, three(RATE)], sheet.position_m))
    misalignment = Rotation.from_rotvec(draws.error("misalignment", "rad", sheet.misalignment_rad, (3,)))

    origin, steepest = flight.planet_fixed(time, antenna), steepest_slope(flight.ground)
    least_cosine = math.cos(math.radians(sheet.max_incidence_deg))
    ranges, rates = np.empty((2, len(sheet.beams), len(time)))
    for number, in_body_axes in enumerate(misalignment.apply(sheet.directions)):
        beam = attitude @ in_body_axes
        direction = flight.planet_fixed(time, beam)
        _slant_ranges(flight.ground, steepest, least_cosine, origin, direction, ranges[number])
        rates[number] = -np.sum(beam * velocity, axis=1)
    rates[np.isnan(ranges)] = np.nan
    return (ranges.T, rates.T) if len(sheet.beams) > 1 else (ranges[0], rates[0])


def measure(scenario: Scenario, sheet: Radar, flight: Flight, draws: Draws) -> Stream:
    uncovered = flight.events.get(sheet.from_segment or "entry", np.inf if scenario.segments else 0.0)
    time = sample_times(sheet, min(uncovered, flight.end + 1.0), flight.end)
    states, _ = flight.at(time)
    height = height_above_terrain(flight, time, states)
    locked = height <= sheet.lock_height_m
    time, states = time[locked], states[locked]
    if sheet.beams:
        ranges, rates = _along_beams(sheet, flight, time, states, draws)
    else:
        ranges, position = height[locked], states[:, three(POSITION)]
        rates = np.sum(position * states[:, three(VELOCITY)], axis=1) / np.linalg.norm(position, axis=1)

    gain, each = 1.0 + draws.error("scale_factor", "1", sheet.scale_factor), ranges.shape[1:]
    ranges, rates = gain * ranges, gain * rates
    ranges += draws.error("bias", "m", sheet.bias_m, each) + draws.noise("noise", sheet.noise_m, ranges.shape)
    rates += draws.error("rate_bias", "m/s", sheet.rate_bias_m_s, each)
    rates += draws.noise("rate_noise", sheet.rate_noise_m_s, rates.shape)
    kept = ~dropouts(sheet, len(time), draws)
    return Stream(time[kept], {"range": ranges[kept], "range_rate": rates[kept]})
