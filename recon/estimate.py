"""A method's result as a dataset."""

from collections.abc import Mapping

import numpy as np
import xarray as xr

from recon.airdata.flow import Angles, magnitude
from recon.conditioning.edits import flag_attributes
from recon.conditioning.events import Event
from recon.conditioning.imu import ConditionedImu
from recon.methods import Result
from recon.planet import north_east_up
from recon.problem import Problem
from recon.profile import GAS, sigma_at_altitude
from recon.uncertain import Uncertain
from scenarios.constants import Array, Mask
from scenarios.files import provenance
from scenarios.variables import VARIABLES, flight_dataset

RAW_UNITS = {"accel": "m/s2", "gyro": "rad/s", "attitude": "1"}
WIDTHS = {None: (), "axis": (3,), "part": (4,)}


class Columns:
    """The estimate's variables as they are filled in. What no stage gives stays NaN."""

    def __init__(self, count: int) -> None:
        self.values = {
            name: np.full((count, *WIDTHS[second]), np.nan) for name, (_, _, second) in VARIABLES.items()
        }
        self.sigmas = {
            name: values[..., :3].copy() if values.ndim == 2 else values.copy()
            for name, values in self.values.items()
        }

    def put(
        self, name: str, quantity: Uncertain, rows: slice = slice(None), valid: Mask | bool = True
    ) -> None:
        self.values[name][rows] = np.where(valid, quantity.value, np.nan)
        self.sigmas[name][rows] = np.where(valid, quantity.sigma, np.nan)

    def put_angles(self, angles: Angles, rows: slice = slice(None)) -> None:
        for name, angle in (
            ("alpha", angles.alpha),
            ("beta", angles.beta),
            ("alpha_total", angles.folded_total),
        ):
            self.put(name, angle, rows, angles.valid)


def _put_trajectory(columns: Columns, result: Result, site_radius: float) -> None:
    path = result.flow.path
    north, east, up = north_east_up(path.position.value)
    radius = result.flow.altitude + site_radius
    latitude = np.arcsin(np.clip(up[:, 2], -1.0, 1.0))
    across = np.maximum(radius.value * np.cos(latitude), 1e-3)
    columns.put("radius", radius)
    columns.put("altitude", result.flow.altitude)
    columns.put("latitude", Uncertain(latitude, path.position.dot(north / radius.value[:, None]).errors))
    columns.put(
        "longitude",
        Uncertain(np.arctan2(up[:, 1], up[:, 0]), path.position.dot(east / across[:, None]).errors),
    )
    columns.put("speed", magnitude(path.velocity))
    columns.put("position", path.position)
    columns.put("velocity", path.velocity)
    if path.planet_from_body is not None and path.tilt is not None:
        columns.values["quaternion"] = path.planet_from_body.as_quat(scalar_first=True)
        columns.sigmas["quaternion"] = path.tilt.sigma


def _sample_variables(imu: ConditionedImu) -> dict[str, xr.Variable]:
    variables = {}
    for name, samples in imu.samples.items():
        dims = (f"{name}_time", "part" if name == "attitude" else "axis")
        raw = {"units": RAW_UNITS[name], "long_name": f"{name} samples as recorded; increments as mean rates"}
        variables[dims[0]] = xr.Variable(
            dims[0], samples.time, {"units": "s", "long_name": "time from entry interface"}
        )
        variables[f"{name}_raw"] = xr.Variable(dims, samples.values.astype(np.float32), raw)
        variables[f"{name}_edit"] = xr.Variable(
            dims, samples.edits, flag_attributes(f"edits to the {name} samples")
        )
    zero = {"units": "m/s2", "long_name": "mean accelerometer reading above the atmosphere"}
    return variables | {"accel_zero": xr.Variable("axis", imu.zero.measured, zero)}


def on_all_nodes(values: Array, rows: slice, count: int) -> Array:
    full = np.full(count, np.nan)
    full[rows] = values
    return full


def estimate_dataset(
    problem: Problem, method: str, result: Result, events: Mapping[str, Event]
) -> xr.Dataset:
    flow, solution = result.flow, result.solution
    count, rows = len(flow.time), solution.rows
    columns = Columns(count)
    _put_trajectory(columns, result, problem.field.site_radius)
    columns.put("deceleration", result.deceleration, valid=flow.time >= problem.imu.force.span[0, 0])
    for name, quantity in vars(solution.air).items():
        columns.put(name, quantity, rows)
    if solution.angles:
        columns.put_angles(solution.angles, rows)
    elif flow.angles:
        columns.put_angles(flow.angles)
    estimate = flight_dataset(
        flow.time, columns.values, columns.sigmas, {name: e.time for name, e in events.items()}
    )

    variables = _sample_variables(problem.imu)
    for name in GAS:
        sigma = on_all_nodes(sigma_at_altitude(getattr(solution.air, name), flow.altitude[rows]), rows, count)
        attrs = {
            "units": VARIABLES[name][0],
            "long_name": f"1 sigma of {VARIABLES[name][1]} at a stated altitude",
        }
        variables[f"{name}_sigma_at_altitude"] = xr.Variable("time", sigma, attrs)
    failed = (on_all_nodes(solution.unconverged.astype(float), rows, count) == 1.0).astype(np.uint8)
    variables["unconverged"] = xr.Variable(
        "time", failed, {"units": "1", "long_name": "1 where an iteration failed"}
    )
    sigmas, bases = [event.sigma for event in events.values()], [event.basis for event in events.values()]
    variables["event_time_sigma"] = xr.Variable(
        "event", sigmas, {"units": "s", "long_name": "1 sigma of each event's time"}
    )
    variables["event_basis"] = xr.Variable(
        "event", np.array(bases, dtype=str), {"long_name": "how each event was found"}
    )
    return estimate.assign(variables).assign_attrs(
        provenance("estimate", problem.scenario),
        method=method,
        synthetic=int(problem.record.synthetic),
        source=problem.record.source,
        warnings="\n".join(dict.fromkeys(problem.notes)),
    )
