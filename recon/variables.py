"""Building an estimate's variables."""

from typing import Any

import numpy as np
import xarray as xr

from recon.conditioning.edits import flag_attributes
from recon.conditioning.samples import Samples
from recon.uncertain import Uncertain
from scenarios.constants import Array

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


def sample_variables(name: str, channels: str, units: str, samples: Samples) -> Variables:
    """A sensor's samples on their own time axis, with their edits."""
    dims = (f"{name}_time", channels)
    raw = f"{name} samples as recorded" + (", as mean rates" if samples.increments else "")
    return {
        dims[0]: described(dims[0], samples.time, "s", "time from entry interface"),
        f"{name}_raw": described(dims, samples.values.astype(np.float32), units, raw),
        f"{name}_edit": xr.Variable(dims, samples.edits, flag_attributes(f"edits to the {name} samples")),
    }
