"""Plausibility checks of a result. A wrong input still gives a smooth profile, so it must be tested for."""

import numpy as np

from recon.airdata.result import Result
from recon.common.findings import Notes
from recon.conditioning.record import ConditionedRecord
from scenarios import InputError
from scenarios.common.constants import Array
from scenarios.config.files import ATMOSPHERES
from scenarios.models.aero.table import AXIAL, NORMAL, coefficient
from scenarios.models.atmosphere.profile import beyond
from scenarios.models.terrain.grid import values_below

SURE = 5.0  # sigmas
BURIED = 2e3  # m under the site, beyond those sigmas
STRONG, PROBES = 0.1, 40  # the attitude is tested above this fraction of peak deceleration, at so many times
ANGLES = np.radians(np.arange(61.0))
SLACK, TABLE_SLACK = np.radians(5.0), 0.4  # allowed excess of the attitude's angle: absolute, relative
LOST = 10.0  # degrees, assumed: the attitude's sigma up to which its errors are nearly linear
ROUNDING = 3e-3  # m/s, assumed: the largest harmless error of a velocity's sigma
ABSURD = 10.0  # times outside the expected pressure at the ground
CAUSES = "Check entry.time_s, the entry's radius and flight-path angle, site.radius_km, and every unit."
GYROS = " In the gyros, a likely cause is degrees given as radians. Or the entry's attitude is wrong."


def _check_attitude(conditioned: ConditionedRecord, result: Result) -> None:
    """The attitude's total angle of attack must not be far above the one that the lateral force gives."""
    rows, air, imu = result.solution.rows, result.solution.air, conditioned.imu
    flow, drag = result.flow[rows], result.deceleration.value[rows]
    if flow.angles is None or flow.path.planet_from_body is None or not imu.has_lateral_axes:
        return
    strong = np.flatnonzero((drag > STRONG * drag.max()) & np.isfinite(air.mach.value + air.knudsen.value))
    if len(strong) < PROBES:
        return
    at = strong[np.linspace(0, len(strong) - 1, PROBES).astype(int)]
    conditions = air.mach.value[at, None], air.knudsen.value[at, None], ANGLES
    normal, axial = (
        coefficient(conditioned.capsule.table, column, *conditions) for column in (NORMAL, AXIAL)
    )
    ratios = np.maximum.accumulate(normal / np.maximum(axial, 1e-3), axis=1)
    if not (ratios[:, -1] > 0.0).all():  # the table has no normal force
        return
    force = imu.force.at(flow.time[at])[0]
    lateral_ratio = np.hypot(force[:, 1], force[:, 2]) / drag[at]
    from_force = np.array(
        [np.interp(own, row, ANGLES) for own, row in zip(lateral_ratio, ratios, strict=True)]
    )
    total = flow.angles.total[at]
    if np.mean(total.value > (1.0 + TABLE_SLACK) * from_force + SLACK + SURE * total.sigma) < 0.25:
        return
    worst = int(np.argmax(total.value - from_force))
    found = (
        f"At {flow.time[at[worst]]:.0f} s the attitude is {np.degrees(total.value[worst]):.0f} degrees from "
        f"the flow, and the accelerometers show {np.degrees(from_force[worst]):.0f}."
    )
    if "gyro" in imu.samples and not imu.samples["gyro"].good.mean() > 0.99:
        conditioned.notes.suspect(
            "the attitude", f"{found} The gyros' lost samples are a likely cause. Use 'ratios'."
        )
        return
    if imu.recorded:
        raise InputError(
            f"{found} The likely cause is a recorded attitude in other axes, or with its parts in another "
            f"order. Describe it in record.attitude. Or use 'ratios'."
        )
    raise InputError(
        f"{found} The likely cause is the gyros' unit: degrees given as radians, or the reverse. Check that, "
        "their signs and mounting, and the entry's alpha_deg, beta_deg and bank_deg. Or use 'ratios'."
    )


def _check_ground(conditioned: ConditionedRecord, result: Result) -> None:
    causes = CAUSES + GYROS * (
        "gyro" in conditioned.imu.samples and result.flow.path.planet_from_body is not None
    )
    for rows, before in ((result.solution.rows, True), (slice(None), False)):
        altitude, time = result.flow.altitude[rows], result.flow.time[rows]
        depth, sigma = -float(altitude.value[-1]), float(altitude[[-1]].sigma[0])
        found = f"The trajectory is {depth / 1e3:,.1f} km under the ground at {time[-1]:.0f} s"
        if before and depth > BURIED + SURE * sigma:
            raise InputError(f"{found}, before any parachute. {causes}")
        if depth > (0.0 if before and conditioned.imu.mortar else BURIED + SURE * sigma):
            conditioned.notes.suspect("the altitude", f"{found}. Do not trust its altitudes. {causes}")
            return


def _check_pressure(conditioned: ConditionedRecord, result: Result) -> None:
    """The pressure at the mortar, extrapolated isothermally to the ground, must be in the expected range."""
    air, altitude = result.solution.air, result.flow.altitude[result.solution.rows][[-1]]
    pressure, density = float(air.pressure.value[-1]), float(air.density.value[-1])
    if conditioned.imu.mortar is None or not pressure > 0.0 or altitude.value[0] < 0.0:
        return
    scale_height = pressure / density / (conditioned.field.gm / conditioned.field.site_radius**2)
    ground = np.log(pressure) + altitude.value[0] / scale_height
    low, high = conditioned.scenario.reconstruction.ground_pressure_pa
    excess = max(np.log(low) - ground, ground - np.log(high)) - 2.0 * altitude.sigma[0] / scale_height
    found = (
        f"This profile gives about {np.exp(min(ground, 99.0)):.2g} Pa at the ground, and "
        f"reconstruction.ground_pressure_pa expects {low:g} to {high:g}. Check vehicle.mass_kg, "
        "entry.time_s, the entry's radius and flight-path angle, and every unit."
    )
    if excess > np.log(ABSURD):
        raise InputError(found)
    if excess > 0.0:
        conditioned.notes.suspect("the pressure at the ground", found)


def _check_attitude_sigma(conditioned: ConditionedRecord, result: Result) -> None:
    if (error := result.flow.path.attitude_error) is not None:
        for time in result.flow.time[np.linalg.norm(error.sigma, axis=1) > np.radians(LOST)][:1]:
            conditioned.notes.suspect(
                "the attitude",
                f"From {time:.1f} s the attitude is uncertain by more than {LOST:g} degrees. The errors are "
                "then not linear, so the sigmas may be too small. Look for a gap in the gyros' data, or a "
                "spin that is too fast for their scale factor.",
            )


def check_covariance(time: Array, covariance: Array, notes: Notes) -> None:
    """A smoother subtracts nearly equal covariances, so rounding can leave a variance below zero."""
    least = np.linalg.eigvalsh(np.nan_to_num(covariance[:, 3:6, 3:6]))[:, 0]
    if len(lost := time[least < -(ROUNDING**2)]):
        notes.suspect(
            "the covariance",
            f"From {lost[0]:.1f} to {lost[-1]:.1f} s rounding has left the velocity with a variance below "
            "zero, so its sigmas are too small there.",
        )


def _check_forecast(conditioned: ConditionedRecord, result: Result) -> None:
    if (forecast := conditioned.forecast) is None:
        return
    if forecast.wind is None:
        if conditioned.scenario.reconstruction.forecast not in ATMOSPHERES and not conditioned.barometers:
            conditioned.notes.warn("reconstruction.forecast has no wind, so the mean of [wind] is used.")
        return
    altitude = result.flow.altitude.value[result.flow.time >= 0.0]
    for text in beyond("reconstruction.forecast", forecast.height, altitude):
        conditioned.notes.warn(f"{text} The wind at each end of the table is held beyond it.")


def _check_map(conditioned: ConditionedRecord, result: Result) -> None:
    if (terrain := conditioned.terrain) is None:
        return
    path = result.flow.path
    off = np.isnan(values_below(terrain.grid, path.position.value))
    for name, series in conditioned.series.items():
        time = series["range"].time if "range" in series else np.zeros(0)
        if len(lost := time[np.interp(time, path.time, off, 0.0, 0.0) > 0.0]):
            conditioned.notes.warn(
                f"From {lost[0]:.1f} to {lost[-1]:.1f} s the flight is off terrain.map, so those ranges of "
                f"'{name}' are not used. The map spans {terrain.grid.extent()}."
            )


def check_result(conditioned: ConditionedRecord, result: Result) -> None:
    is_entry = conditioned.scenario.is_entry
    if is_entry:
        _check_attitude(conditioned, result)
    _check_attitude_sigma(conditioned, result)
    if (covariance := result.variables.get("navigation_covariance")) is not None:
        check_covariance(result.flow.time, covariance.values, conditioned.notes)
    if is_entry:
        _check_ground(conditioned, result)
        _check_pressure(conditioned, result)
    _check_forecast(conditioned, result)
    _check_map(conditioned, result)
