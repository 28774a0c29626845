"""Fault injection: a gap, a stuck or dead channel, or a clock offset, applied to a finished stream."""

import math

import numpy as np

from scenarios import InputError, Stream
from scenarios.common.errors import suggest
from scenarios.config.schema.faults import Fault
from scenarios.records.catalogue import QUANTITIES


def channels(stream: Stream) -> dict[str, tuple[str, int]]:
    """Each channel's name, with the quantity and the column that hold it."""
    return {
        channel: (name, column)
        for name, values in stream.data.items()
        for column, channel in enumerate(QUANTITIES[name].channels(values.shape[1:]))
    }


def with_fault(stream: Stream, name: str, fault: Fault) -> Stream:
    """A copy of the stream with the fault in it, from `start_s` up to but not including `end_s`."""
    start = -math.inf if fault.start_s is None else fault.start_s
    end = math.inf if fault.end_s is None else fault.end_s
    affected = (stream.time >= start) & (stream.time < end)
    if fault.kind == "clock":
        return Stream(stream.time + fault.offset_s * affected, stream.data)
    if fault.kind == "gap":
        return Stream(
            stream.time[~affected], {quantity: values[~affected] for quantity, values in stream.data.items()}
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
        channel[affected] = channel[np.flatnonzero(affected)[:1]] if fault.kind == "stuck" else 0.0
    return Stream(stream.time, data)
