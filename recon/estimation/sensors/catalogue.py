"""The list of measurement models.

Each is a module with `channels(conditioned)`, which finds its measurements in a record, and `FUNCTIONS`, the
kernels that those channels name as their h.
"""

from collections.abc import Callable, Sequence

import numpy as np

from recon.common.vectors import Quaternion
from recon.conditioning.record import ConditionedRecord
from recon.estimation.dynamics.model import Dynamics
from recon.estimation.sensors import (
    barometer,
    doppler,
    gnss,
    landing_fix,
    ports,
    radar,
    radar_beams,
    rest,
    surface_pressure,
)
from recon.estimation.sensors.common import linear
from recon.estimation.sensors.common.channel import Channel
from recon.estimation.solvers.model import evaluate
from scenarios.common.constants import Array
from scenarios.common.kernels import implements, kernel

# At one time, they are taken in this order.
MODELS = (rest, gnss, barometer, doppler, ports, surface_pressure, radar, radar_beams, landing_fix)

FUNCTIONS = tuple(dict.fromkeys(function for model in (*MODELS, linear) for function in model.FUNCTIONS))
FEWEST = 10  # measurements, from which to tell that a channel is dead


def _by_number(functions: Sequence[Callable[..., float]]) -> Callable[..., float]:
    """A kernel that calls `functions[number]`. numba cannot index a list of kernels, so tests are nested."""
    first = functions[0]

    @kernel
    def last(
        dynamics: Dynamics,
        number: int,
        k: int,
        attitude: Quaternion,
        physical: Array,
        arguments: Array,
        jacobian: Array,
    ) -> float:
        return first(dynamics, k, attitude, physical, arguments, jacobian)

    if len(functions) == 1:
        return last
    others = _by_number(functions[1:])

    @kernel
    def chosen(
        dynamics: Dynamics,
        number: int,
        k: int,
        attitude: Quaternion,
        physical: Array,
        arguments: Array,
        jacobian: Array,
    ) -> float:
        if number == 0:
            return first(dynamics, k, attitude, physical, arguments, jacobian)
        return others(dynamics, number - 1, k, attitude, physical, arguments, jacobian)

    return chosen


implements(evaluate, Dynamics)(_by_number(FUNCTIONS))


def _alive(conditioned: ConditionedRecord, channel: Channel) -> bool:
    dead = len(channel.value) >= FEWEST and np.ptp(channel.value) <= 1e-9 * np.min(channel.sigma)
    if dead:
        conditioned.notes.repaired(
            channel.label,
            "left it out",
            f"The measurements of {channel.label} never change, so they are not used.",
        )
    return len(channel.value) > 0 and not dead


def channels_of(conditioned: ConditionedRecord) -> list[Channel]:
    """All that the record holds. Only the ports make the atmosphere a state, for other channels to use."""
    channels = [
        channel for model in MODELS for channel in model.channels(conditioned) if _alive(conditioned, channel)
    ]
    has_ports = any(channel.function in ports.FUNCTIONS for channel in channels)
    return [channel for channel in channels if has_ports or not channel.needs_atmosphere]
