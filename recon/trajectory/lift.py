"""The lift that a drag-only trajectory neglects, as an error source and as a warning.

    L = -f_lat (tan(alpha) C_A / C_N - 1)          from the lateral accelerometers, at small alpha
    L / D = (e / l) (1 - (C_N / C_A) / alpha)      from the trim, where the record does not show the lift

L and D are lift and drag per unit mass, f_lat the lateral specific force, and alpha the total angle of
attack. e is the lateral offset of the centre of mass, and l the capsule's restoring arm.

Without an attitude, the lift is assumed to rotate with the entry's spin, so bank steering is not covered.
"""

import math
from dataclasses import dataclass

import numpy as np

from recon.common.capsule import NEGLECTED, Capsule
from recon.common.entry import EntryState
from recon.common.findings import Notes
from recon.common.grid import Grid, make_grid
from recon.common.planet import GravityField
from recon.common.uncertain import Uncertain, error
from recon.common.wind import forecast_wind
from recon.conditioning.imu.conditioned import ConditionedImu
from recon.trajectory.inertial import integrate_inertial
from scenarios.common.constants import Array

NOTABLE = 0.002  # L / D that shifts a ballistic entry's parachute deployment by about 300 m
NONLINEAR = 0.1  # assumed: the L / D above which a linear error does not cover the neglected lift


def across_track(position: Array, velocity: Array) -> tuple[Array, Array]:
    """Unit vectors at right angles to the velocity: the upward one, and the level one."""
    side = np.cross(velocity, position)
    side /= np.maximum(np.linalg.norm(side, axis=1, keepdims=True), 1e-30)
    return np.cross(side, velocity / np.linalg.norm(velocity, axis=1, keepdims=True)), side


@dataclass(frozen=True)
class ObservedLift:
    """The lift that a record with an attitude shows, on each step of a grid."""

    drag: Array  # the velocity lost along body x
    lift: Array  # complex: the velocity gained upward, and to the side
    alpha: Array  # total angle of attack at each node


def observed_lift(
    field: GravityField, start: EntryState, imu: ConditionedImu, capsule: Capsule, grid: Grid
) -> ObservedLift:
    """From the lateral force and the table, so that neither wind nor an error in pitch is taken for lift."""
    path, increments = integrate_inertial(field, start, imu, grid)
    assert path.planet_from_body is not None
    position, velocity, axes = path.position.value, path.velocity.value, path.planet_from_body.as_matrix()
    delta_v = np.einsum("kij,kj->ki", axes[grid.parent], increments.velocity)
    nose = grid.halfway(axes[:, :, 0])
    nose /= np.linalg.norm(nose, axis=1, keepdims=True)
    axial = np.sum(delta_v * nose, axis=1)
    up, side = across_track(grid.halfway(position), grid.halfway(velocity))
    lateral = np.sum((delta_v - axial[:, None] * nose) * (up + 1j * side), axis=1)
    air_velocity = velocity - forecast_wind(capsule.scenario, position).value
    alpha = np.arctan2(
        np.linalg.norm(np.cross(axes[:, :, 0], air_velocity), axis=1),
        np.sum(axes[:, :, 0] * air_velocity, axis=1),
    )
    entry = (grid.time > 0.0) & (grid.time <= imu.entry_end)
    deceleration = -imu.force.between(imu.force.mean, grid.time - 1.0, grid.time + 1.0)[:, 0] / 2.0
    condition = capsule.rough_condition(np.maximum(np.linalg.norm(air_velocity, axis=1), 1.0), deceleration)
    return ObservedLift(-axial * entry, -lateral * entry * capsule.lift_over_normal(alpha, *condition), alpha)


def measured_lift(
    field: GravityField, start: EntryState, imu: ConditionedImu, capsule: Capsule
) -> float | None:
    """The net L / D after averaging over the roll, or None if the record has no lateral accelerometers."""
    if not imu.has_lateral_axes:
        return None
    if imu.has_attitude:
        observed = observed_lift(field, start, imu, capsule, make_grid(0.0, imu.entry_end, 10.0, []))
        return float(abs(observed.lift.sum()) / max(observed.drag.sum(), 1e-9))
    force = imu.force
    x, y, z = (force.mean * force.width[:, None] * (force.centre < imu.entry_end)[:, None]).T
    ratio = abs(np.sum((y + 1j * z) * np.exp(1j * start.spin * force.centre))) / max(abs(x.sum()), 1e-9)
    return float(ratio * capsule.lift_over_normal(capsule.trim))


def observed_lift_error(observed: ObservedLift, grid: Grid, lift_axes: tuple[Array, Array]) -> Uncertain:
    """The observed lift as one error mode: the sigma holds it at its full size."""
    lift = (observed.lift / np.where(grid.step == 0.0, 1.0, grid.step))[:, None]
    return error(NEGLECTED, [lift.real * lift_axes[0] + lift.imag * lift_axes[1]])


def lift_errors(
    capsule: Capsule,
    start: EntryState,
    grid: Grid,
    lift_axes: tuple[Array, Array],
    drag: Array,
    measured: float | None,
) -> Uncertain:
    """Lift in an unknown direction: as large as `measured`, or else as the centre of mass's offset gives.

    The direction is uniform, so each of the two cross-track axes has 1 / sqrt(2) of the magnitude.
    """
    vehicle = capsule.scenario.known_vehicle
    offset = math.hypot(*(y / 2.0**0.5 for y in vehicle.centre_of_mass_m[1:]), vehicle.centre_of_mass_sigma_m)
    size, spin = offset / capsule.restoring_arm * (1.0 - capsule.normal_slope), start.spin
    if measured is not None and measured > NOTABLE:
        size, spin = measured / 2.0**0.5, 0.0
    rolled = (lift_axes[0] + 1j * lift_axes[1]) * (size * drag * np.exp(1j * spin * grid.halfway(grid.time)))[
        :, None
    ]
    return error("neglected lift", [rolled.real, rolled.imag])


def report_lift(start: EntryState, measured: float | None, method: str, notes: Notes) -> None:
    if measured is not None and measured > NOTABLE:
        text = (
            f"The record shows lift: {100.0 * measured:.1f} % of the drag is left after the roll has "
            f"averaged it. Method '{method}' neglects lift, so its heights may be kilometres off, and the "
            "temperatures with them. Use 'inertial' if the record has gyros or an attitude."
        )
        if measured > NONLINEAR:
            notes.suspect("the neglect of lift", text)
        notes.warn(text)
    elif measured is None and abs(start.spin) < 0.05:
        notes.warn(
            "The vehicle does not spin, so nothing averages its lift, and this record cannot show how much "
            "it had. The sigmas allow only for the scenario's offset of the centre of mass."
        )
