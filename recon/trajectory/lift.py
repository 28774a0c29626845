"""The lift that a drag-only trajectory leaves out: how much the record shows, and how much there may be."""

import math
from dataclasses import dataclass

import numpy as np

from recon.common.capsule import NEGLECTED, Capsule
from recon.common.entry import EntryState
from recon.common.grid import Grid, make_grid
from recon.common.planet import GravityField
from recon.common.uncertain import Uncertain, error
from recon.common.wind import forecast_wind
from recon.conditioning.imu.conditioned import ConditionedImu
from recon.trajectory.inertial import integrate_inertial
from scenarios.common.constants import Array

NOTABLE = 0.002  # lift over drag; it moves a ballistic entry's parachute by about 300 m


def across_track(position: Array, velocity: Array) -> tuple[Array, Array]:
    """Unit vectors at right angles to the velocity: the upward one, and the level one."""
    side = np.cross(velocity, position)
    side /= np.maximum(np.linalg.norm(side, axis=1, keepdims=True), 1e-30)
    return np.cross(side, velocity / np.linalg.norm(velocity, axis=1, keepdims=True)), side


@dataclass(frozen=True)
class Shown:
    """What a record with an attitude shows of the lift, on each step of a grid."""

    drag: Array  # the velocity lost along body x
    lift: Array  # complex: the velocity gained upward, and to the side
    alpha: Array  # total angle of attack at each node


def shown_lift(
    field: GravityField, start: EntryState, imu: ConditionedImu, capsule: Capsule, grid: Grid
) -> Shown:
    """The lift follows from the lateral force and the table. Neither wind nor an error in pitch mimics it."""
    path, increments = integrate_inertial(field, start, imu, grid)
    assert path.planet_from_body is not None
    position, velocity, axes = path.position.value, path.velocity.value, path.planet_from_body.as_matrix()
    delta_v = np.einsum("kij,kj->ki", axes[grid.parent], increments.velocity)
    nose = grid.halfway(axes[:, :, 0])
    nose /= np.linalg.norm(nose, axis=1, keepdims=True)
    axial = np.sum(delta_v * nose, axis=1)
    up, side = across_track(grid.halfway(position), grid.halfway(velocity))
    lateral = np.sum((delta_v - axial[:, None] * nose) * (up + 1j * side), axis=1)
    air = velocity - forecast_wind(capsule.scenario, position).value
    alpha = np.arctan2(
        np.linalg.norm(np.cross(axes[:, :, 0], air), axis=1), np.sum(axes[:, :, 0] * air, axis=1)
    )
    entry = (grid.time > 0.0) & (grid.time <= imu.entry_end)
    deceleration = -imu.force.between(imu.force.mean, grid.time - 1.0, grid.time + 1.0)[:, 0] / 2.0
    condition = capsule.rough_condition(np.maximum(np.linalg.norm(air, axis=1), 1.0), deceleration)
    return Shown(-axial * entry, -lateral * entry * capsule.lift_over_normal(alpha, *condition), alpha)


def measured_lift(
    field: GravityField, start: EntryState, imu: ConditionedImu, capsule: Capsule
) -> float | None:
    """Lift over drag that is left once the roll has averaged it, or None if the record cannot tell."""
    if not imu.has_lateral_axes:
        return None
    if imu.has_attitude:
        shown = shown_lift(field, start, imu, capsule, make_grid(0.0, imu.entry_end, 10.0, []))
        return float(abs(shown.lift.sum()) / max(shown.drag.sum(), 1e-9))
    force = imu.force
    x, y, z = (force.mean * force.width[:, None] * (force.centre < imu.entry_end)[:, None]).T
    ratio = abs(np.sum((y + 1j * z) * np.exp(1j * start.spin * force.centre))) / max(abs(x.sum()), 1e-9)
    return float(ratio * capsule.lift_over_normal(capsule.trim))


def shown_lift_error(shown: Shown, grid: Grid, ways: tuple[Array, Array]) -> Uncertain:
    lift = (shown.lift / np.where(grid.step == 0.0, 1.0, grid.step))[:, None]
    return error(NEGLECTED, [lift.real * ways[0] + lift.imag * ways[1]])


def lift_errors(
    capsule: Capsule,
    start: EntryState,
    grid: Grid,
    ways: tuple[Array, Array],
    drag: Array,
    measured: float | None,
) -> Uncertain:
    """Lift in an unknown direction: as large as the record shows, or else as the centre of mass gives."""
    vehicle = capsule.scenario.vehicle
    offset = math.hypot(*(y / 2.0**0.5 for y in vehicle.centre_of_mass_m[1:]), vehicle.centre_of_mass_sigma_m)
    size, spin = offset / capsule.restoring_arm * (1.0 - capsule.normal_slope), start.spin
    if measured is not None and measured > NOTABLE:
        size, spin = measured / 2.0**0.5, 0.0
    rolled = (ways[0] + 1j * ways[1]) * (size * drag * np.exp(1j * spin * grid.halfway(grid.time)))[:, None]
    return error("neglected lift", [rolled.real, rolled.imag])


def lift_warning(start: EntryState, measured: float | None, method: str) -> list[str]:
    if measured is not None and measured > NOTABLE:
        return [
            f"The record shows lift: {100.0 * measured:.1f} % of the drag is left after the roll has "
            f"averaged it. Method '{method}' neglects lift, so its heights may be kilometres off, and the "
            "temperatures with them. Use 'inertial' if the record has gyros or an attitude."
        ]
    if measured is None and abs(start.spin) < 0.05:
        return [
            "The vehicle does not spin, so nothing averages its lift, and this record cannot show how much "
            "it had. The sigmas allow only for the scenario's offset of the centre of mass."
        ]
    return []
