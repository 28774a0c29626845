"""The faults of a sensor, applied to its finished stream.

    gap             the samples are lost
    stuck, dead     y = y(t0), or y = 0
    latched         y = the full scale, with the sign of y(t0)
    bias_step       y + size
    noise           y as the sensor would have read it with its white noise multiplied
    false_lock      range = distance + speed (t - t0) + noise, and rate = speed + noise
    clock           tag + offset + rate (t - start)

y is a channel's reading, t the true time, and t0 that of the first sample in the fault's window. Assumes that
a bias step arises after the converter, so that it is neither rounded nor clipped.
"""

import math
from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple, TypeVar

import numpy as np

from scenarios import InputError, Stream
from scenarios.common.constants import Array, Mask
from scenarios.common.errors import suggest
from scenarios.config.schema.faults import Fault
from scenarios.config.schema.sensors import Imu, PressurePorts, Radar, Sampled, Sheet
from scenarios.config.schema.sheet import ErrorSource, SheetSection
from scenarios.records.catalogue import QUANTITIES
from truthsim.common.draws import Draws

Table = TypeVar("Table", bound=SheetSection)


class Sensor(NamedTuple):
    """What a fault needs to know of the sensor that it strikes."""

    sheet: Sheet  # as it is written, even if the sensor is `perfect`
    measure: Callable[[Sheet], Stream]  # this flight's healthy stream, with the same draws, for any sheet
    events: Mapping[str, float]
    draws: Draws


def channels(stream: Stream) -> dict[str, tuple[str, int]]:
    """Each channel's name, with the quantity and the column that hold it."""
    return {
        channel: (name, column)
        for name, values in stream.data.items()
        for column, channel in enumerate(QUANTITIES[name].channels(values.shape[1:]))
    }


def _column(values: Array, column: int) -> Array:
    return values[:, column] if values.ndim == 2 else values


def _origin(fault: Fault, events: Mapping[str, float]) -> float:
    """The time that the fault's own times count from. It is infinite if its segment never started."""
    return events.get(fault.from_segment, math.inf) if fault.from_segment else 0.0


def _window(fault: Fault, time: Array, events: Mapping[str, float]) -> Mask:
    """The samples from the fault's start up to, but not including, its end."""
    since = time - _origin(fault, events)
    start = fault.start_s if fault.start_s is not None else 0.0 if fault.from_segment else -math.inf
    affected = (since >= start) & (since < (math.inf if fault.end_s is None else fault.end_s))
    if fault.duration_s is not None and affected.any():
        affected &= time - time[affected][0] < fault.duration_s - 1e-9
    return affected


def clock_errors(fault: Fault, time: Array, events: Mapping[str, float]) -> Array:
    """What a `clock` fault adds to each time tag."""
    affected, errors = _window(fault, time, events), np.zeros_like(time)
    elapsed = time[affected] - _origin(fault, events) - (fault.start_s or 0.0)
    errors[affected] = fault.offset_s + (fault.rate or 0.0) * elapsed
    return errors


def _full_scale(sheet: Sheet, quantity: str) -> float:
    """In SI units, and as a rate for an IMU. It is infinite if the sheet gives none."""
    if isinstance(sheet, Imu):
        part = sheet.gyro if sheet.gyro and QUANTITIES[quantity].part == "gyro" else sheet.accelerometer
        return float(part.triad.ranges[-1])
    return (sheet.range_pa if isinstance(sheet, PressurePorts) else None) or math.inf


def _per_sample(sheet: Sheet, quantity: str) -> float:
    """A fault's sizes are rates, so an increment takes them times its interval."""
    return 1.0 / sheet.rate_hz if isinstance(sheet, Sampled) and QUANTITIES[quantity].integral_of else 1.0


def _noise_keys(table: SheetSection) -> list[str]:
    return [key for key, source in table.marked(ErrorSource).items() if source.name == "noise"]


def _noisier(table: Table, factor: float) -> Table:
    inner = {key: _noisier(section, factor) for key, section in table.sections().items()}
    return table.model_copy(update=inner | {key: factor * getattr(table, key) for key in _noise_keys(table)})


def _false_lock(fault: Fault, sensor: Sensor, stream: Stream, affected: Mask, place: str) -> dict[str, Array]:
    """The radar's readings of the object, wherever that lies between the antenna and the ground."""
    sheet = sensor.sheet.effective()
    assert isinstance(sheet, Radar)  # the scenario has checked it
    ground, speed, time = stream.data["range"], fault.speed_m_s or 0.0, stream.time
    distance = (fault.distance_m or 0.0) + speed * (time - time[affected.argmax()])
    distance = distance[:, None] if ground.ndim == 2 else distance
    nearer = (distance > 0.0) & (distance < ground)
    readings = {"range": (distance, sheet.noise_m), "range_rate": (speed, sheet.rate_noise_m_s)}
    return {
        name: np.where(
            nearer, true + sensor.draws.noise(f"{place}_{name}", sigma, ground.shape), stream.data[name]
        )
        for name, (true, sigma) in readings.items()
    }


def _faulty_readings(
    fault: Fault, sensor: Sensor, stream: Stream, affected: Mask, place: str
) -> Mapping[str, Array]:
    """What every channel would read with a fault that depends on the data sheet."""
    sheet, first = sensor.sheet, affected.argmax()
    if fault.kind == "false_lock":
        return _false_lock(fault, sensor, stream, affected, place)
    if fault.kind == "noise":
        if not any(_noise_keys(table) for table in (sheet, *sheet.sections().values())):
            raise InputError(f"{place}.sensor: '{fault.sensor}' has no white noise. Use a bias_step.")
        return sensor.measure(_noisier(sheet, fault.factor or 0.0)).data
    quantity, _ = channels(stream)[fault.channel or ""]
    values, interval = stream.data[quantity], _per_sample(sheet, quantity)
    if fault.kind == "bias_step":
        return {quantity: values + (fault.size or 0.0) * interval}
    level = np.copysign(_full_scale(sheet, quantity), values[first]) if fault.value is None else fault.value
    if np.isinf(level).any():
        raise InputError(
            f"{place}: the sheet of '{fault.sensor}' gives {fault.channel} no full scale. "
            "Give the sheet a range, or the fault a value."
        )
    return {quantity: np.broadcast_to(level * interval, values.shape)}


def _struck(fault: Fault, stream: Stream, place: str) -> Iterator[tuple[str, int]]:
    """The quantity and column of each channel that the fault names."""
    known = channels(stream)
    if fault.channel is not None and fault.channel not in known:
        raise InputError(
            f"{place}.channel: '{fault.sensor}' has no '{fault.channel}'. " + suggest(fault.channel, known)
        )
    return (own for channel, own in known.items() if fault.channel in (None, channel))


def with_fault(stream: Stream, name: str, fault: Fault, sensor: Sensor | None = None) -> Stream:
    """A copy of the stream, on true times, with any fault but a `clock` in it.

    `gap`, `stuck` and `dead` need no `sensor`. A `noise` fault must come before any gap.
    """
    affected, place = _window(fault, stream.time, sensor.events if sensor else {}), f"faults.{name}"
    if fault.kind == "gap":
        return Stream(
            stream.time[~affected], {quantity: values[~affected] for quantity, values in stream.data.items()}
        )
    struck = list(_struck(fault, stream, place))
    if not affected.any():
        return stream
    readings: Mapping[str, Array]
    if fault.kind in ("stuck", "dead"):
        held = {
            key: own[affected.argmax()] if fault.kind == "stuck" else 0.0 for key, own in stream.data.items()
        }
        readings = {key: np.broadcast_to(held[key], own.shape) for key, own in stream.data.items()}
    else:
        assert sensor is not None
        readings = _faulty_readings(fault, sensor, stream, affected, place)
    if "gain_state" in readings and fault.kind == "noise":  # noise may move a switch of range
        struck += [("gain_state", column) for quantity, column in struck if quantity == "acceleration"]
    data = {quantity: values.copy() for quantity, values in stream.data.items()}
    for quantity, column in struck:
        _column(data[quantity], column)[affected] = _column(readings[quantity], column)[affected]
    return Stream(stream.time, data)
