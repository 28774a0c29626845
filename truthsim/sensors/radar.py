"""The truth model of a wide-beam radar altimeter.

    range = |r| - R_terrain + bias + noise
    range rate = (r . v) / |r| + bias + noise           positive up

r and v are the position and velocity of the centre of mass, and R_terrain is the terrain's radius straight
below. Each bias is constant and each noise is white. There are samples only below the lock height, and from
`from_segment` on; a two-state Markov chain drops some.

Assumes that the return comes from nadir, so neither attitude nor the terrain's slope enters.
"""

import numpy as np

from scenarios import Scenario, Stream
from scenarios.common.constants import Mask
from scenarios.config.schema.sensors import Radar
from truthsim.common.draws import Draws
from truthsim.common.state import POSITION, VELOCITY, three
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


def measure(scenario: Scenario, sheet: Radar, flight: Flight, draws: Draws) -> Stream:
    uncovered = flight.events.get(sheet.from_segment or "entry", np.inf if scenario.segments else 0.0)
    time = sample_times(sheet, min(uncovered, flight.end + 1.0), flight.end)
    states, _ = flight.at(time)
    height = height_above_terrain(flight, time, states)
    locked = height <= sheet.lock_height_m
    time, height, position = time[locked], height[locked], states[locked, three(POSITION)]
    vertical_speed = np.sum(position * states[locked, three(VELOCITY)], axis=1) / np.linalg.norm(
        position, axis=1
    )

    height += draws.error("bias", "m", sheet.bias_m) + draws.noise("noise", sheet.noise_m, time.shape)
    vertical_speed += draws.error("rate_bias", "m/s", sheet.rate_bias_m_s)
    vertical_speed += draws.noise("rate_noise", sheet.rate_noise_m_s, time.shape)
    kept = ~dropouts(sheet, len(time), draws)
    return Stream(time[kept], {"range": height[kept], "range_rate": vertical_speed[kept]})
