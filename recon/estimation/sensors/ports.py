"""Heat-shield pressures (Karlgaard, section III).

    h = p + q C_p(M, alpha, clock angle)        M = sqrt(2 q / (gamma p))

for each port, to which `port_errors.py` adds its errors. p and q are the static and the dynamic pressure,
which come from the state (`dynamics/atmosphere.py`). The clock angle is the port's bearing from the windward
meridian.
"""

import math
from functools import partial

import numpy as np

from recon.airdata.ports.health import silent_ports
from recon.common.vectors import Quaternion, combine
from recon.conditioning.record import ConditionedRecord
from recon.estimation.dynamics.atmosphere import (
    free_stream,
    incidence,
    set_flow_jacobian,
    with_gradient,
)
from recon.estimation.dynamics.model import Dynamics
from recon.estimation.sensors.common.channel import Channel
from recon.estimation.sensors.port_errors import port_errors
from recon.estimation.state.layout import PRESSURE
from scenarios.common.constants import Array
from scenarios.common.kernels import kernel
from scenarios.config.schema.sensors import PressurePorts


@kernel
def predict_port_pressure(
    dynamics: Dynamics, k: int, attitude: Quaternion, physical: Array, arguments: Array, jacobian: Array
) -> float:
    """The one argument is the port's index."""
    air, port = dynamics.air, int(arguments[0])
    stream = free_stream(air.epochs[k], air.aero, attitude, physical)
    dynamic, static = stream.dynamic_pressure, max(physical[PRESSURE], 1e-15)
    mach, (_, v, w) = math.sqrt(2.0 * dynamic / (air.epochs[k]["heat_ratio"] * static)), stream.velocity
    alpha, alpha_gradient = incidence(stream.velocity)
    clock = (air.bearings[port] - math.atan2(v, w) + math.pi) % math.tau - math.pi
    coefficient, (by_mach, by_alpha, by_clock) = with_gradient(air.ports, mach, alpha, abs(clock), port)
    if len(jacobian):
        around = math.copysign(dynamic, clock) * by_clock / max(v * v + w * w, 1e-24)
        by_velocity = combine(dynamic * by_alpha, alpha_gradient, around, (0.0, -w, v))
        set_flow_jacobian(
            stream, attitude, dynamic * (coefficient + 0.5 * mach * by_mach), by_velocity, jacobian
        )
        jacobian[PRESSURE] += 1.0 - 0.5 * dynamic * mach * by_mach / static
    return static + dynamic * coefficient


FUNCTIONS = (predict_port_pressure,)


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
        for port, why in silent_ports(ports, 0.0, conditioned.imu.entry_end).items():
            text = f"Port {port + 1} has failed: it is {why}. Only its good samples are used."
            conditioned.notes.repaired(f"port {port + 1}", "left out its bad samples", text)
        for port in range(len(ports.zero)):
            tagged = samples.time + (middle - port) * sheet.skew_s
            value = ports.signal.at(tagged)[0][:, port] - ports.zero[port]
            channel = Channel(
                name,
                f"port_{port + 1}",
                "Pa",
                time,
                value,
                ports.noise,
                predict_port_pressure,
                constants=np.full((len(time), 1), float(port)),
                errors=partial(port_errors, ports, port),
                needs_atmosphere=True,
                has_spikes=sheet.spike_pa > 0.0,
                samples=samples,
            )
            first, last = ports.signal.span[port]
            found.append(channel.where(samples.good[:, port] & (tagged >= first) & (tagged <= last)))
    return found
