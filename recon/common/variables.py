"""Building an estimate's variables."""

from typing import Any

import numpy as np
import xarray as xr

from recon.common.uncertain import Uncertain
from scenarios.common.constants import Array

Variables = dict[str, xr.Variable]


def described(dims: str | tuple[str, ...], values: Any, units: str | None, long_name: str) -> xr.Variable:
    return xr.Variable(dims, values, ({} if units is None else {"units": units}) | {"long_name": long_name})


def with_sigma(
    name: str, dims: str | tuple[str, ...], units: str, long_name: str, value: Any, sigma: Any
) -> Variables:
    return {
        name: described(dims, value, units, long_name),
        f"{name}_sigma": described(dims, sigma, units, f"1 sigma of {long_name}"),
    }


def on_all_nodes(values: Array, rows: slice, count: int) -> Array:
    full = np.full(count, np.nan)
    full[rows] = values
    return full


def series(name: str, units: str, long_name: str, quantity: Uncertain, rows: slice, count: int) -> Variables:
    """A quantity that exists on some `rows` of a time axis `count` long."""
    value, sigma = (on_all_nodes(values, rows, count) for values in (quantity.value, quantity.sigma))
    return with_sigma(name, "time", units, long_name, value, sigma)
