"""Faults, laid over a healthy stream."""

import math

import numpy as np

from scenarios import InputError, Stream
from scenarios.common.errors import suggest
from scenarios.config.schema.sensors import Fault

PREFIXES = {"acceleration": "accel", "delta_velocity": "accel", "angular_rate": "gyro", "delta_angle": "gyro"}


def channels(stream: Stream) -> dict[str, tuple[str, int]]:
    """Each channel's name, with the quantity and the column that hold it."""
    found: dict[str, tuple[str, int]] = {}
    for quantity, values in stream.data.items():
        if quantity in PREFIXES:
            found |= {f"{PREFIXES[quantity]}_{axis}": (quantity, n) for n, axis in enumerate("xyz")}
        elif quantity == "port_pressure":
            found |= {f"port_{n + 1}": (quantity, n) for n in range(values.shape[1])}
        elif values.ndim == 1:
            found[quantity] = (quantity, 0)
    return found


def with_fault(stream: Stream, name: str, fault: Fault) -> Stream:
    start = -math.inf if fault.start_s is None else fault.start_s
    end = math.inf if fault.end_s is None else fault.end_s
    struck = (stream.time >= start) & (stream.time < end)
    if fault.kind == "clock":
        return Stream(stream.time + fault.offset_s * struck, stream.data)
    if fault.kind == "gap":
        return Stream(
            stream.time[~struck], {quantity: values[~struck] for quantity, values in stream.data.items()}
        )

    known = channels(stream)
    if fault.channel is not None and fault.channel not in known:
        raise InputError(
            f"faults.{name}.channel: '{fault.sensor}' has no '{fault.channel}'. "
            + suggest(fault.channel, known)
        )
    data = {quantity: values.copy() for quantity, values in stream.data.items()}
    for quantity, column in known.values() if fault.channel is None else [known[fault.channel]]:
        channel = data[quantity][:, column] if data[quantity].ndim == 2 else data[quantity]
        channel[struck] = channel[np.flatnonzero(struck)[:1]] if fault.kind == "stuck" else 0.0
    return Stream(stream.time, data)
