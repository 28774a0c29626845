"""The atmosphere against altitude."""

import numpy as np
import xarray as xr

from recon.common.uncertain import Uncertain, chain
from scenarios import InputError
from scenarios.common.constants import Array, Indices, Mask
from scenarios.datasets.files import check_dataset
from scenarios.datasets.variables import GAS

SHORTEST_BASE = 300.0  # m: half the least height over which a gradient is taken


def first_descent(altitude: Array, usable: Mask) -> Indices:
    """The usable nodes that are lower than all since the highest, from the bottom up."""
    rows = np.flatnonzero(usable)
    rows = rows[np.argmax(altitude[rows]) :] if len(rows) else rows
    lowest = np.minimum.accumulate(altitude[rows])
    return rows[np.diff(lowest, prepend=np.inf) < 0.0][::-1]


def sigma_at_altitude(quantity: Uncertain, altitude: Uncertain) -> Array:
    """The sigma at a stated altitude, which includes the altitude's error times the profile's gradient."""
    rows = first_descent(altitude.value, np.isfinite(quantity.value))
    if len(rows) < 2:
        return np.full(len(quantity.value), np.nan)
    heights, logs = altitude.value[rows], np.log(quantity.value[rows])
    base = np.maximum(altitude.sigma, SHORTEST_BASE)
    centre = np.clip(altitude.value, heights[0], heights[-1])
    upper, lower = np.minimum(centre + base, heights[-1]), np.maximum(centre - base, heights[0])
    gradient = (np.interp(upper, heights, logs) - np.interp(lower, heights, logs)) / (upper - lower)
    return chain(quantity.value, (1.0, quantity), (-gradient * quantity.value, altitude)).sigma


def _on_grid(grid: Array, heights: Array, values: Array, sigma: Array) -> tuple[Array, Array]:
    level = np.exp(np.interp(grid, heights, np.log(values)))
    return level, level * np.interp(grid, heights, sigma / values)


def altitude_profile(estimate: xr.Dataset, step_m: float = 250.0) -> xr.Dataset:
    """Density, pressure and temperature on an even grid of altitude, from the top down.

    Where a lifting vehicle passed one altitude several times, its first pass is used, and after a climb its
    descent. The sigmas are those at the stated altitude, so they include the error of the altitude.
    The estimate's own are at the stated time.

    Parameters
    ----------
    estimate : xarray.Dataset
        The result of `reconstruct`.
    step_m : float, default 250
        The grid's spacing in metres, 1 or more.

    Returns
    -------
    xarray.Dataset
        On `altitude`, in m above the site's radius: `density`, `pressure` and `temperature`, each with its
        sigma, and the `radius`, `datum_altitude`, `time`, `latitude` and `longitude` of the vehicle's pass.
        If the estimate extrapolates the atmosphere below the parachute, the grid reaches the site's radius,
        and `extrapolated` is 1 there. What no sensor measured is NaN.

    Raises
    ------
    InputError
        If `estimate` is not an estimate, or `step_m` is below 1.

    Examples
    --------
    >>> import recon, scenarios
    >>> estimate = recon.reconstruct("phoenix", scenarios.flight_record("phoenix"), method="inertial")
    >>> profile = recon.altitude_profile(estimate, step_m=1000.0)
    >>> profile.extrapolated.sel(altitude=[40e3, 5e3]).values.tolist()
    [0, 1]
    >>> print(f"{profile.density.sel(altitude=40e3):.0e} {profile.density.units}")
    4e-04 kg/m3
    """
    check_dataset(estimate, "estimate", "estimate")
    if not step_m >= 1.0:
        raise InputError(f"step_m: {step_m} is refused. Give the spacing in metres, 1 or more.")
    altitude, extended = estimate.altitude.values, "descent_altitude" in estimate.coords
    extrapolated = estimate.extrapolated.values != 0
    known = {name: np.isfinite(estimate[name].values) & ~extrapolated for name in GAS}
    flown = first_descent(altitude, np.isfinite(altitude))
    measured = first_descent(altitude, np.any(list(known.values()), axis=0))
    bottom, top = altitude[measured if len(measured) else flown][[0, -1]]
    lowest = min(bottom, 0.0) if extended else bottom
    grid = step_m * np.arange(np.floor(top / step_m), np.ceil(lowest / step_m) - 1.0, -1.0)
    unmeasured = extended & ((grid < bottom) | (np.interp(grid, altitude[flown], extrapolated[flown]) == 1.0))

    east = np.unwrap(estimate.longitude.values, period=360.0)
    track = {"time": estimate.time.values, "latitude": estimate.latitude.values, "longitude": east}
    columns = {"radius": (grid + float(estimate.radius[0] - altitude[0]), estimate.radius.attrs)}
    for name, values in track.items():
        passed = np.interp(grid, altitude[flown], values[flown], left=np.nan)
        columns[name] = passed % 360.0 if name == "longitude" else passed, estimate[name].attrs
    for name in GAS:
        level, sigma = np.full((2, len(grid)), np.nan)
        if len(rows := first_descent(altitude, known[name])):
            parts = altitude, estimate[name].values, estimate[f"{name}_sigma_at_altitude"].values
            inside = extended | (np.interp(grid, altitude[flown], known[name][flown]) > 0.0)
            level[inside], sigma[inside] = _on_grid(grid[inside], *(own[rows] for own in parts))
        if unmeasured.any():
            model = f"{estimate.attrs['descent_atmosphere']}_{name}"
            layer = [estimate[key].values[::-1] for key in ("descent_altitude", model, f"{model}_sigma")]
            level[unmeasured], sigma[unmeasured] = _on_grid(grid[unmeasured], *layer)
        columns[name] = level, estimate[name].attrs
        columns[f"{name}_sigma"] = sigma, estimate[f"{name}_sigma"].attrs
    columns["extrapolated"] = unmeasured.astype(np.uint8), estimate.extrapolated.attrs
    if "datum_altitude" in estimate:  # release 0.1.0's have none
        datum = (estimate.altitude - estimate.datum_altitude).values[flown]
        columns["datum_altitude"] = (
            grid - np.interp(grid, altitude[flown], datum),
            estimate.datum_altitude.attrs,
        )
        variance = (estimate.datum_altitude_sigma**2 - estimate.altitude_sigma**2).values[flown]
        sigma = np.sqrt(np.maximum(np.interp(grid, altitude[flown], variance), 0.0))
        columns["datum_altitude_sigma"] = sigma, estimate.datum_altitude_sigma.attrs
    variables = {name: ("altitude", values, dict(attrs)) for name, (values, attrs) in columns.items()}
    coords = {"altitude": ("altitude", grid, estimate.altitude.attrs)}
    return xr.Dataset(variables, coords, estimate.attrs | {"content": "profile"})
