"""MEADS: flush ports in the heat shield, each with a tube and a transducer."""

import math

import numpy as np

from scenarios import Scenario, Stream
from scenarios.common.constants import Array
from scenarios.config.schema.sensors import PressurePorts
from scenarios.models.aero.ports import load_port_table
from truthsim.common.draws import Draws
from truthsim.sensors.common.clock import sample_times
from truthsim.sensors.common.recursion import remember
from truthsim.trajectory.conditions import conditions
from truthsim.trajectory.flight import Flight

FINE_STEP = 0.01  # of the pressure history that the tubes filter


def lagged(pressure: Array, step: float, lag: float) -> Array:
    """A first-order lag, exact for a pressure that is linear between evenly spaced points."""
    if lag == 0.0:
        return pressure
    memory = math.exp(-step / lag)
    mean = lag / step * (1.0 - memory)
    rise = pressure - pressure[0]
    felt = (1.0 - mean) * rise + (mean - memory) * np.append(0.0, rise[:-1])
    remember(felt.reshape(-1, 1), memory)
    return np.asarray(pressure[0] + felt)


def _at_the_transducers(scenario: Scenario, sheet: PressurePorts, flight: Flight, time: Array) -> Array:
    table = load_port_table(scenario, sheet)
    last = time.max(initial=flight.start) + len(sheet.ports_m) * sheet.skew_s
    fine = np.arange(flight.start, last + 2.0 * FINE_STEP, FINE_STEP)
    air = conditions(flight, flight.at(fine)[0])
    alpha_total, windward = air.alpha_total, np.arctan2(air.air_velocity[:, 1], air.air_velocity[:, 2])
    columns = []
    for port in range(len(sheet.ports_m)):
        surface = air.pressure + air.dynamic_pressure * table.coefficient(
            port, air.mach, alpha_total, windward
        )
        columns.append(np.interp(time + port * sheet.skew_s, fine, lagged(surface, FINE_STEP, sheet.lag_s)))
    return np.column_stack(columns)


def measure(scenario: Scenario, sheet: PressurePorts, flight: Flight, draws: Draws) -> Stream:
    mortars = [
        flight.events.get(name, flight.end) for name, part in scenario.sequence().items() if part.canopy
    ]
    time = sample_times(sheet, flight.start, min([*mortars, flight.end]))
    true = _at_the_transducers(scenario, sheet, flight, time)
    each = (len(sheet.ports_m),)
    reading = true * (1.0 + draws.error("scale_factor", "1", sheet.scale_factor, each))
    reading += true**2 * draws.error("nonlinearity", "1/Pa", sheet.nonlinearity_per_pa, each)
    reading += draws.error("bias", "Pa", sheet.bias_pa, each) + draws.noise(
        "noise", sheet.noise_pa, true.shape
    )
    reading += np.outer(
        np.maximum(time, 0.0), draws.error("thermal_drift", "Pa/s", sheet.thermal_drift_pa_s, each)
    )
    for number, (start, strength) in enumerate(flight.shocks):
        struck = np.flatnonzero(time > start)[:1]
        reading[struck] += strength * draws.noise(f"spike_{number}", sheet.spike_pa, each)
    if sheet.range_pa and sheet.bits:
        step = sheet.range_pa / 2.0**sheet.bits
        reading = step * np.round(reading / step)
    return Stream(time, {"port_pressure": np.minimum(reading, sheet.range_pa or math.inf)})
