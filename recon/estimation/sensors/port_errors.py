"""The errors of the heat shield's ports, as parameters of the filters.

    z = bias + drift t + (1 + g + s) h + nonlinearity h^2 + e(M) (h - p) + (i k - clock error) dh/dt

for port i, counted from 0. The bias, the drift, the scale factor s and the nonlinearity are the port's own
(Karlgaard Eq. 21). All ports share the gain g, the skew's error k and the clock. e is the pressure table's
relative error (`scenarios.models.aero.port_errors`), as a sum of its principal modes with constant weights.

The static pressure p and the Mach number M are those of the first pass, and dh/dt is the measured one. The
errors of p and M leave -e dp + (de/dM) (h - p) dM, which is a Gauss-Markov process for each port.
"""

import numpy as np

from recon.airdata.sensed import oscillation_half_width
from recon.conditioning.ports import ConditionedPorts
from recon.estimation.dynamics.clocks import delay_terms, rate_half_width
from recon.estimation.sensors.common.channel import Channel, ErrorModel
from recon.estimation.setup import FilterSetup
from recon.estimation.state.parameters import Source, Term
from recon.estimation.state.processes import gauss_markov
from scenarios.common.constants import Array
from scenarios.models.aero.port_errors import mach_modes, place_root

GROUP = "port_errors"
TYPICAL_GAIN, TYPICAL_TABLE, TYPICAL_SKEW = 0.005, 0.01, 0.001  # two fractions, and s; assumed
FIRST_PASS_TIME = 100.0  # s, assumed: the correlation time of the first pass's errors
# The rms pressure of a mode of the table's error that is kept, over the noise of one sample. The mean of a
# flight's 2,000 samples is known about this well.
LEAST_MODE = 0.02


def _table_modes(ports: ConditionedPorts, setup: FilterSetup, port: int, mach: Array) -> Array:
    """`[time, mode]`: e at one port, for a `table_error` of 1.

    The modes in Mach number are turned so that the first hold the most pressure on this flight, and the rest
    are dropped. If the data sheet gives no error they are dormant, and a first pass has only a constant.
    """
    assert setup.air is not None
    sheet, air = ports.sheet, setup.air.first_pass
    by_mach = np.ones((len(mach), 1))
    if size := sheet.table_error or TYPICAL_TABLE * setup.smoothed:
        flown = mach_modes(air.mach.value, sheet.table_error_log_mach) * air.dynamic_pressure.value[:, None]
        squares, directions = np.linalg.eigh(flown.T @ flown / len(flown))
        count = max(np.count_nonzero(squares > (LEAST_MODE * ports.noise / size) ** 2), 1)
        by_mach = mach_modes(mach, sheet.table_error_log_mach) @ directions[:, ::-1][:, :count]
    return np.asarray(by_mach[:, :, None] * place_root(sheet)[port]).reshape(len(mach), -1)


def _pressure_rate(ports: ConditionedPorts, setup: FilterSetup, port: int, time: Array) -> Array:
    """dh/dt, from the port's own samples, smoothed at least as far as the capsule's oscillation allows."""
    imu = setup.conditioned.imu
    deceleration = np.maximum(-imu.force.between(imu.force.mean, time - 0.5, time + 0.5)[:, 0], 0.0)
    half_width = np.maximum(
        oscillation_half_width(setup.conditioned.capsule, deceleration), 2.0 * rate_half_width(deceleration)
    )
    return ports.rate_at(port, time, imu.entry_end, half_width)


def _first_pass_term(ports: ConditionedPorts, port: int, setup: FilterSetup, channel: Channel) -> Term:
    assert setup.air is not None
    air, sheet, flown = setup.air, ports.sheet, setup.epochs.time[setup.air.rows]
    of_pressure, of_mach = (
        np.interp(channel.time, flown, own)
        for own in (air.pressure_sigma, air.mach_sigma / air.first_pass.mach.value)
    )
    process = gauss_markov(setup.epochs.duration / FIRST_PASS_TIME)
    name = f"port {port + 1} table error, by the first pass"
    parameter = setup.parameters.add(GROUP, name, "1", sheet.table_error, process)
    return parameter, np.hypot(of_pressure, channel.value * of_mach / sheet.table_error_log_mach)


def port_errors(ports: ConditionedPorts, port: int, setup: FilterSetup, channel: Channel) -> ErrorModel:
    assert setup.air is not None
    sheet, add, time, key = ports.sheet, setup.parameters.add, channel.time, f"sensors.{channel.sensor}"
    sources = {
        "bias": Source(
            "the ports' zero offsets", f"{key}.bias_pa", max(sheet.bias_pa, ports.noise), steps=True
        ),
        "scale": Source("the ports' scale factors", f"{key}.scale_factor"),
        "nonlinearity": Source("the ports' nonlinearity", f"{key}.nonlinearity_per_pa"),
        "drift": Source("the ports' thermal drift", f"{key}.thermal_drift_pa_s"),
        "gain": Source("the ports' common gain", f"{key}.common_scale_factor", TYPICAL_GAIN),
        "skew": Source("the skew between the ports", f"{key}.skew_sigma_s", TYPICAL_SKEW),
        "table": Source("the ports' pressure table", f"{key}.table_error", TYPICAL_TABLE),
    }
    bias, scale, nonlinearity, drift = (
        add(GROUP, f"port {port + 1} {name}", units, sigma, source=sources[name])
        for name, units, sigma in (
            ("bias", "Pa", float(ports.zero_sigma[port])),
            ("scale", "1", sheet.scale_factor),
            ("nonlinearity", "1/Pa", sheet.nonlinearity_per_pa),
            ("drift", "Pa/s", sheet.thermal_drift_pa_s),
        )
    )
    gain = add(GROUP, "ports' common scale", "1", sheet.common_scale_factor, source=sources["gain"])
    skew = add(GROUP, "ports' skew", "s", sheet.skew_sigma_s, source=sources["skew"])

    air, flown = setup.air.first_pass, setup.epochs.time[setup.air.rows]
    mach, static = (np.interp(time, flown, own.value) for own in (air.mach, air.pressure))
    table: list[Term] = [
        (add(GROUP, f"port table, mode {n}", "1", sheet.table_error, source=sources["table"]), mode)
        for n, mode in enumerate(_table_modes(ports, setup, port, mach).T, 1)
    ]
    rate = _pressure_rate(ports, setup, port, time)
    return ErrorModel(
        bias=[
            (bias, 1.0),
            (drift, np.maximum(time, 0.0)),
            (skew, port * rate),
            _first_pass_term(ports, port, setup, channel),
            *delay_terms(setup.parameters, channel.sensor, sheet, time, rate),
            *((parameter, -static * mode) for parameter, mode in table),
        ],
        scale_factor=[(scale, 1.0), (gain, 1.0), *table],
        nonlinearity=[(nonlinearity, 1.0)],
    )
