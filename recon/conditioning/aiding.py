"""The aiding sensors' samples, put in order. They are not smoothed, so that their noise stays white."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from recon.common.findings import Notes
from recon.conditioning.imu.attitude import ATTITUDES
from recon.conditioning.imu.conditioned import FORCES, RATES
from recon.conditioning.signals.placeholders import find_placeholders
from recon.conditioning.signals.samples import EXTRAS
from scenarios import Record
from scenarios.common.constants import Array

OF_AN_IMU = (*FORCES, *RATES, *EXTRAS, *ATTITUDES)
LOCKED = ("range", "range_rate", "doppler")  # what a sensor measures only while it has a lock


class Series(NamedTuple):
    """One quantity in time order, without missing samples or exact repeats."""

    time: Array  # from entry
    value: Array  # a row for each time. In a quantity with several columns, some may be NaN


def _series(time: Array, values: Array) -> Series:
    rows = np.column_stack([time, values])
    rows = rows[np.isfinite(rows[:, 1:]).any(axis=1)]
    rows = rows[np.lexsort((rows[:, 1], rows[:, 0]))]
    repeated = np.zeros(len(rows), dtype=bool)
    repeated[1:] = ((rows[1:] == rows[:-1]) | (np.isnan(rows[1:]) & np.isnan(rows[:-1]))).all(axis=1)
    rows = rows[~repeated]
    return Series(rows[:, 0], rows[:, 1:] if values.ndim == 2 else rows[:, 1])


def without_placeholders(record: Record, entry_time: float, notes: Notes) -> Record:
    """With NaN for each value that a sensor wrote while it had no lock."""
    streams = dict(record.streams)
    for name, stream in record.holding(*LOCKED).items():
        order, data = np.argsort(stream.time, kind="stable"), dict(stream.data)
        unlocked = np.zeros((len(order), 1), dtype=bool)
        for quantity in (quantity for quantity in LOCKED if quantity in data and len(order)):
            values = data[quantity].reshape(len(order), -1)
            found = np.zeros(values.shape, dtype=bool)
            found[order] = np.column_stack([find_placeholders(channel) for channel in values[order].T])
            unlocked = found = found | (unlocked & (values == 0.0))  # a rate of 0 goes with its range
            if not found.any():
                continue
            data[quantity] = np.where(found, np.nan, values).reshape(data[quantity].shape)
            time = stream.time[found.any(axis=1)] - entry_time
            written = " or ".join(f"{value:g}" for value in np.unique(values[found])[:3])
            notes.repaired(
                f"placeholders in the {quantity.replace('_', ' ')} of '{name}'",
                f"left out {found.sum():,} values",
                f"Between {time.min():.1f} and {time.max():.1f} s, '{name}' writes {written} as its "
                f"{quantity.replace('_', ' ')}, as a sensor does that has no lock. Those {found.sum():,} "
                f"values are left out.",
                float(time.min()),
                float(time.max()),
            )
            streams[name] = replace(stream, data=data)
    return replace(record, streams=streams)


def aiding_series(record: Record, entry_time: float) -> dict[str, dict[str, Series]]:
    """Every quantity that is not an IMU's, by sensor."""
    return {
        name: {
            quantity: _series(stream.time - entry_time, values)
            for quantity, values in stream.data.items()
            if quantity not in OF_AN_IMU
        }
        for name, stream in record.streams.items()
    }
