"""An estimate's errors against the truth.

    error = estimate - truth                                    that of an angle wraps to +/- 180 degrees
    attitude error = rotation vector of q_estimate q_truth*     in planet-fixed axes

The truth is interpolated to the estimate's times.
"""

from collections.abc import Mapping

import numpy as np
import xarray as xr

from scenarios import InputError
from scenarios.common.constants import Array, Mask
from scenarios.common.times import SAME_TIME
from scenarios.datasets.files import check_dataset, provenance
from scenarios.datasets.variables import LABELS, VARIABLES, WRAPPING
from validation.scoring.resampling import resampler, wrapped

COPIED_ATTRS = ("scenario", "method", "smoother", "synthetic", "source", "warnings", "health", "scored_km")


def attitude_error(true: Array, estimated: Array) -> Array:
    """The rotation from the true attitude to the estimated, in degrees about the planet-fixed axes.

    It is the rotation vector of q_estimated q_true*, and so is in the axes of `quaternion_sigma`.
    """
    scalar = np.einsum("ni,ni->n", estimated, true)
    vector = true[:, :1] * estimated[:, 1:] - estimated[:, :1] * true[:, 1:]
    vector -= np.cross(estimated[:, 1:], true[:, 1:])
    sine = np.linalg.norm(vector, axis=1)
    angle = np.copysign(2.0 * np.arctan2(sine, np.abs(scalar)), scalar)
    return np.asarray(vector * np.degrees(angle / np.where(sine > 0.0, sine, 1.0))[:, None])


def error_of(name: str, true: Array, estimated: Array) -> Array:
    if name == "quaternion":
        return attitude_error(true, estimated)
    return wrapped(estimated - true) if name in WRAPPING else estimated - true


def over_sigma(error: Array, sigma: Array) -> Array:
    """error / sigma. With a sigma of zero it is infinite, or zero if the error is zero too."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where((error == 0.0) & (sigma == 0.0), 0.0, error / sigma)


def _error_variables(
    name: str, dims: tuple[str, ...], units: str, long_name: str, error: Array, sigma: Array
) -> dict[str, xr.Variable]:
    parts = {
        "error": (error, units, f"estimate less reference: {long_name}"),
        "sigma": (sigma, units, f"the estimate's 1 sigma of {long_name}"),
        "error_over_sigma": (over_sigma(error, sigma), "1", f"error over sigma of {long_name}"),
    }
    return {
        f"{name}_{suffix}": xr.Variable(dims, data, {"units": unit, "long_name": text}, fastpath=True)
        for suffix, (data, unit, text) in parts.items()
    }


def score_dataset(
    time: Array,
    compared: Mapping[str, tuple[Array, Array, Array]],
    extrapolated: Mask,
    estimate: xr.Dataset,
    reference: str,
    extra: Mapping[str, xr.Variable],
) -> xr.Dataset:
    """`compared` has, for each variable, the reference's value and the estimate's value and sigma."""
    variables = {}
    for name, (true, estimated, sigma) in compared.items():
        units, long_name, second = VARIABLES[name]
        dims = ("time", second) if second else ("time",)
        variables[name] = xr.Variable(dims, true, {"units": units, "long_name": f"reference {long_name}"})
        if name == "quaternion":
            dims, units, long_name = ("time", "axis"), "degree", "attitude about the planet-fixed axes"
        variables |= _error_variables(name, dims, units, long_name, error_of(name, true, estimated), sigma)
    marks = estimate.variables["extrapolated"].attrs
    variables["extrapolated"] = xr.Variable("time", extrapolated.astype(np.uint8), dict(marks))
    used = {dim for variable in variables.values() for dim in variable.dims}
    coords = {"time": ("time", time, dict(estimate.variables["time"].attrs))}
    labels = {dim: values for dim, values in LABELS.items() if dim in used}
    attrs = provenance("score", None) | {
        key: estimate.attrs[key] for key in COPIED_ATTRS if key in estimate.attrs
    }
    return xr.Dataset({**variables, **extra}, {**coords, **labels}, attrs | {"reference": reference})


def require(dataset: xr.Dataset, content: str, names: tuple[str, ...]) -> None:
    """Refuse a dataset that is not a `content`, or that has lost one of these variables or its time axis."""
    check_dataset(dataset, content, content)
    for name in ("time", *names):
        if name not in dataset.variables:
            raise InputError(f"{content}: it has no '{name}'. Keep that variable when you select from it.")
    time = dataset.variables["time"].values
    if time.ndim != 1 or not len(time) or not (np.diff(time) > 0.0).all():
        raise InputError(f"{content}: its times do not rise along an axis. Give a span of it, in order.")


def _event_variables(truth: xr.Dataset, estimate: xr.Dataset) -> dict[str, xr.Variable]:
    """Every true event, with NaN errors for those that the estimate did not find."""
    names, true = truth.variables["event"].values, truth.variables["event_time"]
    found = np.full((2, len(names)), np.nan)
    if "event_time_sigma" in estimate.variables:
        rows, own = np.nonzero(names[:, None] == estimate.variables["event"].values)
        found[:, rows] = [estimate.variables[key].values[own] for key in ("event_time", "event_time_sigma")]
    errors = _error_variables(
        "event_time", ("event",), "s", "each event's time", found[0] - true.values, found[1]
    )
    return {"event": xr.Variable("event", names), "event_time": true.copy()} | errors


def score(truth: xr.Dataset, estimate: xr.Dataset) -> xr.Dataset:
    """The estimate less the truth, at each of the estimate's times that the truth covers.

    Parameters
    ----------
    truth : xarray.Dataset
        From `truthsim.simulate`.
    estimate : xarray.Dataset
        From `recon.reconstruct`, for the same flight.

    Returns
    -------
    xarray.Dataset
        For every shared variable: `<name>_error`, `<name>_sigma`, `<name>_error_over_sigma`, and the
        truth's value under `<name>`. An error is NaN where the estimate is. The quaternion's error is three
        angles about the planet-fixed axes. `summarise` makes a table of it.

    Examples
    --------
    >>> import recon, truthsim, validation
    >>> truth, record = truthsim.simulate("pathfinder", seed=1)
    >>> estimate = recon.reconstruct("pathfinder", record, method="drag")
    >>> score = validation.score(truth, estimate)
    >>> score.altitude_error.attrs["units"]
    'm'
    """
    require(truth, "truth", ("altitude", "event_time"))
    require(estimate, "estimate", ("altitude", "altitude_sigma", "extrapolated"))
    true, own = truth.variables, estimate.variables
    flown, time = true["time"].values, own["time"].values
    rows = slice(*np.searchsorted(time, [flown[0] - SAME_TIME, flown[-1] + SAME_TIME]))
    if rows.start == rows.stop:
        raise InputError(
            f"The truth runs from {flown[0]:g} to {flown[-1]:g} s, and the estimate from {time[0]:g} to "
            f"{time[-1]:g} s, so they share no time. Check that they are of one flight."
        )
    at = resampler(flown, time[rows], true["event_time"].values)
    compared = {}
    for name in VARIABLES:
        if name in true and name in own and f"{name}_sigma" in own:
            values = true[name].values
            found = (
                at.attitude(values)
                if name == "quaternion"
                else at(values, 360.0 if name in WRAPPING else None)
            )
            compared[name] = found, own[name].values[rows], own[f"{name}_sigma"].values[rows].copy()
    extrapolated = own["extrapolated"].values[rows] != 0
    return score_dataset(
        time[rows], compared, extrapolated, estimate, "truth", _event_variables(truth, estimate)
    )
