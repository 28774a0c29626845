"""The global iteration: flow state, speed of sound and port errors (Karlgaard III.C.2, 3 and 5)."""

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
from recon.airdata.sensed import swing_half_width
from recon.common.uncertain import Uncertain, error, smooth_modes
from recon.conditioning.ports import ConditionedPorts
from recon.conditioning.record import ConditionedRecord
from recon.trajectory.propagation import covariance_modes
from scenarios import InputError
from scenarios.common.constants import Array, Indices
from scenarios.common.times import count_until
from scenarios.models.aero.ports import load_port_table

WEAKEST, LEAST_PRESSURE = 40.0, 1.0  # the solution starts at this many sigmas, and no lower than this many Pa
MODEL_FLOOR = 1e-4  # assumed: relative error that smoothing and the lag leave in a pressure
FIRST_SOUND_SPEED, FIRST_SIGMA = 220.0, 0.3  # the first pass is isothermal, with this relative error in p_s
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
    """From where the ports read well above their noise, for as long as they read."""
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
    scenario, everyone = conditioned.scenario, np.arange(pressure.shape[1])
    heat_ratio = scenario.planet.specific_heat_ratio
    failed = silent_ports(ports, flow.time[0], flow.time[-1])
    used = np.setdiff1d(everyone, list(failed))
    model = PortModel(load_port_table(scenario, ports.sheet), heat_ratio, used)
    if len(used) >= FEWEST_PORTS:
        assert flow.angles is not None
        prior = np.sum(uncalibrated(ports, used, flow.time, pressure[:, used]).shapes ** 2, axis=2)
        share = 2.0 / heat_ratio * (FIRST_SOUND_SPEED / flow.airspeed.value) ** 2
        wrong, agree = disagreeing_ports(
            model, flow.angles, share, flow.time, pressure[:, used], variance[:, used] + prior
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
    if len(everyone) - len(failed) < FEWEST_PORTS:
        causes = "".join(f" Port {port + 1}: {why}." for port, why in sorted(failed.items()))
        raise InputError(f"Method 'pressure' needs {FEWEST_PORTS} working ports. Use 'inertial'.{causes}")
    return replace(model, ports=np.setdiff1d(everyone, list(failed))), failed


def _with_errors(
    atmosphere: Atmosphere, fit: PortFit, calibration: Calibration, lasts: Array, loss: Array
) -> tuple[Uncertain, Air]:
    """The state with its errors. The Mach number's come from the hydrostatic pressure, and so feed back."""
    time = atmosphere.flow.time
    combs = smooth_modes(np.cumsum(np.gradient(time) / lasts), NOISE_MODES)
    noise = covariance_modes(fit.covariance)[:, None] * combs[..., None]
    own = error("port noise", noise.reshape(-1, len(time), 4)) + error(
        "port calibration", calibration.state_modes(fit)
    )
    hidden = (combs * loss)[..., None] * fit.state * np.eye(4)[DYNAMIC]
    own = own + error("port smoothing", hidden) + fit.state
    dynamic = own[:, DYNAMIC]
    for _ in range(ERROR_PASSES):
        air = atmosphere(dynamic)
        miss = air.pressure - dynamic * (air.pressure.value / dynamic.value)
        miss = Uncertain(np.zeros(len(time)), miss.errors)
        dynamic = own[:, DYNAMIC] + miss * fit.gain[:, DYNAMIC, -1]
    return own + miss[:, None] * fit.gain[:, :, -1], atmosphere(dynamic)


def solve_by_pressure(conditioned: ConditionedRecord, flow: Flow, deceleration: Array) -> PortSolution:
    scenario, end = conditioned.scenario, conditioned.imu.entry_end
    ports = conditioned.ports
    assert ports is not None  # the method's needs are checked before it runs
    half_width = swing_half_width(conditioned.capsule, deceleration)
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
    lasts = np.maximum(half_width[rows] / 1.6, float(np.median(ports.samples.interval)))
    bridged = ports.signal.guessed[ports.signal.row(flow.time)][:, model.ports] > 0.0
    noise_density = variance * lasts[:, None] * np.where(bridged, 100.0, 1.0)

    assert flow.angles is not None
    share = 2.0 / model.heat_ratio * (FIRST_SOUND_SPEED / flow.airspeed.value) ** 2
    state, sigma = first_guess(model, flow.angles, share, pressure), np.full(len(share), FIRST_SIGMA)
    calibration, fits = uncalibrated(ports, model.ports, flow.time, pressure), []
    wind = flow.airspeed.sigma / flow.airspeed.value
    for _ in range(MOST_PASSES):
        doubt = (sigma * share * state[:, DYNAMIC]) ** 2
        aid = MachAid(share, doubt if scenario.reconstruction.mach_aiding else np.full(len(share), np.inf))
        fits.append(fit := fit_ports(model, state, pressure - calibration.correction, variance, aid))
        change, state = np.abs(fit.state[:, DYNAMIC] / state[:, DYNAMIC] - 1.0), fit.state
        if len(fits) > 2 and np.quantile(change, 0.9) < TOLERANCE:
            break
        static = atmosphere(Uncertain(state[:, DYNAMIC])).pressure.value
        # The weight of the pseudo-measurement: the top boundary's error fades downward, and the wind's grows.
        share, sigma = (
            static / state[:, DYNAMIC],
            np.sqrt((0.2 * static[0] / static) ** 2 + wind**2 + 0.003**2),
        )
        if len(fits) > 1:
            calibration = calibrated(calibration, fit, flow.time, pressure, noise_density)

    loss = smoothing_loss(conditioned.imu, flow.time, half_width[rows])
    uncertain, air = _with_errors(atmosphere, fit, calibration, 0.5 * lasts, loss)
    angles = Angles(uncertain[:, ALPHA], uncertain[:, BETA], fit.converged)
    solution = Solution(
        rows,
        air,
        angles,
        ~fit.converged | (change > 100.0 * TOLERANCE + 0.2 * air.dynamic_pressure.sigma / state[:, DYNAMIC]),
    )
    return PortSolution(solution, ports, model.ports, failed, fits[0], fit, calibration, uncertain[:, STATIC])
