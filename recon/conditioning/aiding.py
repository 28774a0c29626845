"""The aiding sensors' samples, put in order. They are not smoothed, so that their noise stays white."""

from typing import NamedTuple

import numpy as np

from recon.conditioning.imu.conditioned import FORCES, RATES
from recon.conditioning.signals.samples import EXTRAS
from scenarios import Record
from scenarios.common.constants import Array

OF_AN_IMU = (*FORCES, *RATES, *EXTRAS, "quaternion")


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
