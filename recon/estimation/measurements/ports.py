"""Heat-shield pressures: p + q C_p(M, alpha, clock angle) at each port, with that port's own errors."""

import math
from functools import partial

import numpy as np

from recon.common.vectors import Quaternion, combine
from recon.conditioning.ports import ConditionedPorts
from recon.conditioning.record import ConditionedRecord
from recon.estimation.air import AirModel, free_stream, incidence, put_slopes, with_slopes
from recon.estimation.layout import PRESSURE
from recon.estimation.measurements.channel import PORT, Channel, Setting
from recon.estimation.parameters import Term
from scenarios.common.constants import Array
from scenarios.common.kernels import kernel
from scenarios.config.schema.sensors import PressurePorts

POWERS = (0, 1, 2, 0)  # of the pressure, in a port's bias, scale, nonlinearity and drift


@kernel
def port_pressure(
    air: AirModel, k: int, port: int, attitude: Quaternion, point: Array, slopes: Array
) -> float:
    stream = free_stream(air.nodes[k], air.aero, attitude, point)
    dynamic, static = stream.dynamic_pressure, max(point[PRESSURE], 1e-15)
    mach, (_, v, w) = math.sqrt(2.0 * dynamic / (air.heat_ratio * static)), stream.velocity
    alpha, alpha_slopes = incidence(stream.velocity)
    clock = (air.bearings[port] - math.atan2(v, w) + math.pi) % math.tau - math.pi
    coefficient, (by_mach, by_alpha, by_clock) = with_slopes(air.ports, mach, alpha, abs(clock), port)
    if len(slopes):
        around = math.copysign(dynamic, clock) * by_clock / max(v * v + w * w, 1e-24)
        by_velocity = combine(dynamic * by_alpha, alpha_slopes, around, (0.0, -w, v))
        put_slopes(stream, attitude, dynamic * (coefficient + 0.5 * mach * by_mach), by_velocity, slopes)
        slopes[PRESSURE] += 1.0 - 0.5 * dynamic * mach * by_mach / static
    return static + dynamic * coefficient


def _terms(ports: ConditionedPorts, port: int, setting: Setting, channel: Channel) -> list[Term]:
    sheet = ports.sheet
    errors = (
        ("bias", "Pa", float(ports.zero_sigma[port]), 1.0),
        ("scale", "1", sheet.scale_factor, 1.0),
        ("nonlinearity", "1/Pa", sheet.nonlinearity_per_pa, 1.0),
        ("drift", "Pa/s", sheet.thermal_drift_pa_s, np.maximum(channel.time, 0.0)),
    )
    return [
        (setting.parameters.add("port_errors", f"port {port + 1} {name}", units, sigma), weight)
        for name, units, sigma, weight in errors
    ]


def channels(conditioned: ConditionedRecord) -> list[Channel]:
    """Each sample, unsmoothed, so that its noise stays white. A shift of a few milliseconds brings the ports
    to the time at which the middle one was read, less the tube's lag.
    """
    if not (conditioned.imu.has_attitude and conditioned.imu.has_lateral_axes):
        return []
    found = []
    for name, _, _ in list(conditioned.sensors(PressurePorts, "port_pressure"))[:1]:
        ports = conditioned.ports
        assert ports is not None
        sheet, samples, middle = ports.sheet, ports.samples, 0.5 * (len(ports.zero) - 1)
        time = samples.time + middle * sheet.skew_s - sheet.lag_s
        for port in range(len(ports.zero)):
            tagged = samples.time + (middle - port) * sheet.skew_s
            value = ports.signal.at(tagged)[0][:, port] - ports.zero[port]
            geometry, terms = np.full((len(time), 1), float(port)), partial(_terms, ports, port)
            channel = Channel(
                name,
                f"port_{port + 1}",
                "Pa",
                time,
                value,
                ports.noise,
                PORT,
                geometry,
                terms,
                samples,
                POWERS,
            )
            first, last = ports.signal.span[port]
            found.append(channel.where(samples.good[:, port] & (tagged >= first) & (tagged <= last)))
    return found
