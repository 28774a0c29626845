"""The atmosphere against altitude."""

from collections.abc import Mapping

import numpy as np
import xarray as xr

from recon.uncertain import Uncertain, chain
from scenarios import InputError
from scenarios.constants import Array, Indices, Mask
from scenarios.files import check_dataset

GAS = ("density", "pressure", "temperature")
SHORTEST_BASE = 300.0  # m: half the least height over which a gradient is taken


def first_descent(altitude: Array, usable: Mask) -> Indices:
    """The usable nodes that are lower than all before them, from the bottom up."""
    rows = np.flatnonzero(usable)
    lowest = np.minimum.accumulate(altitude[rows])
    return rows[np.diff(lowest, prepend=np.inf) < 0.0][::-1]


def sigma_at_altitude(quantity: Uncertain, altitude: Uncertain) -> Array:
    """The sigma of the profile at a stated altitude, which includes not knowing where the vehicle was."""
    rows = first_descent(altitude.value, np.isfinite(quantity.value))
    if len(rows) < 2:
        return np.full(len(quantity.value), np.nan)
    heights, logs = altitude.value[rows], np.log(quantity.value[rows])
    base = np.maximum(altitude.sigma, SHORTEST_BASE)
    centre = np.clip(altitude.value, heights[0], heights[-1])
    upper, lower = np.minimum(centre + base, heights[-1]), np.maximum(centre - base, heights[0])
    gradient = (np.interp(upper, heights, logs) - np.interp(lower, heights, logs)) / (upper - lower)
    return chain(quantity.value, (1.0, quantity), (-gradient * quantity.value, altitude)).sigma


def altitude_profile(estimate: xr.Dataset, step: float = 250.0) -> xr.Dataset:
    """Density, pressure and temperature every `step` metres, from the top down.

    Where a lifting vehicle passed one altitude several times, its first pass is used. The sigmas are those
    at the stated altitude, and so are larger than the estimate's own, which are at the stated time.
    """
    check_dataset(estimate, "estimate", "estimate")
    if not step >= 1.0:
        raise InputError(f"step: {step} is refused. Give the spacing in metres, 1 or more.")
    rows = first_descent(estimate.altitude.values, np.isfinite(estimate.density.values))
    heights = estimate.altitude.values[rows]
    grid = step * np.arange(np.floor(heights[-1] / step), np.ceil(heights[0] / step) - 1.0, -1.0)

    def gridded(values: Array) -> Array:
        return np.asarray(np.interp(grid, heights, values[rows]))

    columns: dict[str, tuple[Array, Mapping[str, str]]] = {
        name: (gridded(estimate[name].values), estimate[name].attrs)
        for name in ("radius", "time", "latitude")
    }
    east = np.unwrap(np.nan_to_num(estimate.longitude.values), period=360.0)
    columns["longitude"] = gridded(east) % 360.0, estimate.longitude.attrs
    for name in GAS:
        values, sigma = estimate[name].values, estimate[f"{name}_sigma_at_altitude"]
        level = np.exp(gridded(np.log(values)))
        columns[name] = level, estimate[name].attrs
        columns[f"{name}_sigma"] = level * gridded(sigma.values / values), sigma.attrs
    variables = {name: ("altitude", values, dict(attrs)) for name, (values, attrs) in columns.items()}
    coords = {"altitude": ("altitude", grid, estimate.altitude.attrs)}
    return xr.Dataset(variables, coords, estimate.attrs | {"content": "profile"})
