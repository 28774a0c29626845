"""A method's result as a dataset."""

from dataclasses import replace

import numpy as np
import xarray as xr

from recon.airdata.flow import Air, Angles, Flow, magnitude
from recon.airdata.result import Result
from recon.common.omitted_gravity import datum_error
from recon.common.planet import datum_along, direction_of, north_east_up
from recon.common.uncertain import Uncertain
from recon.common.variables import Variables, described
from recon.conditioning.imu.conditioned import ConditionedImu
from recon.conditioning.record import ConditionedRecord
from recon.conditioning.signals.variables import sample_variables
from recon.descent.analysis import Descent
from recon.results.findings import finding_variables
from recon.results.heating import heat_flux, heat_load, reynolds
from recon.results.horizon import horizon_columns
from recon.results.profile import sigma_at_altitude
from recon.results.wind import wind_variables
from scenarios.common.constants import Mask
from scenarios.common.geodesy import Ellipsoid
from scenarios.datasets.files import provenance
from scenarios.datasets.variables import GAS, PRIMARY, VARIABLES, flight_dataset

RAW_UNITS = {"accel": "m/s2", "gyro": "rad/s", "attitude": "1"}
CLEAR_OF_WIND = 5.0  # sigmas of the airspeed, below which a flight that is no entry has no flow angles
WIDTHS = {None: (), "axis": (3,), "part": (4,)}


class Columns:
    """The estimate's variables as they are filled in. What no stage gives stays NaN."""

    def __init__(self, count: int, conditioned: ConditionedRecord) -> None:
        self.scenario, self.derived = conditioned.scenario, conditioned.derived
        wanted = VARIABLES if self.derived else PRIMARY
        self.values = {
            name: np.full((count, *WIDTHS[second]), np.nan) for name, (_, _, second) in wanted.items()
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

    def put_air(self, air: Air, rows: slice = slice(None)) -> None:
        for name, quantity in vars(air).items():
            self.put(name, quantity, rows)
        if self.derived:
            self.put("reynolds", reynolds(self.scenario, air), rows)
            self.put("heat_flux", heat_flux(self.scenario, air), rows)

    def put_angles(self, angles: Angles, rows: slice = slice(None)) -> None:
        for name, angle in (
            ("alpha", angles.alpha),
            ("beta", angles.beta),
            ("alpha_total", angles.total_to_second_order),
        ):
            self.put(name, angle, rows, angles.valid)


def _put_geodetic(columns: Columns, position: Uncertain, ellipsoid: Ellipsoid) -> None:
    latitude, height = ellipsoid.coordinates(position.value)
    north, _, up = north_east_up(
        direction_of(latitude, np.arctan2(position.value[:, 1], position.value[:, 0]))
    )
    per_metre = north / (ellipsoid.meridian_radius(latitude) + height)[:, None]
    columns.put("geodetic_latitude", Uncertain(latitude, position.dot(per_metre).errors))
    columns.put("geodetic_height", Uncertain(height, position.dot(up).errors))


def put_trajectory(columns: Columns, flow: Flow, conditioned: ConditionedRecord) -> None:
    path, field = flow.path, conditioned.field
    _put_geodetic(columns, path.position, conditioned.scenario.planet.ellipsoid)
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
    for name, value, sigma in horizon_columns(conditioned.scenario, path) if columns.derived else ():
        columns.values[name], columns.sigmas[name] = value, sigma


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
        sigma = np.full(count, np.nan)
        sigma[solution.rows] = sigma_at_altitude(
            getattr(solution.air, name), result.flow.altitude[solution.rows]
        )
        if descent.air and not descent.extrapolated.all():
            measured = getattr(descent.air, name) + np.where(descent.extrapolated, np.nan, 0.0)
            sigma[descent.rows] = sigma_at_altitude(measured, result.flow.altitude[descent.rows])
        variables[f"{name}_sigma_at_altitude"] = described(
            "time",
            sigma,
            units,
            f"1 sigma of measured {long_name} at a stated altitude",
        )
    failed, extrapolated = np.zeros((2, count), dtype=np.uint8)
    failed[solution.rows], extrapolated[descent.rows] = solution.unconverged, descent.extrapolated
    variables["unconverged"] = described("time", failed, "1", "1 where an iteration failed")
    variables["extrapolated"] = described(
        "time", extrapolated, "1", "1 where the atmosphere is extrapolated, not measured"
    )
    variables["modelled"] = described(
        "time", 0 * failed, "1", "1 where the trajectory is modelled, not measured"
    )
    return variables


def _left_out(conditioned: ConditionedRecord, descent: Descent) -> str:
    """What a flight that is no entry does not give, and why."""
    if conditioned.scenario.is_entry:
        return ""
    cause = "This flight is no entry" if conditioned.scenario.vehicle else "The scenario has no vehicle"
    has = {"pressure": conditioned.barometers, "temperature": conditioned.thermometers}
    lacks = [name for name, sensors in has.items() if not (sensors and descent.air)]
    needs = " and ".join({"pressure": "a barometer", "temperature": "a thermometer"}[name] for name in lacks)
    left = f" The {', '.join(lacks)}, density and Mach number are left out: they need {needs}." * bool(lacks)
    return f"{cause}, so its drag is not used to measure the air.{left}"


def estimate_dataset(conditioned: ConditionedRecord, result: Result, descent: Descent) -> xr.Dataset:
    flow, solution = result.flow, result.solution
    columns = Columns(len(flow.time), conditioned)
    put_trajectory(columns, flow, conditioned)
    columns.put("deceleration", result.deceleration, valid=flow.time >= conditioned.imu.force.span[0, 0])
    for rows, air in ((solution.rows, solution.air), (descent.rows, descent.air)):
        if air:
            columns.put_air(air, rows)
    if conditioned.derived and len(solution.air.density.value):
        load = heat_load(conditioned.scenario, flow[solution.rows], solution.air)
        columns.put("heat_load", load, solution.rows, load.value > 0.0)
    if solution.angles:
        columns.put_angles(solution.angles, solution.rows)
    elif flow.angles:
        blowing = conditioned.scenario.is_entry | (flow.airspeed.value > CLEAR_OF_WIND * flow.airspeed.sigma)
        columns.put_angles(replace(flow.angles, valid=flow.angles.valid & blowing))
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
        scored_km=list(conditioned.scenario.planet.scored_km),
        left_out=_left_out(conditioned, descent),
        synthetic=int(conditioned.synthetic),
        source=conditioned.source,
        warnings="\n".join(conditioned.notes.warnings),
        health=conditioned.notes.health,
    )
