"""The channels as the flat arrays that the solvers read."""

from collections.abc import Callable, Sequence

import numpy as np

from recon.conditioning.record import ConditionedRecord
from recon.estimation.sensors.common.channel import Argument, Channel
from recon.estimation.setup import FilterSetup
from recon.estimation.solvers.model import ARGUMENT, MEASUREMENT, OWN, TERM, Measurements
from recon.estimation.state.epochs import Records
from scenarios.common.constants import Mask
from scenarios.common.times import SAME_TIME
from scenarios.config.schema.settings import Withheld


def _arrays(setup: FilterSetup, channel: Channel) -> tuple[Records, Records]:
    """Its arguments and its terms, with a row for each measurement. This adds the channel's parameters."""
    errors, count = channel.errors(setup, channel), len(channel.time)
    own = [
        *(Argument(column) for column in (() if channel.constants is None else channel.constants.T)),
        *errors.arguments,
    ]
    arguments = np.zeros((count, len(own)), ARGUMENT)
    for n, argument in enumerate(own):
        arguments[:, n]["constant"], arguments[:, n]["variance"] = argument.value, argument.variance
    by_place = [errors.bias, errors.scale_factor, errors.nonlinearity, *(argument.terms for argument in own)]
    present = [
        (place, parameter, weight)
        for place, listed in enumerate(by_place)
        for parameter, weight in listed
        if parameter.column is not None
    ]
    terms = np.zeros((count, len(present)), TERM)
    for n, (place, parameter, weight) in enumerate(present):
        terms[:, n]["place"], terms[:, n]["column"] = place, parameter.column
        terms[:, n]["weight"] = weight * parameter.scale
    return arguments, terms


def withheld_of(conditioned: ConditionedRecord, channel: Channel) -> Mask:
    spans = conditioned.scenario.reconstruction.withhold.get(channel.sensor, Withheld())
    return spans.holds(channel.time + conditioned.entry_time + SAME_TIME)


def measurement_table(
    setup: FilterSetup, channels: list[Channel], functions: Sequence[Callable[..., float]]
) -> Measurements:
    """In the order of time, and at one time in the order of `channels`. `functions` numbers each h."""
    parts = {"arguments": [np.zeros(0, ARGUMENT)], "terms": [np.zeros(0, TERM)]}
    tables, most = [np.zeros(0, MEASUREMENT)], 0
    for number, channel in enumerate(channels):
        rows = np.zeros(len(channel.time), MEASUREMENT)
        rows["epoch"], rows["channel"] = setup.epochs.index(channel.time), number
        rows["function"], rows["value"] = functions.index(channel.function), channel.value
        rows["variance"] = np.square(channel.sigma)
        rows["left_out"] = rows["withheld"] = withheld_of(setup.conditioned, channel)
        own = _arrays(setup, channel)
        for (field, earlier), array in zip(parts.items(), own, strict=True):
            edges = sum(map(len, earlier)) + array.shape[1] * np.arange(len(rows) + 1)
            rows[field] = np.column_stack([edges[:-1], edges[1:]])
            earlier.append(array.ravel())
        tables.append(rows)
        most = max(most, own[0].shape[1])
    rows = np.concatenate(tables)
    arguments, terms = (np.concatenate(listed) for listed in parts.values())
    return Measurements(rows[np.argsort(rows["epoch"], kind="stable")], arguments, terms, OWN + most)
