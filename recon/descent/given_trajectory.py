"""The canopy's drag along a trajectory from elsewhere, for a record too sparse to give its own."""

import numpy as np
import xarray as xr

from recon.airdata.flow import air_from
from recon.common.timeline import Event, parachute_name, timeline
from recon.common.uncertain import Uncertain, chain, constant_error, smooth_error
from recon.common.variables import described
from recon.conditioning.record import ConditionedRecord, condition_record
from recon.descent import parachute
from scenarios import InputError, Record, Scenario
from scenarios.common.constants import Array
from scenarios.common.times import SAME_TIME

SINK_WINDOW = 10.0  # s to each side for the sink rate, since an archive's radius may be rounded


def _rows(trajectory: xr.Dataset, name: str) -> tuple[Array, Array]:
    """The times at which a variable has values, in order, and those values."""
    if "time" not in trajectory.coords or name not in trajectory or trajectory[name].dims != ("time",):
        raise InputError(
            f"trajectory: it has no '{name}' on a 'time' axis. Give radius in m and speed in m/s."
        )
    series = trajectory[name].dropna("time").sortby("time")
    if len(series) < 2:
        raise InputError(f"trajectory: '{name}' has fewer than two values. Give it through the descent.")
    return series["time"].to_numpy().astype(float), series.to_numpy().astype(float)


def _deceleration(conditioned: ConditionedRecord, estimate: xr.Dataset) -> tuple[Array, Uncertain]:
    """After the mortar. Sparse rows are taken as they stand, each with its own error."""
    imu = conditioned.imu
    if imu.sparse:
        samples, triad = imu.samples["accel"], imu.sheet.accelerometer.triad
        rows = samples.good[:, 0] & (samples.time > imu.entry_end)
        time, value = samples.centre[rows], -samples.values[rows, 0]
        row = imu.force.row(time - SAME_TIME)
        stated = samples.extras.get("acceleration_sigma")
        noise = np.sqrt(imu.force.noise[row, 0] / imu.force.memory[row, 0])
        noise = noise if stated is None else np.where(stated[rows, 0] >= 0.0, stated[rows, 0], noise)
        # Rows four correlation lengths apart are independent.
        scatter = smooth_error("accelerometer noise", noise, np.arange(0.0, 4.0 * len(time), 4.0), 200)
        return time, scatter + constant_error("accelerometer zero", triad.bias) + value
    after = estimate[["deceleration", "deceleration_sigma"]].sel(time=slice(imu.entry_end, None))
    time, value, sigma = (
        after.dropna("time")[name].to_numpy() for name in ("time", "deceleration", "deceleration_sigma")
    )
    return time, smooth_error("accelerometer noise", sigma, time) + value


def _motion(
    conditioned: ConditionedRecord, trajectory: xr.Dataset, time: Array
) -> tuple[Uncertain, Uncertain]:
    """Altitude and airspeed along the given trajectory.

    If it has no sigmas, its height at touchdown gives them: that error is assumed to have grown under the
    parachute, from a constant error in speed. A wind w changes V^2 by 2 w times the horizontal speed.
    """
    scenario, start = conditioned.scenario, conditioned.imu.entry_end
    (when, radius), speed = _rows(trajectory, "radius"), np.interp(time, *_rows(trajectory, "speed"))
    height, speed_error = radius - conditioned.field.site_radius, 0.0
    if (landing := conditioned.known.get("touchdown")) and start < landing.time <= when[-1] + 1.0:
        speed_error = abs(float(np.interp(landing.time, when, height))) / (landing.time - start)
    height_sigma, speed_sigma = (
        np.interp(time, *_rows(trajectory, name)) if name in trajectory else otherwise
        for name, otherwise in (("radius_sigma", speed_error * (time - start)), ("speed_sigma", speed_error))
    )
    altitude = np.interp(time, when, height)
    early, late = np.maximum(time - SINK_WINDOW, when[0]), np.minimum(time + SINK_WINDOW, when[-1])
    sink = (np.interp(early, when, height) - np.interp(late, when, height)) / (late - early)
    wind = scenario.wind
    forecast_variance = wind.steady_sigma_m_s**2 + wind.shear(altitude) ** 2 + wind.gust_sigma_m_s**2
    wind_variance = forecast_variance + 0.5 * np.sum(wind.mean(altitude) ** 2, axis=1)
    horizontal_squared = np.maximum(speed**2 - sink**2, wind_variance)
    wind_error = constant_error("wind", np.sqrt(wind_variance * horizontal_squared) / np.maximum(speed, 1.0))
    return (
        constant_error("given radius", height_sigma) + altitude,
        constant_error("given speed", speed_sigma) + wind_error + speed,
    )


def _extrapolated(estimate: xr.Dataset, name: str, altitude: Uncertain) -> Uncertain:
    """Density or pressure from the estimate's extrapolation. Its error is taken as fully correlated."""
    layer = estimate.sortby("descent_altitude")
    name, levels = f"{estimate.attrs['descent_atmosphere']}_{name}", layer["descent_altitude"].to_numpy()
    log, relative = np.log(layer[name].to_numpy()), (layer[f"{name}_sigma"] / layer[name]).to_numpy()
    inside = np.clip(altitude.value, levels[0], levels[-1])
    gradient = np.interp(inside, levels, np.gradient(log, levels))
    value = np.interp(inside, levels, log) + gradient * (altitude.value - inside)
    return (
        chain(value, (gradient, altitude)) + constant_error(name, np.interp(inside, levels, relative))
    ).exp()


def parachute_drag(
    scenario: Scenario, record: Record | xr.Dataset, estimate: xr.Dataset, trajectory: xr.Dataset
) -> xr.Dataset:
    """The canopy's drag coefficient along a trajectory from another source.

    Use it when the record is too sparse under the parachute to give its own trajectory. It evaluates
    C_D0 = (m a / q - C_D S) / S_0 (Dutta Eq. 3), where m is the mass, a the deceleration, q the dynamic
    pressure, C_D S the body's drag area and S_0 the canopy's nominal area.

    Parameters
    ----------
    scenario : Scenario
        The flight. One of its segments must have a canopy.
    record : Record or xarray.Dataset
        The flight's record, which gives the deceleration.
    estimate : xarray.Dataset
        The result of `reconstruct`, which gives the events and the atmosphere below the parachute.
    trajectory : xarray.Dataset
        `radius` in m and planet-relative `speed` in m/s, on `time` in s from entry. Without `radius_sigma`
        and `speed_sigma`, the sigmas follow from the trajectory's height at touchdown.

    Returns
    -------
    xarray.Dataset
        `parachute_drag` on `time` while the canopy is full, `parachute_drag_mean`, and the sigma of each.

    Raises
    ------
    InputError
        If the scenario has no canopy, the estimate does not reach the parachute, or the trajectory lacks a
        variable or does not cover the descent.

    Examples
    --------
    The real Phoenix, with the speeds of NASA's archive:

    >>> import recon, scenarios
    >>> scenario, record = scenarios.load("phoenix"), scenarios.flight_record("phoenix")
    >>> estimate = recon.reconstruct(scenario, record, method="inertial")
    >>> drag = recon.parachute_drag(scenario, record, estimate, scenarios.flight_profile("phoenix"))
    >>> print(f"{drag.parachute_drag_mean:.1f} +- {drag.parachute_drag_mean_sigma:.1f}")
    0.7 +- 0.1
    """
    raw = record if isinstance(record, Record) else Record.from_dataset(record)
    conditioned = condition_record(scenario, raw, ports=False, redundant=False)
    if parachute.first_canopy(scenario) is None:
        raise InputError("segments: none has a canopy. Add one, with its diameter_m.")
    events = {
        str(name): Event(float(when), float(sigma), str(basis))
        for name, when, sigma, basis in zip(
            *(estimate[key].to_numpy() for key in ("event", "event_time", "event_time_sigma", "event_basis")),
            strict=True,
        )
    }
    if parachute_name(scenario) not in events or "descent_altitude" not in estimate.coords:
        raise InputError(
            "estimate: it does not reach the parachute, so it has no atmosphere below it. Give the "
            "reconstruction of a record that goes past the mortar."
        )
    spans = np.array([_rows(trajectory, name)[0][[0, -1]] for name in ("radius", "speed")])
    time, deceleration = _deceleration(conditioned, estimate)
    covered = (time >= spans[:, 0].max()) & (time <= spans[:, 1].min())
    time, deceleration = time[covered], deceleration[covered]
    full = np.zeros(len(time), dtype=bool)
    if len(time) > 1:
        altitude, airspeed = _motion(conditioned, trajectory, time)
        if np.abs(altitude.value).max() > 100e3:
            raise InputError("trajectory: its radius lies over 100 km from the site's. Give it in m.")
        events = timeline(scenario, events, time, {"altitude": altitude, "speed": airspeed}) | events
        full = parachute.under_canopy(scenario, events, time)
    if full.sum() < 2:
        raise InputError(
            "The record and the trajectory share fewer than two times under the full canopy. Give a record "
            "that holds the descent, and the trajectory's time in s from entry."
        )
    time, altitude, airspeed = time[full], altitude[full], airspeed[full]
    density, pressure = (_extrapolated(estimate, name, altitude) for name in ("density", "pressure"))
    air = air_from(scenario, density, pressure, airspeed, altitude)
    coefficient = parachute.canopy_drag(
        conditioned.capsule, events, time, deceleration[full], air.dynamic_pressure, air.mach.value
    )
    return xr.Dataset(
        parachute.drag_variables(time, coefficient, slice(None), len(time)),
        {"time": described("time", time, "s", "time from entry interface")},
    )
