"""An estimate, continued to the ground by a modelled descent."""

from typing import Any

import numpy as np
import xarray as xr

from recon.airdata.flow import magnitude
from recon.common.planet import north_east_up
from recon.common.uncertain import Uncertain
from recon.common.variables import Variables, described, with_sigma
from recon.conditioning.record import ConditionedRecord
from recon.descent.modelled.continuation import Modelled
from recon.descent.modelled.ensemble import Stretch
from recon.results.dataset import Columns, put_trajectory
from recon.results.wind import wind_variables
from scenarios.common.constants import Array
from scenarios.datasets.variables import flight_dataset


def _covariance(*parts: Uncertain) -> Array:
    """`[time, element, element]`, of vectors with the same sources."""
    modes = np.concatenate([np.concatenate(list(part.errors.values())) for part in parts], axis=-1)
    return np.asarray(modes.transpose(1, 2, 0) @ modes.transpose(1, 0, 2))


def _rows(estimate: xr.Dataset, conditioned: ConditionedRecord, modelled: Modelled) -> xr.Dataset:
    stretch, path = modelled.stretch, modelled.stretch.flow.path
    columns, marks = Columns(len(path.time), conditioned), np.ones(len(path.time), dtype=np.uint8)
    put_trajectory(columns, stretch.flow, conditioned)
    columns.put_air(stretch.air)
    columns.put("deceleration", stretch.deceleration)
    others = wind_variables(conditioned.scenario, stretch.flow, None, estimated=modelled.fitted)
    others |= {name: xr.Variable("time", marks) for name in ("modelled", "extrapolated")}
    if "navigation_covariance" in estimate:
        covariance = np.full((len(marks), *estimate.navigation_covariance.shape[1:]), np.nan)
        covariance[:, :6, :6] = _covariance(path.position, path.velocity)
        others["navigation_covariance"] = xr.Variable(estimate.navigation_covariance.dims, covariance)
    return flight_dataset(path.time, columns.values, columns.sigmas, {}, others)


def _along_time(estimate: xr.Dataset, more: xr.Dataset) -> Variables:
    """What either lacks is NaN there, or 0 in a flag."""

    def part(dataset: xr.Dataset, name: str, like: xr.Variable) -> Array:
        if name in dataset.variables:
            return np.asarray(dataset.variables[name].values)
        shape = dataset.sizes["time"], *like.shape[1:]
        return np.full(shape, np.nan if like.dtype.kind == "f" else 0, like.dtype)

    return {
        str(name): xr.Variable(
            own.dims, np.concatenate([part(each, str(name), own) for each in (estimate, more)]), own.attrs
        )
        for name, own in (dict(more.variables) | dict(estimate.variables)).items()
        if own.dims[:1] == ("time",)
    }


def _events(estimate: xr.Dataset, conditioned: ConditionedRecord, modelled: Modelled) -> Variables:
    """An event that the record gives keeps its time. Its state is the model's at the model's own event."""
    at = modelled.at_events
    states = {"time": at.time, "altitude": at.flow.altitude, "speed": magnitude(at.flow.path.velocity)}
    states |= {
        "deceleration": at.deceleration,
        "mach": at.air.mach,
        "dynamic_pressure": at.air.dynamic_pressure,
    }
    keys = [str(name) for name, own in estimate.variables.items() if own.dims == ("event",)]
    table = {
        str(name): {key: estimate[key].values[n] for key in keys}
        for n, name in enumerate(estimate["event"].values)
    }
    timed_from = max((own.sigma for own in conditioned.known.values()), default=0.0)  # the mortar's
    for n, name in enumerate(modelled.event_names):
        row: dict[str, Any] = {"event": name, "event_basis": "modelled"}
        for key, quantity in states.items():
            row |= {f"event_{key}": quantity.value[n], f"event_{key}_sigma": quantity.sigma[n]}
        row["event_time_sigma"] = max(row["event_time_sigma"], timed_from)
        if name in conditioned.known:
            row |= {key: table[name][key] for key in ("event_time", "event_time_sigma", "event_basis")}
        table[name] = row
    rows = sorted(table.values(), key=lambda row: float(row["event_time"]))
    return {
        key: xr.Variable("event", np.array([row[key] for row in rows]), estimate[key].attrs) for key in keys
    }


def _ellipse(conditioned: ConditionedRecord, at_events: Stretch) -> Variables:
    """Where and when the model lands, with no use of the fix or of the reported times."""
    position, time = at_events.flow.path.position[-1:], at_events.time[-1]
    north, east, up = north_east_up(position.value[0])
    level, dims = np.array([north, east]), ("landing_row", "landing_column")
    covariance = level @ _covariance(position)[0] @ level.T
    latitude, longitude = np.degrees([np.arcsin(up[2]), np.arctan2(up[1], up[0]) % (2.0 * np.pi)])
    unaided = "without the landing fix"
    variables = {dim: described(dim, np.array(["north", "east"]), None, "direction") for dim in dims}
    variables |= {
        "predicted_landing_latitude": described(
            (), latitude, "degree", f"latitude of the touchdown, {unaided}"
        ),
        "predicted_landing_longitude": described((), longitude, "degree", f"its east longitude, {unaided}"),
        "predicted_landing_covariance": described(dims, covariance, "m2", f"its covariance, {unaided}"),
    }
    sigma = np.linalg.norm(np.concatenate(list(time.errors.values())))
    variables |= with_sigma(
        "predicted_landing_time", (), "s", f"time of the touchdown, {unaided}", time.value, sigma
    )
    if (fix := conditioned.fix) and fix.direction is not None:
        offset = level @ fix.direction * np.linalg.norm(position.value)
        variables["landing_fix_offset"] = described(
            dims[0], offset, "m", "the fix less the predicted landing point"
        )
    return variables


def with_modelled(
    estimate: xr.Dataset, conditioned: ConditionedRecord, modelled: Modelled, prediction: Modelled
) -> xr.Dataset:
    variables = {str(name): own for name, own in estimate.variables.items()}
    variables |= _along_time(estimate, _rows(estimate, conditioned, modelled))
    variables |= _events(estimate, conditioned, modelled) | _ellipse(conditioned, prediction.at_events)
    return xr.Dataset(variables, attrs=estimate.attrs)
