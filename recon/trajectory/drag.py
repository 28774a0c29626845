"""The drag-only trajectory: three degrees of freedom, from the axial accelerometer (Withers 2.9).

    r'' = -a (C_D / C_A) u + g(r) - 2 Omega x r'          u = (r' - wind) / |r' - wind|

r is the position in planet-fixed axes, a the axial deceleration, g gravity with the centrifugal term, and
Omega the planet's rotation. The wind is the forecast. C_D / C_A is 1 unless the angle of attack is measured
(Withers 2.11).

Assumes no lift: what there may be is in the sigmas (see `lift`). The trajectory ends below 35 m/s.
"""

import math

import numpy as np

from recon.common.capsule import ALPHA_MODES, NEGLECTED, Capsule
from recon.common.entry import EntryState
from recon.common.grid import Grid
from recon.common.planet import GravityField
from recon.common.uncertain import Uncertain, constant_error, smooth_error
from recon.common.vectors import Vector, combine, cross, length, multiply, put, vector
from recon.common.wind import forecast_wind
from recon.conditioning.imu.conditioned import ConditionedImu
from recon.conditioning.imu.errors import force_with_errors
from recon.trajectory.increments import preintegrate
from recon.trajectory.lift import across_track, lift_errors, observed_lift, observed_lift_error
from recon.trajectory.motion import Trajectory, advance
from recon.trajectory.propagation import POSITION, VELOCITY, error_dynamics, propagate
from scenarios.common.constants import Array, Indices
from scenarios.common.interpolation import locate
from scenarios.common.kernels import kernel

SLOWEST = 35.0  # m/s: below this the wind and the engines decide which way the force points
DEFAULT_SWING_DEG = 5.0  # assumed: the swing under a parachute that the scenario does not describe


@kernel
def _wind(field: GravityField, profile: Array, position: Vector) -> Vector:
    """`profile` has rows of altitude, north and east."""
    radius = length(position)
    row, fraction = locate(profile[0], radius - field.site_radius)
    east = multiply(1.0 / max(math.hypot(position[0], position[1]), 1e-9), (-position[1], position[0], 0.0))
    towards_north = profile[1, row] + fraction * (profile[1, row + 1] - profile[1, row])
    towards_east = profile[2, row] + fraction * (profile[2, row + 1] - profile[2, row])
    return combine(towards_north / radius, cross(position, east), towards_east, east)


@kernel
def _integrate(
    field: GravityField,
    profile: Array,
    step: Array,
    order: Indices,
    parent: Indices,
    drag: Array,
    position: Array,
    velocity: Array,
) -> None:
    """`drag` has columns of its integral and its double integral over each step."""
    for k in order:
        r_start, v_start = vector(position, parent[k]), vector(velocity, parent[k])
        wind = _wind(field, profile, combine(1.0, r_start, 0.5 * step[k], v_start))
        r_end, v_end = r_start, v_start
        for _ in range(2):  # predictor, then corrector: the drag opposes the step's mean velocity
            air_velocity = combine(1.0, combine(0.5, v_start, 0.5, v_end), -1.0, wind)
            direction = multiply(-1.0 / max(length(air_velocity), 1e-9), air_velocity)
            r_end, v_end = advance(
                field,
                r_start,
                v_start,
                step[k],
                multiply(drag[k, 0], direction),
                multiply(drag[k, 1], direction),
            )
        put(position, k, r_end)
        put(velocity, k, v_end)


def _drag_factor(
    capsule: Capsule, alpha: Uncertain | None, observed: Array | None, speed: Array, descending: Array
) -> Uncertain:
    """C_D / C_A.

    Where no angle of attack is measured it is 1, as in Withers. The neglected cosine is in the sigma: that of
    the `observed` or assumed angle during the entry, and that of the swing under a canopy.
    """
    canopies = [segment.canopy for segment in capsule.scenario.sequence().values() if segment.canopy]
    swing = math.radians(canopies[0].swing_deg if canopies else DEFAULT_SWING_DEG)
    under_canopy = constant_error("parachute swing", 0.5 * swing**2) + 1.0  # 1 - cos(swing)
    if alpha is not None:
        in_entry = capsule.drag_over_axial(alpha)
    elif observed is not None:
        in_entry = constant_error(NEGLECTED, capsule.drag_over_axial(Uncertain(observed)).value - 1.0) + 1.0
    else:
        neglected = 1.0 - capsule.drag_over_axial(capsule.assumed_alpha(speed).exact).value
        in_entry = smooth_error("assumed angle of attack", -neglected, np.log(speed), ALPHA_MODES) + 1.0
    return in_entry * (1.0 - descending) + under_canopy * descending


def drag_trajectory(
    field: GravityField,
    start: EntryState,
    imu: ConditionedImu,
    grid: Grid,
    capsule: Capsule,
    alpha: Uncertain | None,
    lift: float | None,
) -> Trajectory:
    """`alpha` is the total angle of attack at each node, if it is measured. `lift` is `measured_lift`."""
    scenario, middle = capsule.scenario, grid.halfway(grid.time)
    sensed = preintegrate(grid, imu.force, None)
    axial = -np.column_stack([sensed.velocity[:, 0], sensed.position[:, 0]])
    descending = (middle > imu.entry_end).astype(float)
    rough_speed = np.linalg.norm(start.velocity) - np.cumsum(np.where(grid.step > 0.0, axial[:, 0], 0.0))
    observed = (
        observed_lift(field, start, imu, capsule, grid) if imu.has_lateral_axes and imu.has_attitude else None
    )
    observed_alpha = observed.alpha if observed else None
    factor = _drag_factor(capsule, alpha, observed_alpha, np.maximum(rough_speed, 300.0), descending)

    heights = 1e3 * np.append(scenario.wind.altitude_km, scenario.wind.altitude_km[-1] + 1.0)
    profile = np.vstack([heights, scenario.wind.mean(heights).T[:2]])
    position, velocity = (np.tile(value, (len(middle), 1)) for value in (start.position, start.velocity))
    _integrate(
        field, profile, grid.step, grid.order, grid.parent, axial * factor.value[:, None], position, velocity
    )

    midway = grid.halfway(position)
    wind = forecast_wind(scenario, midway)
    air_velocity = grid.halfway(velocity) - wind.value
    airspeed = np.maximum(np.linalg.norm(air_velocity, axis=1), 1.0)
    along = air_velocity / airspeed[:, None]
    force = force_with_errors(imu, middle, grid.means(sensed.velocity))
    drag = -force[:, 0] * factor
    damping = (drag.value / airspeed)[:, None]  # 1/s: drag damps a cross-track error of the velocity
    dynamics = error_dynamics(field, midway, 6)
    dynamics[:, VELOCITY, VELOCITY] -= damping[..., None] * (
        np.eye(3) - along[:, :, None] * along[:, None, :]
    )
    forcing = (wind - wind.dot(along)[:, None] * along) * damping - drag[:, None] * along
    lift_axes = across_track(midway, air_velocity)
    if observed:
        forcing += observed_lift_error(observed, grid, lift_axes)
    else:
        forcing += lift_errors(capsule, start, grid, lift_axes, drag.value * (1.0 - descending), lift)
    variance = np.abs(imu.force.between(imu.force.noise[:, :1], grid.time[grid.parent], grid.time))
    process_noise = np.zeros_like(dynamics)
    process_noise[:, VELOCITY, VELOCITY] = variance[..., None] * along[:, :, None] * along[:, None, :]
    state = propagate(
        field,
        grid,
        dynamics,
        start,
        position,
        {VELOCITY.start: forcing.errors},
        {"IMU noise and gaps": process_noise},
    )
    slow = np.flatnonzero(np.linalg.norm(velocity, axis=1) < SLOWEST)
    path = Trajectory(
        grid.time,
        state[:, POSITION] + position,
        state[:, VELOCITY] + velocity,
        alpha=capsule.assumed_alpha(airspeed, observed_alpha),
    )
    return path[: slow[0]] if len(slow) else path
