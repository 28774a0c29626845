"""A user's measurement as channels, one for each of its columns.

The linearisation error comes from errors of the state that last, so it does not average out. It is a
parameter that scales its sigma at every time. Its shape is not known exactly, so it is white noise as well.
"""

from functools import partial

import numpy as np

from recon.estimation.sensors.common.angular_rate import angular_rate
from recon.estimation.sensors.common.channel import Channel, ErrorModel
from recon.estimation.sensors.common.linear import NAVIGATION, linearised, linearised_constants
from recon.estimation.sensors.user.measurement import Measurement
from recon.estimation.sensors.user.regression import Linearisation
from recon.estimation.setup import FilterSetup
from recon.estimation.state.parameters import Parameter, Source, Term
from scenarios.common.constants import Array, Mask


def by_column(values: object) -> Array:
    array = np.asarray(values, dtype=float)
    return array.reshape(len(array), -1)


def own_parameters(setup: FilterSetup, measurement: Measurement) -> dict[str, Parameter]:
    return {
        name: setup.parameters.add(
            None,
            f"{measurement.name}: {name}",
            "",
            float(sigma),
            source=Source(f"the parameter '{name}' of '{measurement.name}'"),
        )
        for name, sigma in measurement.parameters.items()
    }


def _errors(
    measurement: Measurement,
    linear: Linearisation | None,
    column: int,
    rows: Mask,
    setup: FilterSetup,
    channel: Channel,
) -> ErrorModel:
    label, parameters = f"{channel.sensor} {channel.name}".strip(), own_parameters(setup, measurement)
    bias = setup.parameters.add(
        None,
        f"{label} bias",
        measurement.units,
        float(measurement.bias_sigma),
        source=Source(f"the bias of '{measurement.name}'", steps=True),
    )
    curvature = setup.parameters.add(None, f"{label} linearisation error", "1", 1.0)
    if linear is None:
        return ErrorModel()
    terms: list[Term] = [(bias, 1.0), (curvature, linear.error_sigma[rows, column])]
    terms += [(parameters[name], partials[rows, column]) for name, partials in linear.by_parameter.items()]
    if (by_rate := linear.by_rate[rows, column]).any():
        for partials, rate in zip(by_rate.T, angular_rate(setup, channel.time), strict=True):
            terms += [(parameter, partials * weight) for parameter, weight in rate.terms]
    return ErrorModel(bias=terms)


def _channel(
    measurement: Measurement,
    time: Array,
    column: int,
    rows: Mask,
    linear: Linearisation | None,
    constants: Array,
    variance: Array,
) -> Channel:
    name = str(column + 1) if np.ndim(measurement.value) == 2 else ""
    value, errors = (
        by_column(measurement.value)[:, column],
        partial(_errors, measurement, linear, column, rows),
    )
    return Channel(
        measurement.name,
        name,
        measurement.units,
        time,
        value,
        np.sqrt(variance),
        linearised,
        constants,
        errors,
    ).where(rows)


def inert_channels(measurement: Measurement, time: Array) -> list[Channel]:
    """Channels that claim their epochs and their parameters, but say nothing of the state yet."""
    channels, count = [], len(time)
    for column, value in enumerate(by_column(measurement.value).T):
        level = np.tile([1.0, 0.0, 0.0, 0.0], (count, 1))
        constants = linearised_constants(np.zeros((count, NAVIGATION)), value, np.zeros((count, 6)), level)
        channels.append(
            _channel(measurement, time, column, np.isfinite(value), None, constants, np.ones(count))
        )
    return channels


def linearised_channels(
    setup: FilterSetup, measurement: Measurement, linear: Linearisation, needed: Mask
) -> list[Channel]:
    state = linear.state
    variance = by_column(measurement.sigma) ** 2 + linear.error_sigma**2
    if linear.by_rate.any():
        noise = np.column_stack([rate.variance for rate in angular_rate(setup, state.time_from_entry)])
        variance += np.einsum("kca,ka->kc", linear.by_rate**2, noise)
    at_zero = linear.value - sum(
        partials * state.parameters[name] for name, partials in linear.by_parameter.items()
    )
    motion, channels = np.hstack([state.position, state.velocity]), []
    for column in np.flatnonzero(needed.any(axis=0)).tolist():
        constants = linearised_constants(
            linear.jacobian[:, column], at_zero[:, column], motion, np.nan_to_num(state.quaternion)
        )
        channels.append(
            _channel(
                measurement,
                state.time_from_entry,
                column,
                needed[:, column],
                linear,
                constants,
                variance[:, column],
            )
        )
    return channels
