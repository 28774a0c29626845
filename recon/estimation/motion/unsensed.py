"""What a flight without gyros cannot sense, as parameters: trim lift, swing, and the drag they hide."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.integrate import cumulative_trapezoid

from recon.common.timeline import body_at
from recon.common.wind import forecast_wind
from recon.conditioning.record import ConditionedRecord
from recon.estimation.inputs import held, over_steps
from recon.estimation.layout import FORCE, TURN
from recon.estimation.motion.point_mass import STEP
from recon.estimation.nodes import Nodes, Records
from recon.estimation.parameters import Parameters
from recon.estimation.processes import fading, swinging
from recon.estimation.segments import engine_times, events_along
from recon.trajectory.increments import preintegrate
from recon.trajectory.lift import NOTABLE
from recon.trajectory.motion import Trajectory
from scenarios.common.constants import Array, Mask
from scenarios.config.schema.vehicle import Canopy

TURN_LEAD = 3.0  # s, assumed: a gravity turn aims at the velocity after this long a free fall
COHERENCE = math.tau  # assumed: a swing forgets its phase in one period
ROLL_MEMORY = 300.0  # s, assumed: how long the trim keeps its size and its place in the roll
STEEPEST = 0.3  # rad: a larger angle from the lateral accelerometers is noise


@dataclass(frozen=True)
class Phases:
    """Which steps are flown how."""

    entry: Mask
    holds: Mask  # from a retro-rocket's ignition on
    turns: Mask  # a gravity turn
    mass: Array
    body_drag_area: Array
    body_slope: Array  # side force over drag, per radian: the capsule's, or 1 for a body with only drag

    @property
    def canopy(self) -> Mask:
        return ~(self.entry | self.holds | self.turns)


def plain_steps(conditioned: ConditionedRecord, nodes: Nodes) -> Records:
    """All of the axial force as drag, all the way."""
    _, gained, moved = preintegrate(nodes, held(conditioned.imu.force, nodes.time[-1]), None)
    steps = np.zeros(len(nodes.time), STEP)
    steps["duration"], steps["lead"], steps["wind_share"] = nodes.duration, 0.5 * nodes.duration, 1.0
    steps["gained"], steps["moved"] = -np.roll(gained[:, 0], -1), -np.roll(moved[:, 0], -1)
    return steps


def mark_phases(conditioned: ConditionedRecord, nodes: Nodes, steps: Records, track: Trajectory) -> Phases:
    """Find the segments along a plain track, and tell the steps of the engines."""
    scenario, middle = conditioned.scenario, nodes.time + 0.5 * nodes.duration
    events = events_along(conditioned, track)
    holds, turns = engine_times(conditioned, events, nodes.time + nodes.duration)
    steps["holds"], steps["wind_share"] = holds, ~turns
    steps["lead"] += TURN_LEAD * turns
    body = body_at(scenario, events, middle)
    coefficient = np.nan_to_num(body.drag_coefficient, nan=1.0)
    slope = np.where(np.isnan(body.drag_coefficient), conditioned.capsule.normal_slope, 1.0)
    entry = middle <= conditioned.imu.entry_end
    return Phases(entry, holds, turns, body.mass.value, body.area * coefficient, slope)


def _across(way: Array, track: Trajectory) -> tuple[Array, Array]:
    """Two directions across the drag, which do not spin when the descent becomes vertical."""
    side = np.cross(track.velocity.value[0], track.position.value[0])
    side = side if np.linalg.norm(side) > 1e-3 else np.cross(way[0], np.eye(3)[np.argmin(np.abs(way[0]))])
    side = side - way * (way @ side)[:, None]
    side /= np.maximum(np.linalg.norm(side, axis=1, keepdims=True), 1e-30)
    return np.cross(side, way), side


def _add_trim(
    parameters: Parameters,
    conditioned: ConditionedRecord,
    nodes: Nodes,
    ways: tuple[Array, Array],
    entry: Mask,
    lift: float | None,
) -> None:
    """Lift that turns with the roll: as large as the offset centre of mass trims, or as the record shows."""
    capsule, vehicle = conditioned.capsule, conditioned.scenario.vehicle
    offset = math.hypot(*(y / 2.0**0.5 for y in vehicle.centre_of_mass_m[1:]), vehicle.centre_of_mass_sigma_m)
    size, spin = offset / capsule.restoring_arm * (1.0 - capsule.normal_slope), conditioned.start.spin
    if lift is not None and lift > NOTABLE:
        size, spin = lift / 2.0**0.5, 0.0
    rolled = (ways[0] + 1j * ways[1]) * (entry * np.exp(1j * spin * (nodes.time + 0.5 * nodes.duration)))[
        :, None
    ]
    for n, way in enumerate((rolled.real, rolled.imag)):
        process = fading(nodes.duration / ROLL_MEMORY)
        parameters.feed(TURN, parameters.add("lift", f"trim lift {n + 1}", "1", size, process), way)


def _add_swing(
    parameters: Parameters,
    nodes: Nodes,
    phases: Phases,
    canopy: Canopy,
    ways: tuple[Array, Array],
    deceleration: Array,
    airspeed: Array,
) -> tuple[Array, Array]:
    """A pendulum in each direction. Returns the side force per radian over the drag, and its sigma."""
    area = canopy.drag_coefficient * math.pi * canopy.diameter_m**2 / 4.0
    share = area / (area + phases.body_drag_area)
    slope = canopy.normal_slope * share + phases.body_slope * (1.0 - share)
    stiffness = np.maximum(deceleration, 0.0) * phases.mass * share * canopy.normal_slope
    frequency = np.sqrt(stiffness / (canopy.swinging_mass_kg * canopy.distance_m)) * phases.canopy
    process = swinging(frequency * nodes.duration, COHERENCE)
    if (powered := phases.holds | phases.turns).any() and phases.canopy.any():
        # An engine slows the vehicle, so the canopy's pull fades, and the rate of the swing stays.
        before = max(int(np.argmax(powered)) - 10, 0)
        angle, pull = (
            (frequency[before] * nodes.duration)[powered],
            (airspeed[powered] / airspeed[before]) ** 2,
        )
        pull = np.minimum.accumulate(np.minimum(pull, 1.0))
        straight = 1.0 - 0.5 * pull * angle**2
        carry = np.array([[straight, angle], [-pull * angle * (1.0 + straight) / 2.0, straight]])
        process = process.driven_only(~powered, carry.transpose(2, 0, 1))
    weight = np.where(phases.canopy, 1.0 - slope, ~phases.entry)[:, None]
    for n, way in enumerate(ways):
        swing = parameters.add(
            "lift", f"swing {n + 1}", "rad", math.radians(canopy.swing_deg) / 2.0**0.5, process
        )
        parameters.feed(TURN, swing, weight * way)
    return slope, canopy.normal_slope * share * canopy.normal_slope_sigma


def _angle_squared(conditioned: ConditionedRecord, nodes: Nodes, slope: Array) -> Array:
    """The mean square angle of attack in each step, from the lateral accelerometers."""
    force = held(conditioned.imu.force, nodes.time[-1])
    axial, lateral = np.abs(force.mean[:, :1]), np.sum(force.mean[:, 1:] ** 2, axis=1, keepdims=True)
    # Noise adds to a measured square, but a bridge has none.
    excess = np.where(force.guessed > 0.0, 0.0, force.noise / force.memory)
    noise = np.sum(excess[:, 1:], axis=1, keepdims=True)
    ratio = np.clip((lateral - noise) / np.maximum(axial**2, 1e-30), -(STEEPEST**2), STEEPEST**2)
    mean = over_steps(force, ratio * axial, nodes) / np.maximum(over_steps(force, axial, nodes), 1e-30)
    return np.asarray(np.clip(mean[:, 0] / slope**2, -(STEEPEST**2), STEEPEST**2))


def _stray_flow(
    conditioned: ConditionedRecord, track: Trajectory, way: Array, airspeed: Array, slowing: Array
) -> Array:
    """Covariance of the air's true direction about `way`, from wind that the drag has not taken up."""
    wind = forecast_wind(conditioned.scenario, track.position.value)
    if not wind.errors:
        return np.zeros((len(way), 3, 3))
    modes = np.concatenate([np.broadcast_to(rows, (len(rows), *way.shape)) for rows in wind.errors.values()])
    taken_up = np.exp(np.minimum(np.cumsum(slowing) - slowing, 200.0))
    drift = cumulative_trapezoid(modes, taken_up, axis=1, initial=0.0) / taken_up[:, None]
    stray = (drift - modes) / airspeed[:, None]
    stray -= way * np.einsum("mki,ki->mk", stray, way)[..., None]
    return np.asarray(np.einsum("mki,mkj->kij", stray, stray, optimize=True))


def add_unsensed(
    parameters: Parameters,
    conditioned: ConditionedRecord,
    nodes: Nodes,
    steps: Records,
    phases: Phases,
    track: Trajectory,
    way: Array,
    lift: float | None,
    *,
    unscented: bool,
) -> Array:
    """Returns the drag over the axial force in each step. `way` is the drag's direction along the track."""
    scenario, capsule, gained = conditioned.scenario, conditioned.capsule, steps["gained"]
    wind = forecast_wind(scenario, track.position.value).value
    airspeed = np.maximum(np.linalg.norm(track.velocity.value - wind, axis=1), 1.0)
    ways, aerodynamic = _across(way, track), phases.entry | phases.canopy
    _add_trim(parameters, conditioned, nodes, ways, phases.entry, lift)
    slope, swing = np.full(len(gained), capsule.normal_slope), 0.0
    unsure = slope * scenario.aerodynamics.sigma.normal
    for canopy in [segment.canopy for segment in scenario.sequence().values() if segment.canopy][:1]:
        deceleration, swing = gained / np.maximum(nodes.duration, 1e-9), math.radians(canopy.swing_deg)
        below = _add_swing(parameters, nodes, phases, canopy, ways, deceleration, airspeed)
        slope, unsure = np.where(phases.entry, (slope, unsure), below)

    # Drag over axial force is 1 + (slope - 1/2) alpha^2, and for thrust 1 - swing^2 / 2.
    slope = np.where(aerodynamic, slope, 0.0)
    square = np.where(phases.entry, math.radians(scenario.reconstruction.assumed_alpha_deg), swing) ** 2
    factor, doubt = 1.0 + (slope - 0.5) * square * ~phases.entry, np.abs(slope - 0.5) * square
    if conditioned.imu.has_lateral_axes:
        sensed = np.where(aerodynamic, np.maximum(slope, 1e-3), 1.0)
        square = _angle_squared(conditioned, nodes, sensed)
        factor = np.where(aerodynamic, 1.0 + (slope - 0.5) * square, factor)
        doubt = np.where(aerodynamic, unsure / sensed * (1.0 - slope) * square, doubt)
    for name, during in (("entry", phases.entry), ("canopy", phases.canopy), ("engine", ~aerodynamic)):
        if np.any(doubt * during):
            hidden = parameters.add("lift", f"drag hidden by the angle, {name}", "1", 1.0)
            parameters.feed(FORCE, hidden, doubt * during * gained)

    # An error in the air's direction shortens the drag along the expected one, whichever way it points.
    slowing = np.abs(gained) / airspeed * aerodynamic
    stray = _stray_flow(conditioned, track, way, airspeed, slowing) * aerodynamic[:, None, None]
    altitude = np.linalg.norm(track.position.value, axis=1)
    gusts = np.abs(nodes.change(altitude)) / (1e3 * scenario.wind.gust_length_km) * phases.canopy
    shortened = parameters.add("lift", "drag hidden by the wind", "1", 1.0, fading(slowing + gusts))
    parameters.feed(FORCE, shortened, np.sqrt(0.5 * np.einsum("kij,kij->k", stray, stray)) * gained)
    return np.asarray(factor - (0.0 if unscented else 0.5 * np.einsum("kii->k", stray)))
