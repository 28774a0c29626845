"""The truth model of a flush flow data system such as MEADS: ports in the heat shield, tubes and transducers.

    p_port = p + q (1 + e) C_p(Mach, total angle of attack, clock angle)
    tau p_t' = p_port - p_t
    y = (1 + g + s) p_t + c p_t^2 + bias + drift max(t, 0) + noise

p and q are the freestream static and dynamic pressures, C_p is the port table's, and e its relative error
(`scenarios.models.aero.port_errors`). p_t is the pressure at the transducer, behind a tube of time constant
tau. g is the scale-factor error that all ports share, s the port's own, c the nonlinearity, and t the time
from entry. Port k is sampled (k - 1) skews after its time tag, and the skew has one drawn error. Each event
adds a spike to one sample, and the converter rounds and saturates.

Assumes that tau does not vary with pressure. The record ends at the first mortar.
"""

import math

import numpy as np

from scenarios import Scenario, Stream
from scenarios.common.constants import Array
from scenarios.config.schema.sensors import PressurePorts
from scenarios.models.aero.port_errors import LOG_MACH, MACH_RANGE, place_root
from scenarios.models.aero.ports import load_port_table
from truthsim.common.draws import Draws
from truthsim.sensors.common.clock import sample_times
from truthsim.sensors.common.recursion import first_order_recursion
from truthsim.trajectory.conditions import conditions
from truthsim.trajectory.flight import Flight

FINE_STEP = 0.01  # of the pressure history that the tubes filter


def first_order_lag(pressure: Array, step: float, lag: float) -> Array:
    """A first-order lag, exact for a pressure that is linear between evenly spaced points."""
    if lag == 0.0:
        return pressure
    pole = math.exp(-step / lag)
    mean = lag / step * (1.0 - pole)
    rise = pressure - pressure[0]
    response = (1.0 - mean) * rise + (mean - pole) * np.append(0.0, rise[:-1])
    first_order_recursion(response.reshape(-1, 1), pole)
    return np.asarray(pressure[0] + response)


def _table_error(sheet: PressurePorts, mach: Array, draws: Draws) -> Array:
    """`[port, time]`: the relative error of the table's pressure coefficient."""
    root = place_root(sheet)
    processes = [
        draws.smooth(f"table_error_{n}", LOG_MACH, sheet.table_error_log_mach) for n in range(len(root))
    ]
    log_mach = np.log(np.clip(mach, *MACH_RANGE))
    return np.array([np.interp(log_mach, LOG_MACH, own) for own in sheet.table_error * root @ processes])


def _at_the_transducers(
    scenario: Scenario, sheet: PressurePorts, flight: Flight, time: Array, draws: Draws
) -> Array:
    table = load_port_table(scenario, sheet)
    skew = sheet.skew_s + float(draws.error("skew", "s", sheet.skew_sigma_s))
    last = time.max(initial=flight.start) + len(sheet.ports_m) * max(skew, 0.0)
    fine = np.arange(flight.start, last + 2.0 * FINE_STEP, FINE_STEP)
    flow = conditions(flight, flight.at(fine)[0])
    alpha_total, windward = flow.alpha_total, np.arctan2(flow.air_velocity[:, 1], flow.air_velocity[:, 2])
    columns = []
    for port, error in enumerate(_table_error(sheet, flow.mach, draws)):
        coefficient = table.coefficient(port, flow.mach, alpha_total, windward) * (1.0 + error)
        surface = flow.pressure + flow.dynamic_pressure * coefficient
        columns.append(np.interp(time + port * skew, fine, first_order_lag(surface, FINE_STEP, sheet.lag_s)))
    return np.column_stack(columns)


def measure(scenario: Scenario, sheet: PressurePorts, flight: Flight, draws: Draws) -> Stream:
    mortars = [
        flight.events.get(name, flight.end) for name, part in scenario.sequence().items() if part.canopy
    ]
    time = sample_times(sheet, flight.start, min([*mortars, flight.end]))
    true = _at_the_transducers(scenario, sheet, flight, time, draws)
    each = (len(sheet.ports_m),)
    common = draws.error("common_scale_factor", "1", sheet.common_scale_factor)
    measured = true * (1.0 + common + draws.error("scale_factor", "1", sheet.scale_factor, each))
    measured += true**2 * draws.error("nonlinearity", "1/Pa", sheet.nonlinearity_per_pa, each)
    measured += draws.error("bias", "Pa", sheet.bias_pa, each) + draws.noise(
        "noise", sheet.noise_pa, true.shape
    )
    measured += np.outer(
        np.maximum(time, 0.0), draws.error("thermal_drift", "Pa/s", sheet.thermal_drift_pa_s, each)
    )
    for number, (start, strength) in enumerate(flight.shocks):
        first_after = np.flatnonzero(time > start)[:1]
        measured[first_after] += strength * draws.noise(f"spike_{number}", sheet.spike_pa, each)
    if sheet.range_pa and sheet.bits:
        step = sheet.range_pa / 2.0**sheet.bits
        measured = step * np.round(measured / step)
    return Stream(time, {"port_pressure": np.minimum(measured, sheet.range_pa or math.inf)})
