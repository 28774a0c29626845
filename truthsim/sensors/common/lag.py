"""A sensor in the airflow, whose output lags its input.

    lag dy/dt + y = x

It is solved exactly for an x that is linear over each short step, from y = x when the sensor is uncovered.
"""

import math
from collections.abc import Callable

import numpy as np

from scenarios import Scenario
from scenarios.common.constants import Array
from scenarios.config.schema.sensors import AirSensor
from truthsim.common.draws import Draws
from truthsim.sensors.common.clock import sample_times
from truthsim.sensors.common.recursion import first_order_recursion
from truthsim.trajectory.conditions import Conditions, conditions
from truthsim.trajectory.flight import Flight

LONGEST_STEP = 0.1  # s
SETTLING = 3.0  # time constants, from the uncovering to the first sample


def _uncovered(scenario: Scenario, sheet: AirSensor, flight: Flight) -> float:
    canopies = [name for name, segment in scenario.sequence().items() if segment.canopy and scenario.is_entry]
    name = sheet.from_segment or next(iter(canopies), None)
    return flight.start if name is None else flight.events.get(name, flight.end + 1.0)


def lagging(
    scenario: Scenario, sheet: AirSensor, flight: Flight, draws: Draws, sensed: Callable[[Conditions], Array]
) -> tuple[Array, Array]:
    """The sample times, and the output with the scale-factor error in it."""
    time = sample_times(sheet, _uncovered(scenario, sheet, flight), flight.end)
    lag = sheet.lag_s * max(1.0 + float(draws.error("lag", "1", sheet.lag_sigma)), 0.0)
    gain = 1.0 + draws.error("scale_factor", "1", sheet.scale_factor)
    if not lag or len(time) < 2:
        return time, gain * sensed(conditions(flight, flight.at(time)[0]))
    parts = math.ceil(1.0 / (sheet.rate_hz * LONGEST_STEP) - 1e-9)
    fine, step = np.linspace(time[0], time[-1], parts * (len(time) - 1) + 1, retstep=True)
    value, pole = sensed(conditions(flight, flight.at(fine)[0])), math.exp(-step / lag)
    behind = np.diff(value, prepend=value[0])[:, None] * lag / step * (1.0 - pole)
    first_order_recursion(behind, pole)
    kept = time >= time[0] + SETTLING * sheet.lag_s
    return time[kept], gain * (value - behind[:, 0])[::parts][kept]
