"""Three degrees of freedom, with the sensed force opposing the motion through the air (Withers 2.9)."""

import math

import numpy as np

from recon.common.capsule import NEGLECTED, Capsule
from recon.common.entry import EntryState
from recon.common.grid import Grid
from recon.common.planet import GravityField
from recon.common.uncertain import Uncertain, constant_error, smooth_error
from recon.common.vectors import Vector, combine, cross, length, multiply, put, vector
from recon.common.wind import forecast_wind
from recon.conditioning.imu.conditioned import ConditionedImu
from recon.conditioning.imu.errors import force_with_errors
from recon.trajectory.increments import preintegrate
from recon.trajectory.lift import across_track, lift_errors, shown_lift, shown_lift_error
from recon.trajectory.motion import Trajectory, advance
from recon.trajectory.propagation import POSITION, VELOCITY, error_dynamics, propagate
from scenarios.common.constants import Array, Indices
from scenarios.common.interpolation import locate
from scenarios.common.kernels import kernel

SLOWEST = 35.0  # m/s: below this the wind and the engines decide which way the force points


@kernel
def _wind(field: GravityField, profile: Array, position: Vector) -> Vector:
    """`profile` has rows of altitude, north and east."""
    radius = length(position)
    row, share = locate(profile[0], radius - field.site_radius)
    east = multiply(1.0 / max(math.hypot(position[0], position[1]), 1e-9), (-position[1], position[0], 0.0))
    towards_north = profile[1, row] + share * (profile[1, row + 1] - profile[1, row])
    towards_east = profile[2, row] + share * (profile[2, row + 1] - profile[2, row])
    return combine(towards_north / radius, cross(position, east), towards_east, east)


@kernel
def _fly(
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
        here, now = vector(position, parent[k]), vector(velocity, parent[k])
        wind = _wind(field, profile, combine(1.0, here, 0.5 * step[k], now))
        there, then = here, now
        for _ in range(2):  # the second pass aims against the step's mean velocity
            air = combine(1.0, combine(0.5, now, 0.5, then), -1.0, wind)
            way = multiply(-1.0 / max(length(air), 1e-9), air)
            there, then = advance(
                field, here, now, step[k], multiply(drag[k, 0], way), multiply(drag[k, 1], way)
            )
        put(position, k, there)
        put(velocity, k, then)


def _drag_factor(
    capsule: Capsule, alpha: Uncertain | None, shown: Array | None, speed: Array, descending: Array
) -> Uncertain:
    """Drag over the axial force.

    Where no angle is measured it is 1, as in Withers, and the cosine that this neglects is in the sigma: that
    of the `shown` or assumed angle during the entry, and of the swing under a canopy.
    """
    canopies = [segment.canopy for segment in capsule.scenario.sequence().values() if segment.canopy]
    swing = math.radians(canopies[0].swing_deg if canopies else 5.0)
    under_canopy = constant_error("parachute swing", 0.5 * swing**2) + 1.0
    if alpha is not None:
        in_entry = capsule.drag_over_axial(alpha)
    elif shown is not None:
        in_entry = constant_error(NEGLECTED, capsule.drag_over_axial(Uncertain(shown)).value - 1.0) + 1.0
    else:
        neglected = 1.0 - capsule.drag_over_axial(capsule.assumed_alpha(speed).exact).value
        in_entry = smooth_error("assumed angle of attack", -neglected, np.log(speed), 6) + 1.0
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
    shown = (
        shown_lift(field, start, imu, capsule, grid) if imu.has_lateral_axes and imu.has_attitude else None
    )
    shown_alpha = shown.alpha if shown else None
    factor = _drag_factor(capsule, alpha, shown_alpha, np.maximum(rough_speed, 300.0), descending)

    heights = 1e3 * np.append(scenario.wind.altitude_km, scenario.wind.altitude_km[-1] + 1.0)
    profile = np.vstack([heights, scenario.wind.mean(heights).T[:2]])
    position, velocity = (np.tile(value, (len(middle), 1)) for value in (start.position, start.velocity))
    _fly(
        field, profile, grid.step, grid.order, grid.parent, axial * factor.value[:, None], position, velocity
    )

    midway = grid.halfway(position)
    wind = forecast_wind(scenario, midway)
    air = grid.halfway(velocity) - wind.value
    airspeed = np.maximum(np.linalg.norm(air, axis=1), 1.0)
    along = air / airspeed[:, None]
    force = force_with_errors(
        imu, middle, sensed.velocity / np.where(grid.step == 0.0, 1.0, grid.step)[:, None]
    )
    drag = -force[:, 0] * factor
    turning = (drag.value / airspeed)[:, None]  # how fast the drag turns the velocity towards the wind
    dynamics = error_dynamics(field, midway, 6)
    dynamics[:, VELOCITY, VELOCITY] -= turning[..., None] * (
        np.eye(3) - along[:, :, None] * along[:, None, :]
    )
    push = (wind - wind.dot(along)[:, None] * along) * turning - drag[:, None] * along
    ways = across_track(midway, air)
    if shown:
        push += shown_lift_error(shown, grid, ways)
    else:
        push += lift_errors(capsule, start, grid, ways, drag.value * (1.0 - descending), lift)
    variance = np.abs(imu.force.between(imu.force.noise[:, :1], grid.time[grid.parent], grid.time))
    noise = np.zeros_like(dynamics)
    noise[:, VELOCITY, VELOCITY] = variance[..., None] * along[:, :, None] * along[:, None, :]
    state = propagate(grid, dynamics, start, {VELOCITY.start: push.errors}, {"IMU noise and gaps": noise})
    slow = np.flatnonzero(np.linalg.norm(velocity, axis=1) < SLOWEST)
    path = Trajectory(
        grid.time,
        state[:, POSITION] + position,
        state[:, VELOCITY] + velocity,
        alpha=capsule.assumed_alpha(airspeed, shown_alpha),
    )
    return path[: slow[0]] if len(slow) else path
