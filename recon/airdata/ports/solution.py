"""The pressure method's global iteration (Karlgaard III.C.2, 3 and 5).

Each pass solves the port pressures for the flow state (`model`), integrates the resulting density for the
static pressure and so the Mach number (`atmosphere`), and fits the ports' errors to the residuals
(`calibration`). The next pass uses that Mach number as a pseudo-measurement. The passes end when the dynamic
pressure converges. Errors are then propagated through the same loop.
"""

from dataclasses import dataclass, replace

import numpy as np

from recon.airdata.flow import Air, Angles, Flow, Solution
from recon.airdata.ports.atmosphere import Atmosphere, atmosphere_along, smoothing_loss
from recon.airdata.ports.calibration import Calibration, calibrated, uncalibrated
from recon.airdata.ports.health import (
    FEWEST_PORTS,
    LOST_SECONDS,
    disagreeing_ports,
    first_guess,
    silent_ports,
)
from recon.airdata.ports.model import ALPHA, BETA, DYNAMIC, STATIC, MachAid, PortFit, PortModel, fit_ports
from recon.airdata.sensed import oscillation_half_width
from recon.common.uncertain import Uncertain, error, smooth_modes
from recon.conditioning.ports import ConditionedPorts
from recon.conditioning.record import ConditionedRecord
from recon.conditioning.signals.smoothing import WHITE_GAIN
from recon.trajectory.propagation import covariance_modes
from scenarios import InputError
from scenarios.common.constants import Array, Indices
from scenarios.common.times import count_until
from scenarios.models.aero.ports import load_port_table

WEAKEST, LEAST_PRESSURE = 40.0, 1.0  # the solution starts at this many sigmas, and no lower than this many Pa
MODEL_FLOOR = 1e-4  # assumed: relative error that smoothing and the lag leave in a pressure
FIRST_SOUND_SPEED, FIRST_SIGMA = 220.0, 0.3  # assumed in the first pass: m/s, and the relative sigma of p_s
# Assumed in later passes: the relative sigma of the hydrostatic pressure at its top, and its least value.
# They weight the Mach pseudo-measurement. Its errors reach the state as modes, in `_with_errors`.
TOP_SIGMA, STATIC_FLOOR = 0.2, 0.003
BRIDGED_VARIANCE = 100.0  # assumed: the factor by which the calibration deweights a bridged sample
NOISE_CORRELATION = 0.5  # assumed: smoothed noise's correlation length, as a fraction of its averaging time
# A time is unconverged if the last pass changed q by more than this fraction of q plus this many sigmas.
UNCONVERGED_CHANGE, UNCONVERGED_SIGMAS = 2e-3, 0.2
TOLERANCE, MOST_PASSES, ERROR_PASSES = 2e-5, 25, 3
NOISE_MODES = 6


@dataclass(frozen=True)
class PortSolution:
    solution: Solution
    ports: ConditionedPorts
    used: Indices
    failed: dict[int, str]
    first: PortFit
    last: PortFit
    calibration: Calibration
    static_pressure: Uncertain  # straight from the least squares


def _usable_rows(
    ports: ConditionedPorts, flow: Flow, end: float, half_width: Array
) -> tuple[slice, Array, Array]:
    """The nodes at which the ports are well above their noise, with the pressures and variances there."""
    spans = ports.signal.span[np.isfinite(ports.signal.span[:, 0])]
    first, last = np.median(spans, axis=0) if len(spans) else (0.0, -np.inf)
    rows = slice(int(np.searchsorted(flow.time, first)), count_until(flow.time, min(last, end)))
    if rows.stop - rows.start >= 20:
        pressure, variance = ports.at(flow.time[rows], end, half_width[rows])
        level, floor = np.median(pressure, axis=1), WEAKEST * float(np.sqrt(np.median(variance[0])))
        top = int(
            np.flatnonzero(np.append(True, level[: level.argmax() + 1] < max(floor, LEAST_PRESSURE)))[-1]
        )
        if len(level) - top >= 20 and level.max() > 10.0 * floor:
            return slice(rows.start + top, rows.stop), pressure[top:], variance[top:]
    raise InputError(
        "Most of the record's ports never rise clear of their noise. Check their unit and clock, or use "
        "'inertial' if they have failed."
    )


def _healthy_ports(
    conditioned: ConditionedRecord, ports: ConditionedPorts, flow: Flow, pressure: Array, variance: Array
) -> tuple[PortModel, dict[int, str]]:
    scenario, all_ports = conditioned.scenario, np.arange(pressure.shape[1])
    heat_ratio = scenario.planet.specific_heat_ratio
    failed = silent_ports(ports, flow.time[0], flow.time[-1])
    used = np.setdiff1d(all_ports, list(failed))
    model = PortModel(load_port_table(scenario, ports.sheet), heat_ratio, used)
    if len(used) >= FEWEST_PORTS:
        assert flow.angles is not None
        prior = np.sum(uncalibrated(ports, used, flow.time, pressure[:, used]).regressors ** 2, axis=2)
        static_ratio = 2.0 / heat_ratio * (FIRST_SOUND_SPEED / flow.airspeed.value) ** 2
        wrong, agree = disagreeing_ports(
            model, flow.angles, static_ratio, flow.time, pressure[:, used], variance[:, used] + prior
        )
        failed |= wrong
        if not agree:
            conditioned.notes.append(
                "The ports disagree by far more than their data sheet allows, and no single one is to blame. "
                "The sigmas are too small. Check ports_m, the port table, the sheet's errors and the clock."
            )
    conditioned.notes.extend(
        f"Port {port + 1} has failed and is not used: {why}." for port, why in sorted(failed.items())
    )
    if len(all_ports) - len(failed) < FEWEST_PORTS:
        causes = "".join(f" Port {port + 1}: {why}." for port, why in sorted(failed.items()))
        raise InputError(f"Method 'pressure' needs {FEWEST_PORTS} working ports. Use 'inertial'.{causes}")
    return replace(model, ports=np.setdiff1d(all_ports, list(failed))), failed


def _with_errors(
    atmosphere: Atmosphere, fit: PortFit, calibration: Calibration, correlation_time: Array, loss: Array
) -> tuple[Uncertain, Air]:
    """The flow state and the atmosphere with their error modes.

    The Mach pseudo-measurement comes from the hydrostatic pressure, so its error feeds back into the state.
    """
    time = atmosphere.flow.time
    unit_modes = smooth_modes(np.cumsum(np.gradient(time) / correlation_time), NOISE_MODES)
    noise = covariance_modes(fit.covariance)[:, None] * unit_modes[..., None]
    own = error("port noise", noise.reshape(-1, len(time), 4)) + error(
        "port calibration", calibration.state_modes(fit)
    )
    smoothing = (unit_modes * loss)[..., None] * fit.state * np.eye(4)[DYNAMIC]
    own = own + error("port smoothing", smoothing) + fit.state
    dynamic = own[:, DYNAMIC]
    for _ in range(ERROR_PASSES):
        air = atmosphere(dynamic)
        aid_error = air.pressure - dynamic * (air.pressure.value / dynamic.value)
        aid_error = Uncertain(np.zeros(len(time)), aid_error.errors)
        dynamic = own[:, DYNAMIC] + aid_error * fit.gain[:, DYNAMIC, -1]
    return own + aid_error[:, None] * fit.gain[:, :, -1], atmosphere(dynamic)


def solve_by_pressure(conditioned: ConditionedRecord, flow: Flow, deceleration: Array) -> PortSolution:
    scenario, end = conditioned.scenario, conditioned.imu.entry_end
    ports = conditioned.ports
    assert ports is not None  # the method's needs are checked before it runs
    half_width = oscillation_half_width(conditioned.capsule, deceleration)
    rows, pressure, variance = _usable_rows(ports, flow, end, half_width)
    if (last := flow.time[rows.stop - 1]) < min(end, flow.time[-1]) - LOST_SECONDS:
        conditioned.notes.append(
            f"Most of the ports stop reading at {last:.1f} s, so the measured atmosphere ends there. "
            "'inertial' measures it down to the parachute."
        )
    noise = np.sqrt(np.median(variance, axis=1)) / np.abs(np.median(pressure, axis=1))
    atmosphere = atmosphere_along(conditioned, flow, rows, noise)
    flow, variance = flow[rows], variance + (MODEL_FLOOR * pressure) ** 2
    model, failed = _healthy_ports(conditioned, ports, flow, pressure, variance)
    pressure, variance = pressure[:, model.ports], variance[:, model.ports]
    averaging_time = np.maximum(half_width[rows] / WHITE_GAIN, float(np.median(ports.samples.interval)))
    bridged = ports.signal.guessed[ports.signal.row(flow.time)][:, model.ports] > 0.0
    noise_density = variance * averaging_time[:, None] * np.where(bridged, BRIDGED_VARIANCE, 1.0)

    assert flow.angles is not None
    static_ratio = 2.0 / model.heat_ratio * (FIRST_SOUND_SPEED / flow.airspeed.value) ** 2
    state, sigma = (
        first_guess(model, flow.angles, static_ratio, pressure),
        np.full(len(static_ratio), FIRST_SIGMA),
    )
    calibration, fits = uncalibrated(ports, model.ports, flow.time, pressure), []
    airspeed_sigma = flow.airspeed.sigma / flow.airspeed.value
    for _ in range(MOST_PASSES):
        aid_variance = (sigma * static_ratio * state[:, DYNAMIC]) ** 2
        aid = MachAid(
            static_ratio,
            aid_variance if scenario.reconstruction.mach_aiding else np.full(len(static_ratio), np.inf),
        )
        fits.append(fit := fit_ports(model, state, pressure - calibration.correction, variance, aid))
        change, state = np.abs(fit.state[:, DYNAMIC] / state[:, DYNAMIC] - 1.0), fit.state
        if len(fits) > 2 and np.quantile(change, 0.9) < TOLERANCE:
            break
        static = atmosphere(Uncertain(state[:, DYNAMIC])).pressure.value
        # The weight of the pseudo-measurement: the top boundary's error fades downward, and the wind's grows.
        static_ratio = static / state[:, DYNAMIC]
        sigma = np.sqrt((TOP_SIGMA * static[0] / static) ** 2 + airspeed_sigma**2 + STATIC_FLOOR**2)
        if len(fits) > 1:
            calibration = calibrated(calibration, fit, flow.time, pressure, noise_density)

    loss = smoothing_loss(conditioned.imu, flow.time, half_width[rows])
    uncertain, air = _with_errors(atmosphere, fit, calibration, NOISE_CORRELATION * averaging_time, loss)
    angles = Angles(uncertain[:, ALPHA], uncertain[:, BETA], fit.converged)
    allowed = UNCONVERGED_CHANGE + UNCONVERGED_SIGMAS * air.dynamic_pressure.sigma / state[:, DYNAMIC]
    solution = Solution(
        rows,
        air,
        angles,
        ~fit.converged | (change > allowed),
    )
    return PortSolution(solution, ports, model.ports, failed, fits[0], fit, calibration, uncertain[:, STATIC])
