"""The canopy's drag coefficient and its inflation.

    C_D0  = (m a / q - C_D S) / (S_0 F(M))                                    (Dutta Eq. 3)
    a / q = body + full F ((t - start) / duration)^n   during inflation       (Christian Eq. 33)

m is the mass, a the axial deceleration, q the dynamic pressure, C_D S the body's drag area, and S_0 the
canopy's nominal area. F is the scenario's `drag_factor` at the Mach number M.
n is the scenario's inflation exponent, and the other four terms are fitted.

Assumes drag along the body axis, and counts neither propellant nor the body's wake. The pendulum swing and
the error of the body's drag are in the sigma.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.optimize import least_squares

from recon.airdata.flow import Air, Flow
from recon.common.capsule import CONTINUUM, Capsule, tabulated
from recon.common.planet import GravityField, gravity_along, north_east_up
from recon.common.timeline import Body, Event, body_at, parachute_name
from recon.common.uncertain import Uncertain, constant_error
from recon.common.variables import Variables, series, with_sigma
from recon.conditioning.imu.conditioned import ConditionedImu
from scenarios import Scenario
from scenarios.common.constants import Array, Mask
from scenarios.config.schema.vehicle import Canopy
from scenarios.models.aero.table import AXIAL

BODY_SIGMA = 0.1  # assumed: relative error of the body's drag in the canopy's flow
SETTLED = 2.0  # s after the nominal inflation, and before the release, that the mean leaves out
SWING_WINDOW = 4.0  # s to each side over which the swing is averaged
RESIDUAL_CORRELATION = 0.1  # s, assumed: the correlation time of the inflation fit's residuals
COHERENCE = math.tau  # rad, assumed: a swing forgets its phase in one period
STEEP = 0.8  # sine of the descent angle above which the airspeed comes from the sink rate
FALLING = 0.3  # assumed: drag below this share of gravity is too weak to show its direction


def first_canopy(scenario: Scenario) -> Canopy | None:
    return next((segment.canopy for segment in scenario.sequence().values() if segment.canopy), None)


class Pendulum(NamedTuple):
    """A canopy and its load, which swing as one."""

    canopy_fraction: Array  # of the drag
    slope: Array  # side force over drag, per radian
    frequency: Array  # rad/s


def pendulum(canopy: Canopy, drag: Array, body_drag_area: Array, body_slope: Array) -> Pendulum:
    """The canopy's side force restores the swing: omega^2 = drag k / (swinging mass x distance)."""
    area = canopy.drag_coefficient * canopy.area
    fraction = area / (area + body_drag_area)
    stiffness = np.maximum(drag, 0.0) * fraction * canopy.normal_slope
    frequency = np.sqrt(stiffness / (canopy.swinging_mass_kg * canopy.distance_m))
    return Pendulum(fraction, canopy.normal_slope * fraction + body_slope * (1.0 - fraction), frequency)


def body_drag(capsule: Capsule, body: Body) -> tuple[Array, Array]:
    """Its rough drag area, and its side force over drag per radian, which is 1 if it has only drag."""
    tabled = np.isnan(body.drag_coefficient)
    return body.area * np.where(tabled, 1.0, body.drag_coefficient), np.where(
        tabled, capsule.normal_slope, 1.0
    )


def under_canopy(scenario: Scenario, events: Mapping[str, Event], time: Array) -> Mask:
    """The times at which the first canopy is full, and no engine or second canopy shares the load."""
    name, canopy, segments = parachute_name(scenario), first_canopy(scenario), scenario.sequence()
    if canopy is None or name not in events:
        return np.zeros(len(time), dtype=bool)
    later = list(segments)[list(segments).index(name) + 1 :]
    changes = [
        key for key in later if segments[key].release_canopy or segments[key].engine or segments[key].canopy
    ]
    ends = [events[key].time - 3.0 * events[key].sigma for key in (*changes, "touchdown") if key in events]
    start = events[name].time + canopy.delay_s + canopy.inflation_s
    return np.asarray((time > start + SETTLED) & (time < min([*ends, math.inf]) - SETTLED))


def rms_airspeed(flow: Flow) -> Uncertain:
    """The rms airspeed. At low speed the unknown wind dominates, so V^2 is taken to second order in it.

    For an air-relative velocity with Gaussian errors of covariance P, the second-order term of V^2 has the
    mean tr(P) and the variance 2 tr(P^2).
    """
    air_velocity = flow.path.velocity - flow.wind
    covariance = np.zeros((len(flow.time), 3, 3))
    for modes in air_velocity[:].errors.values():
        covariance += modes.transpose(1, 2, 0) @ modes.transpose(1, 0, 2)
    square: Uncertain = flow.airspeed**2.0 + np.einsum("kii->k", covariance)
    return (square + constant_error("wind squared", np.sqrt(2.0 * np.sum(covariance**2, axis=(1, 2))))) ** 0.5


def drag_alone_until(scenario: Scenario, events: Mapping[str, Event]) -> float:
    """When the canopy is released, or an engine lights."""
    ends = [
        name
        for name, segment in scenario.sequence().items()
        if (segment.release_canopy and not segment.canopy)
        or (segment.engine and segment.engine.kind != "boost")
    ]
    return min((events[name].time for name in ends if name in events), default=math.inf)


def descent_airspeed(field: GravityField, flow: Flow, drag_until: float) -> Uncertain:
    """The airspeed under a canopy, which drifts with the wind, so that the forecast says little of it.

    The mean drag opposes the air-relative velocity, whose vertical part is the sink rate. So in a steep
    descent the airspeed is the sink rate over the sine of the drag's elevation. Elsewhere, and after
    `drag_until`, when the force is no longer drag, it is the rms airspeed in the forecast wind.
    """
    time, path = flow.time, flow.path
    last = np.clip(drag_until, time[1], time[-1])
    middle = np.minimum(time, last)
    early, late = np.maximum(middle - SWING_WINDOW, time[0]), np.minimum(middle + SWING_WINDOW, last)
    delta_v = [
        np.interp(late, time, column) - np.interp(early, time, column) for column in path.velocity.value.T
    ]
    drag = np.column_stack(delta_v) / (late - early)[:, None] - gravity_along(field, path.position.value)
    up = north_east_up(path.position.value)[2]
    sine: Array = np.sum(drag * up, axis=1) / np.maximum(np.linalg.norm(drag, axis=1), 1e-12)
    sink = (flow.wind - path.velocity).dot(up)
    held_up = np.linalg.norm(drag, axis=1) > FALLING * field.gm / field.site_radius**2
    steep: Array = (
        (sine > STEEP) & (sink.value > 0.0) & held_up & (early > 0.0) & (time <= drag_until)
    ).astype(float)
    return sink * (steep / np.maximum(sine, STEEP)) + rms_airspeed(flow) * (1.0 - steep)


def canopy_drag(
    capsule: Capsule,
    events: Mapping[str, Event],
    time: Array,
    deceleration: Uncertain,
    dynamic_pressure: Uncertain,
    mach: Array,
) -> Uncertain:
    """C_D0. Until a segment gives its own, the body's C_D is the table's."""
    canopy, body = first_canopy(capsule.scenario), body_at(capsule.scenario, events, time)
    assert canopy is not None
    ones = Uncertain(np.ones(len(time)))
    table = tabulated(capsule.table, AXIAL, Uncertain(mach), ones * CONTINUUM, ones * 0.0).value
    body_drag_area = np.where(np.isnan(body.drag_coefficient), table, body.drag_coefficient) * body.area
    swing = constant_error("parachute swing", np.radians(canopy.swing_deg) ** 2) + 1.0
    total_drag_area = body.mass * deceleration * swing / dynamic_pressure
    return (total_drag_area - (constant_error("body drag", BODY_SIGMA) + 1.0) * body_drag_area) / (
        canopy.area * canopy.factor(mach)
    )


def drag_variables(time: Array, coefficient: Uncertain, rows: slice, count: int) -> Variables:
    """C_D0 at `time`, which is `rows` of an axis `count` long, and its mean over time."""
    mean = coefficient.dot(np.gradient(time) / np.gradient(time).sum())
    return series(
        "parachute_drag", "1", "C_D0, on the canopy's nominal area", coefficient, rows, count
    ) | with_sigma("parachute_drag_mean", (), "1", "mean C_D0 under the full canopy", mean.value, mean.sigma)


@dataclass(frozen=True)
class Inflation:
    """Each is a value and its sigma, in s."""

    start: tuple[float, float]
    duration: tuple[float, float]


def fit_inflation(
    canopy: Canopy, imu: ConditionedImu, time: Array, air: Air, kick: float
) -> Inflation | None:
    """Fit a / q = body + full ((t - start) / duration)^n, which levels off at full. n is the scenario's.

    The fit is to the samples themselves. None if they stop too soon, or too few of them catch the rise.
    """
    samples = imu.samples["accel"]
    if imu.mortar is None or imu.sparse:
        return None
    fired = imu.mortar.time
    window = (samples.time > fired - 1.0) & (
        samples.time < fired + 2.0 * (canopy.delay_s + canopy.inflation_s) + 1.0
    )
    kicked = (samples.time > imu.entry_end) & (
        samples.time - samples.interval < fired + kick + 3.0 * imu.mortar.sigma
    )
    rows = np.flatnonzero(window & ~kicked & samples.good[:, 0] & (samples.time <= time[-1]))
    if len(rows) < 12:
        return None
    when = samples.centre[rows]
    ratio = -samples.values[rows, 0] / np.interp(when, time, air.dynamic_pressure.value)
    ratio /= np.median(ratio[:4])
    factor = canopy.factor(np.interp(when, time, air.mach.value))
    if not np.median(ratio[-4:]) > 1.5:
        return None
    within = when[:, None] + samples.increments * samples.interval[rows, None] * np.linspace(-0.4, 0.4, 5)

    def residuals(guess: Array) -> Array:
        filled = np.clip((within - guess[0]) / guess[1], 0.0, 1.0) ** canopy.inflation_exponent
        return np.asarray(guess[2] + guess[3] * factor * filled.mean(axis=1) - ratio)

    full = when[np.argmax(ratio > 0.9 * np.median(ratio[-4:]))]
    first = [full - canopy.inflation_s, canopy.inflation_s, 1.0, np.median(ratio[-4:]) - 1.0]
    fit = least_squares(residuals, first, bounds=([fired - 1.0, 1e-3, 0.0, 0.0], np.inf))
    if np.sum((when > fit.x[0]) & (when < fit.x[0] + fit.x[1])) < 2 or not fit.success:
        return None
    # Quantisation averages out from sample to sample, and the swing does not. Only the slow part counts.
    shared = max(1, round(RESIDUAL_CORRELATION / float(np.median(samples.interval[rows]))))
    slow = uniform_filter1d(fit.fun, shared)
    sigma = np.sqrt(np.diag(np.linalg.pinv(fit.jac.T @ fit.jac)) * np.mean(slow**2) * shared)
    return Inflation((float(fit.x[0]), float(sigma[0])), (float(fit.x[1]), float(sigma[1])))
