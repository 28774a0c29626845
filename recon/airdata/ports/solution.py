"""The pressure method, from the conditioned ports to the air data with their errors.

It chooses the times and the ports to use, solves (`iteration`) with the priors that the record supports
(`repair`), and propagates the errors through the same loop.
"""

from dataclasses import dataclass

import numpy as np

from recon.airdata.coefficients import axial_excess
from recon.airdata.flow import Air, Angles, Flow, Solution
from recon.airdata.ports.atmosphere import Atmosphere, atmosphere_along, smoothing_loss
from recon.airdata.ports.calibration import Calibration
from recon.airdata.ports.health import FEWEST_PORTS, LOST_SECONDS, Suspect, silent_ports
from recon.airdata.ports.iteration import Passes, PortData, iterate
from recon.airdata.ports.model import ALPHA, BETA, DYNAMIC, STATIC, PortFit, PortModel
from recon.airdata.ports.repair import common_gain, findings_of, grossly_wrong, repaired, unseen_gain
from recon.airdata.sensed import oscillation_half_width
from recon.common.findings import Finding, Notes
from recon.common.uncertain import Uncertain, error, smooth_modes
from recon.conditioning.ports import ConditionedPorts
from recon.conditioning.record import ConditionedRecord
from recon.conditioning.signals.smoothing import WHITE_GAIN
from recon.trajectory.propagation import covariance_modes
from scenarios import InputError
from scenarios.common.constants import Array, Indices
from scenarios.common.times import count_until
from scenarios.config.schema.sensors import PressurePorts
from scenarios.models.aero.ports import load_port_table

WEAKEST, LEAST_PRESSURE = 40.0, 1.0  # the solution starts at this many sigmas, and no lower than this many Pa
MODEL_FLOOR = 1e-4  # assumed: relative error that smoothing and the lag leave in a pressure
BRIDGED_VARIANCE = 100.0  # assumed: the factor by which the calibration deweights a bridged sample
NOISE_CORRELATION = 0.5  # assumed: smoothed noise's correlation length, as a fraction of its averaging time
# A time is unconverged if the last pass changed q by more than this fraction of q plus this many sigmas.
UNCONVERGED_CHANGE, UNCONVERGED_SIGMAS = 2e-3, 0.2
ERROR_PASSES = 3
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


def _port_data(
    conditioned: ConditionedRecord, flow: Flow, half_width: Array
) -> tuple[slice, PortData, Array]:
    """The usable rows, every port's pressures there, and the time over which their noise is averaged."""
    scenario, end, ports = conditioned.scenario, conditioned.imu.entry_end, conditioned.ports
    assert ports is not None  # the method's needs are checked before it runs
    rows, pressure, variance = _usable_rows(ports, flow, end, half_width)
    if (last := flow.time[rows.stop - 1]) < min(end, flow.time[-1]) - LOST_SECONDS:
        conditioned.notes.warn(
            f"Most of the ports stop reading at {last:.1f} s, so the measured atmosphere ends there. "
            "'inertial' measures it down to the parachute."
        )
    noise = np.sqrt(np.median(variance, axis=1)) / np.abs(np.median(pressure, axis=1))
    atmosphere = atmosphere_along(conditioned, flow, rows, noise)
    variance = variance + (MODEL_FLOOR * pressure) ** 2
    averaging_time = np.maximum(half_width[rows] / WHITE_GAIN, float(np.median(ports.samples.interval)))
    bridged = ports.signal.guessed[ports.signal.row(flow.time[rows])] > 0.0
    noise_density = variance * averaging_time[:, None] * np.where(bridged, BRIDGED_VARIANCE, 1.0)
    table = load_port_table(scenario, ports.sheet)
    model = PortModel(table, scenario.planet.specific_heat_ratio, np.arange(pressure.shape[1]))
    return rows, PortData(ports, model, atmosphere, pressure, variance, noise_density), averaging_time


def _solve_healthy_ports(
    conditioned: ConditionedRecord, data: PortData
) -> tuple[Passes, list[Suspect], list[Finding], float]:
    """The solution, the failed ports, what else contradicts the data sheet, and the common gain's sigma."""
    time, repair = data.atmosphere.flow.time, conditioned.scenario.reconstruction.repair
    failed = [Suspect(port, 1.0, why) for port, why in silent_ports(data.ports, time[0], time[-1]).items()]
    failed += grossly_wrong(data.without([own.port for own in failed]))
    if len(data.model.ports) - len(failed) < FEWEST_PORTS:
        causes = "".join(f" Port {own.port + 1}: {own.status}." for own in sorted(failed))
        raise InputError(f"Method 'pressure' needs {FEWEST_PORTS} working ports. Use 'inertial'.{causes}")
    best, dropped = repaired(data.without([own.port for own in failed]))
    failed, declared = sorted(failed + dropped), best.data.errors.declared
    findings, common = (
        findings_of(best.evidence, declared, repair=repair),
        data.ports.sheet.common_scale_factor,
    )
    if findings and not repair:
        return iterate(best.data, declared), failed, findings, common
    return best.passes, failed, findings, max(common, unseen_gain(best.evidence))


def _report(notes: Notes, failed: list[Suspect], findings: list[Finding]) -> None:
    for own in failed:
        finding = Finding(f"port {own.port + 1}", "left it out", f"it is {own.status}", own.chi_square)
        notes.report(finding, f"Port {own.port + 1} has failed and is not used: {own.status}.")
    for finding in findings:
        notes.report(finding)


def _clock_error(sheet: PressurePorts, time: Array, state: Array) -> Uncertain:
    """A wrong time tag gives the flow of another time, on every port alike, so it leaves no residual."""
    sigmas = np.array([np.full(len(time), sheet.clock_offset_s), sheet.clock_rate * time])
    return error("port clock", -sigmas[..., None] * np.gradient(state, time, axis=0))


def _with_errors(
    atmosphere: Atmosphere, passes: Passes, correlation_time: Array, loss: Array, common_sigma: float
) -> tuple[Uncertain, Air]:
    """The flow state and the atmosphere with their error modes.

    The Mach pseudo-measurement comes from the hydrostatic pressure, so its error feeds back into the state.
    """
    time, fit, calibration = atmosphere.flow.time, passes.last, passes.calibration
    unit_modes = smooth_modes(np.cumsum(np.gradient(time) / correlation_time), NOISE_MODES)
    noise = covariance_modes(fit.covariance)[:, None] * unit_modes[..., None]
    own = error("port noise", noise.reshape(-1, len(time), 4)) + error(
        "port calibration", calibration.state_modes(fit)
    )
    smoothing = (unit_modes * loss)[..., None] * fit.state * np.eye(4)[DYNAMIC]
    common = common_sigma * fit.state * np.eye(4)[[DYNAMIC, STATIC]].sum(axis=0)
    own = own + error("port smoothing", smoothing) + error("port common gain", common[None]) + fit.state
    own = own + _clock_error(calibration.errors.sheet, time, fit.state)
    dynamic = own[:, DYNAMIC]
    for _ in range(ERROR_PASSES):
        air = atmosphere(dynamic)
        aid_error = air.pressure - dynamic * (air.pressure.value / dynamic.value)
        aid_error = Uncertain(np.zeros(len(time)), aid_error.errors)
        dynamic = own[:, DYNAMIC] + aid_error * fit.gain[:, DYNAMIC, -1]
    return own + aid_error[:, None] * fit.gain[:, :, -1], atmosphere(dynamic)


def solve_by_pressure(conditioned: ConditionedRecord, flow: Flow, deceleration: Uncertain) -> PortSolution:
    half_width = oscillation_half_width(conditioned.capsule, deceleration.value)
    rows, data, averaging_time = _port_data(conditioned, flow, half_width)
    passes, failed, findings, common = _solve_healthy_ports(conditioned, data)
    fit, loss = passes.last, smoothing_loss(conditioned.imu, flow.time[rows], half_width[rows])

    def with_common_gain(sigma: float) -> tuple[Uncertain, Solution]:
        state, air = _with_errors(data.atmosphere, passes, NOISE_CORRELATION * averaging_time, loss, sigma)
        allowed = UNCONVERGED_CHANGE + UNCONVERGED_SIGMAS * air.dynamic_pressure.sigma / fit.state[:, DYNAMIC]
        angles = Angles(state[:, ALPHA], state[:, BETA], fit.converged)
        return state, Solution(rows, air, angles, ~fit.converged | (passes.change > allowed))

    state, solution = with_common_gain(common)
    excess = axial_excess(conditioned, flow, deceleration, solution)
    sigma, found = common_gain(excess, common, repair=conditioned.scenario.reconstruction.repair)
    if sigma != common:
        state, solution = with_common_gain(sigma)
    calibration = passes.calibration
    _report(conditioned.notes, failed, findings + found)
    return PortSolution(
        solution,
        data.ports,
        calibration.errors.used,
        {own.port: own.status for own in failed},
        passes.first,
        fit,
        calibration,
        state[:, STATIC],
    )
