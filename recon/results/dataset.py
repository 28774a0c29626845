"""A method's result as a dataset."""

import numpy as np
import xarray as xr

from recon.airdata.flow import Angles, Flow, magnitude
from recon.airdata.result import Result
from recon.common.omitted_gravity import datum_error
from recon.common.planet import GravityField, datum_along, north_east_up
from recon.common.uncertain import Uncertain
from recon.common.variables import Variables, described, on_all_nodes
from recon.conditioning.imu.conditioned import ConditionedImu
from recon.conditioning.record import ConditionedRecord
from recon.conditioning.signals.variables import sample_variables
from recon.descent.analysis import Descent
from recon.results.findings import finding_variables
from recon.results.profile import sigma_at_altitude
from recon.results.wind import wind_variables
from scenarios.common.constants import Mask
from scenarios.datasets.files import provenance
from scenarios.datasets.variables import GAS, VARIABLES, flight_dataset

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
            ("alpha_total", angles.total_to_second_order),
        ):
            self.put(name, angle, rows, angles.valid)


def put_trajectory(columns: Columns, flow: Flow, field: GravityField) -> None:
    path = flow.path
    north, east, up = north_east_up(path.position.value)
    radius = flow.altitude + field.site_radius
    latitude = np.arcsin(np.clip(up[:, 2], -1.0, 1.0))
    across = np.maximum(radius.value * np.cos(latitude), 1e-3)
    columns.put("radius", radius)
    columns.put("altitude", flow.altitude)
    columns.put("datum_altitude", radius - datum_along(field, path.position.value) + datum_error(field))
    columns.put("latitude", Uncertain(latitude, path.position.dot(north / radius.value[:, None]).errors))
    columns.put(
        "longitude",
        Uncertain(np.arctan2(up[:, 1], up[:, 0]), path.position.dot(east / across[:, None]).errors),
    )
    columns.put("speed", magnitude(path.velocity))
    columns.put("position", path.position)
    columns.put("velocity", path.velocity)
    if path.planet_from_body is not None and path.attitude_error is not None:
        columns.values["quaternion"] = path.planet_from_body.as_quat(scalar_first=True)
        columns.sigmas["quaternion"] = path.attitude_error.sigma


def _sensor_variables(imu: ConditionedImu) -> Variables:
    variables = {
        "accel_zero": described("axis", imu.zero.measured, "m/s2", "accelerometers' zero offset in the coast")
    }
    for name, samples in imu.samples.items():
        variables |= sample_variables(
            name, "part" if name == "attitude" else "axis", RAW_UNITS[name], samples
        )
    return variables


def _air_variables(result: Result, descent: Descent) -> Variables:
    count, solution = len(result.flow.time), result.solution
    variables = {}
    for name in GAS:
        units, long_name, _ = VARIABLES[name]
        sigma = sigma_at_altitude(getattr(solution.air, name), result.flow.altitude[solution.rows])
        variables[f"{name}_sigma_at_altitude"] = described(
            "time",
            on_all_nodes(sigma, solution.rows, count),
            units,
            f"1 sigma of measured {long_name} at a stated altitude",
        )
    failed, extrapolated = np.zeros((2, count), dtype=np.uint8)
    failed[solution.rows], extrapolated[descent.rows] = solution.unconverged, descent.air is not None
    variables["unconverged"] = described("time", failed, "1", "1 where an iteration failed")
    variables["extrapolated"] = described(
        "time", extrapolated, "1", "1 where the atmosphere is extrapolated, not measured"
    )
    variables["modelled"] = described(
        "time", 0 * failed, "1", "1 where the trajectory is modelled, not measured"
    )
    return variables


def estimate_dataset(conditioned: ConditionedRecord, result: Result, descent: Descent) -> xr.Dataset:
    flow, solution = result.flow, result.solution
    columns = Columns(len(flow.time))
    put_trajectory(columns, flow, conditioned.field)
    columns.put("deceleration", result.deceleration, valid=flow.time >= conditioned.imu.force.span[0, 0])
    for rows, air in ((solution.rows, solution.air), (descent.rows, descent.air)):
        for name, quantity in vars(air).items() if air else ():
            columns.put(name, quantity, rows)
    if solution.angles:
        columns.put_angles(solution.angles, solution.rows)
    elif flow.angles:
        columns.put_angles(flow.angles)
    times = {name: event.time for name, event in descent.events.items()}
    variables = (
        _air_variables(result, descent)
        | descent.variables
        | result.variables
        | wind_variables(conditioned.scenario, flow, descent.wind, estimated=result.has_wind)
        | _sensor_variables(conditioned.imu)
        | finding_variables(conditioned.notes.findings)
    )
    return flight_dataset(flow.time, columns.values, columns.sigmas, times, variables).assign_attrs(
        provenance("estimate", conditioned.scenario),
        descent_atmosphere=conditioned.scenario.reconstruction.descent_atmosphere,
        synthetic=int(conditioned.synthetic),
        source=conditioned.source,
        warnings="\n".join(conditioned.notes.warnings),
        health=conditioned.notes.health,
    )
