"""Every measurement model. A new sensor adds its `channels` here, and its function if it needs a new one."""

from typing import Any

import numpy as np

from recon.common.planet import GravityField
from recon.common.vectors import Quaternion
from recon.conditioning.record import ConditionedRecord
from recon.estimation.air import AirModel
from recon.estimation.measurements import doppler, landing_fix, ports, radar, surface_pressure
from recon.estimation.measurements.channel import (
    CLIMB,
    GEOMETRY,
    PORT,
    PROJECTION,
    RADIUS,
    TERMS,
    Channel,
    Setting,
)
from recon.estimation.measurements.ports import port_pressure
from recon.estimation.measurements.radar import climb, height
from recon.estimation.measurements.surface_pressure import log_surface_pressure
from recon.estimation.nodes import Records
from scenarios.common.constants import Array
from scenarios.common.kernels import kernel

MODELS = (doppler, ports, surface_pressure, radar, landing_fix)  # at one time, they are taken in this order
FEWEST = 10  # readings, from which to tell that a channel is dead
READING = np.dtype(
    [
        ("node", np.intp),
        ("channel", np.intp),
        ("function", np.intp),
        ("value", "f8"),
        ("variance", "f8"),
        ("geometry", "f8", GEOMETRY),
        ("column", np.intp, TERMS),
        ("weight", "f8", TERMS),
        ("power", np.intp, TERMS),
    ]
)


@kernel
def observe(
    field: GravityField, air: AirModel, reading: Any, attitude: Quaternion, point: Array, slopes: Array
) -> float:
    """What a point foretells, without the terms. `slopes` is zero on entry, or empty if not wanted."""
    function, geometry = reading["function"], reading["geometry"]
    if function == PROJECTION:
        total = 0.0
        for n in range(GEOMETRY):
            total += geometry[n] * point[n]
            if len(slopes):
                slopes[n] = geometry[n]
        return total
    if function == RADIUS:
        return height(field, point, slopes)
    if function == CLIMB:
        return climb(point, slopes)
    if function == PORT:
        return port_pressure(air, reading["node"], int(geometry[0]), attitude, point, slopes)
    return log_surface_pressure(field, air, reading["node"], geometry, attitude, point, slopes)


def _alive(conditioned: ConditionedRecord, channel: Channel) -> bool:
    dead = len(channel.value) >= FEWEST and np.ptp(channel.value) <= 1e-9 * channel.sigma
    if dead:
        conditioned.notes.append(f"The readings of {channel.label} never change, so they are not used.")
    return len(channel.value) > 0 and not dead


def channels_of(conditioned: ConditionedRecord) -> list[Channel]:
    """All that the record holds. The air's channels count only together with the ports."""
    channels = [
        channel for model in MODELS for channel in model.channels(conditioned) if _alive(conditioned, channel)
    ]
    has_ports = any(channel.function == PORT for channel in channels)
    return [channel for channel in channels if has_ports or not channel.needs_air]


def readings_of(setting: Setting, channels: list[Channel]) -> Records:
    """In the order of time. This is where the channels add their parameters."""
    parts = [np.zeros(0, READING)]
    for number, channel in enumerate(channels):
        rows = np.zeros(len(channel.time), READING)
        rows["node"], rows["channel"] = setting.nodes.index(channel.time), number
        rows["function"], rows["value"], rows["variance"] = channel.function, channel.value, channel.sigma**2
        rows["power"] = channel.powers
        if channel.geometry is not None:
            rows["geometry"][:, : channel.geometry.shape[1]] = channel.geometry
        for n, (parameter, weight) in enumerate(channel.terms(setting, channel)):
            if parameter.column is not None:
                rows["column"][:, n], rows["weight"][:, n] = parameter.column, weight * parameter.sigma
        parts.append(rows)
    readings = np.concatenate(parts)
    return readings[np.argsort(readings["node"], kind="stable")]
