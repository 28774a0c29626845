"""What a flight without gyros cannot sense, as parameters: trim lift, swing, and the drag that they hide.

    force = -a (1 + (k - 1/2) alpha^2) (d + trim + (1 - k) swing + glide)

a is the axial deceleration, d the direction of flight through the air, alpha the angle of attack and k the
side force over the drag, per radian. The trim rotates with the capsule's roll, and the swing is a damped
pendulum in each of two planes, about a glide that wanders. Assumes small angles.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.integrate import cumulative_trapezoid

from recon.common.timeline import body_at
from recon.common.wind import forecast_wind
from recon.conditioning.record import ConditionedRecord
from recon.descent.parachute import COHERENCE, body_drag, pendulum
from recon.estimation.dynamics.imu_errors import extended, over_steps
from recon.estimation.dynamics.point_mass import STEP
from recon.estimation.dynamics.segments import engine_times, events_along
from recon.estimation.state.epochs import Epochs, Records
from recon.estimation.state.layout import DELTA_V, FORCE_OFFSET
from recon.estimation.state.parameters import Parameters, Reach, Source
from recon.estimation.state.processes import damped_oscillation, gauss_markov, smooth_process
from recon.trajectory.increments import preintegrate
from recon.trajectory.lift import NOTABLE
from recon.trajectory.motion import Trajectory
from scenarios.common.constants import Array, Mask
from scenarios.config.schema.vehicle import Canopy

TURN_LEAD = 3.0  # s, assumed: a gravity turn aims at the velocity after this long a free fall
TRIM = Source("the capsule's lift", "vehicle.centre_of_mass_sigma_m", reach=Reach.ALL)
SWING = Source("the canopy's swing")
GLIDE = Source("the canopy's glide")
ROLL_MEMORY = 300.0  # s, assumed: how long the trim keeps its size and its place in the roll
STEEPEST = 0.3  # rad: a larger angle from the lateral accelerometers is noise


@dataclass(frozen=True)
class Phases:
    """The phase of flight that each step is in."""

    entry: Mask
    retro: Mask  # from a retro-rocket's ignition on
    gravity_turn: Mask  # a gravity turn
    mass: Array
    body_drag_area: Array
    body_slope: Array  # side force over drag, per radian: the capsule's, or 1 for a body with only drag

    @property
    def canopy(self) -> Mask:
        return ~(self.entry | self.retro | self.gravity_turn)


def drag_only_steps(conditioned: ConditionedRecord, epochs: Epochs) -> Records:
    """All of the axial force as drag, all the direction."""
    _, delta_v, delta_r = preintegrate(epochs, extended(conditioned.imu.force, epochs.time[-1]), None)
    steps = np.zeros(len(epochs.time), STEP)
    steps["duration"], steps["lead"], steps["wind_weight"] = epochs.duration, 0.5 * epochs.duration, 1.0
    steps["delta_v"], steps["delta_r"] = -np.roll(delta_v[:, 0], -1), -np.roll(delta_r[:, 0], -1)
    return steps


def mark_phases(conditioned: ConditionedRecord, epochs: Epochs, steps: Records, track: Trajectory) -> Phases:
    """Find the segments along a plain track, and mark the steps that an engine drives."""
    scenario, middle = conditioned.scenario, epochs.time + 0.5 * epochs.duration
    events = events_along(conditioned, track)
    retro, gravity_turn = engine_times(conditioned, events, epochs.time + epochs.duration)
    steps["fixed_direction"], steps["wind_weight"] = retro, ~gravity_turn
    steps["lead"] += TURN_LEAD * gravity_turn
    body = body_at(scenario, events, middle)
    entry = middle <= conditioned.imu.entry_end
    return Phases(entry, retro, gravity_turn, body.mass.value, *body_drag(conditioned.capsule, body))


def _lateral_axes(direction: Array, track: Trajectory) -> tuple[Array, Array]:
    """Two directions across the drag, which do not spin when the descent becomes vertical."""
    side = np.cross(track.velocity.value[0], track.position.value[0])
    side = (
        side
        if np.linalg.norm(side) > 1e-3
        else np.cross(direction[0], np.eye(3)[np.argmin(np.abs(direction[0]))])
    )
    side = side - direction * (direction @ side)[:, None]
    side /= np.maximum(np.linalg.norm(side, axis=1, keepdims=True), 1e-30)
    return np.cross(side, direction), side


def _add_trim(
    parameters: Parameters,
    conditioned: ConditionedRecord,
    epochs: Epochs,
    axes: tuple[Array, Array],
    entry: Mask,
    lift: float | None,
) -> None:
    """Lift that rolls with the body: as large as the offset centre of mass trims, or as the record shows."""
    capsule, vehicle = conditioned.capsule, conditioned.scenario.known_vehicle
    offset = math.hypot(*(y / 2.0**0.5 for y in vehicle.centre_of_mass_m[1:]), vehicle.centre_of_mass_sigma_m)
    size, spin = offset / capsule.restoring_arm * (1.0 - capsule.normal_slope), conditioned.start.spin
    if lift is not None and lift > NOTABLE:
        size, spin = lift / 2.0**0.5, 0.0
    rolled = (axes[0] + 1j * axes[1]) * (entry * np.exp(1j * spin * (epochs.time + 0.5 * epochs.duration)))[
        :, None
    ]
    for n, direction in enumerate((rolled.real, rolled.imag)):
        process = gauss_markov(epochs.duration / ROLL_MEMORY)
        parameters.connect(
            FORCE_OFFSET,
            parameters.add("lift", f"trim lift {n + 1}", "1", size, process, source=TRIM),
            direction,
        )


def _add_swing(
    parameters: Parameters,
    epochs: Epochs,
    phases: Phases,
    canopy: Canopy,
    axes: tuple[Array, Array],
    deceleration: Array,
    airspeed: Array,
) -> tuple[Array, Array]:
    """A pendulum in each direction. Returns the side force per radian over the drag, and its sigma."""
    canopy_fraction, slope, frequency = pendulum(
        canopy, deceleration * phases.mass, phases.body_drag_area, phases.body_slope
    )
    frequency *= phases.canopy
    process = damped_oscillation(frequency * epochs.duration, COHERENCE)
    if (powered := phases.retro | phases.gravity_turn).any() and phases.canopy.any():
        # An engine slows the vehicle, so the canopy's tension fades, and the rate of the swing stays.
        before = max(int(np.argmax(powered)) - 10, 0)
        angle, tension = (
            (frequency[before] * epochs.duration)[powered],
            (airspeed[powered] / airspeed[before]) ** 2,
        )
        tension = np.minimum.accumulate(np.minimum(tension, 1.0))
        straight = 1.0 - 0.5 * tension * angle**2
        transition = np.array([[straight, angle], [-tension * angle * (1.0 + straight) / 2.0, straight]])
        process = process.driven_only(~powered, transition.transpose(2, 0, 1))
    weight = np.where(phases.canopy, 1.0 - slope, ~phases.entry)[:, None]
    for n, direction in enumerate(axes):
        swing = parameters.add(
            "lift", f"swing {n + 1}", "rad", math.radians(canopy.swing_deg) / 2.0**0.5, process, source=SWING
        )
        parameters.connect(FORCE_OFFSET, swing, weight * direction)
    wander = smooth_process(epochs.duration / canopy.glide_s * phases.canopy) if canopy.glide_deg else None
    for n, direction in enumerate(axes if wander else ()):
        glide = parameters.add(
            "lift", f"glide {n + 1}", "rad", math.radians(canopy.glide_deg) / 2.0**0.5, wander, source=GLIDE
        )
        parameters.connect(
            FORCE_OFFSET, glide, np.where(phases.canopy, canopy_fraction, ~phases.entry)[:, None] * direction
        )
    return slope, canopy.normal_slope * canopy_fraction * canopy.normal_slope_sigma


def _angle_squared(conditioned: ConditionedRecord, epochs: Epochs, slope: Array) -> Array:
    """The mean square angle of attack in each step, from the lateral accelerometers."""
    force = extended(conditioned.imu.force, epochs.time[-1])
    axial, lateral = np.abs(force.mean[:, :1]), np.sum(force.mean[:, 1:] ** 2, axis=1, keepdims=True)
    # Noise adds to a measured square, but a bridge has none.
    excess = np.where(force.guessed > 0.0, 0.0, force.noise / force.memory)
    noise = np.sum(excess[:, 1:], axis=1, keepdims=True)
    ratio = np.clip((lateral - noise) / np.maximum(axial**2, 1e-30), -(STEEPEST**2), STEEPEST**2)
    mean = over_steps(force, ratio * axial, epochs) / np.maximum(over_steps(force, axial, epochs), 1e-30)
    return np.asarray(np.clip(mean[:, 0] / slope**2, -(STEEPEST**2), STEEPEST**2))


def _flow_direction_covariance(
    conditioned: ConditionedRecord, track: Trajectory, direction: Array, airspeed: Array, slowing: Array
) -> Array:
    """Covariance of the flow's true direction about `direction`, from wind not yet followed."""
    wind = forecast_wind(conditioned.scenario, track.position.value)
    if not wind.errors:
        return np.zeros((len(direction), 3, 3))
    modes = np.concatenate(
        [np.broadcast_to(rows, (len(rows), *direction.shape)) for rows in wind.errors.values()]
    )
    growth = np.exp(np.minimum(np.cumsum(slowing) - slowing, 200.0))
    drift = cumulative_trapezoid(modes, growth, axis=1, initial=0.0) / growth[:, None]
    deviation = (drift - modes) / airspeed[:, None]
    deviation -= direction * np.einsum("mki,ki->mk", deviation, direction)[..., None]
    return np.asarray(np.einsum("mki,mkj->kij", deviation, deviation, optimize=True))


def add_unsensed(
    parameters: Parameters,
    conditioned: ConditionedRecord,
    epochs: Epochs,
    steps: Records,
    phases: Phases,
    track: Trajectory,
    direction: Array,
    lift: float | None,
    *,
    unscented: bool,
) -> Array:
    """Returns the drag over the axial force in each step. `direction` is the drag's, along the track."""
    scenario, capsule, delta_v = conditioned.scenario, conditioned.capsule, steps["delta_v"]
    wind = forecast_wind(scenario, track.position.value).value
    airspeed = np.maximum(np.linalg.norm(track.velocity.value - wind, axis=1), 1.0)
    axes, aerodynamic = _lateral_axes(direction, track), phases.entry | phases.canopy
    _add_trim(parameters, conditioned, epochs, axes, phases.entry, lift)
    slope, swing = np.full(len(delta_v), capsule.normal_slope), 0.0
    slope_sigma = slope * scenario.aerodynamics.sigma.normal
    for canopy in [segment.canopy for segment in scenario.sequence().values() if segment.canopy][:1]:
        deceleration, swing = delta_v / np.maximum(epochs.duration, 1e-9), math.radians(canopy.swing_deg)
        below = _add_swing(parameters, epochs, phases, canopy, axes, deceleration, airspeed)
        slope, slope_sigma = np.where(phases.entry, (slope, slope_sigma), below)

    # Drag over axial force is 1 + (slope - 1/2) alpha^2, and for thrust 1 - swing^2 / 2.
    slope = np.where(aerodynamic, slope, 0.0)
    square = np.where(phases.entry, math.radians(scenario.reconstruction.assumed_alpha_deg), swing) ** 2
    factor, factor_sigma = 1.0 + (slope - 0.5) * square * ~phases.entry, np.abs(slope - 0.5) * square
    if conditioned.imu.has_lateral_axes:
        sensed = np.where(aerodynamic, np.maximum(slope, 1e-3), 1.0)
        square = _angle_squared(conditioned, epochs, sensed)
        factor = np.where(aerodynamic, 1.0 + (slope - 0.5) * square, factor)
        factor_sigma = np.where(aerodynamic, slope_sigma / sensed * (1.0 - slope) * square, factor_sigma)
    for name, during in (("entry", phases.entry), ("canopy", phases.canopy), ("engine", ~aerodynamic)):
        if np.any(factor_sigma * during):
            hidden = parameters.add("lift", f"drag hidden by the angle, {name}", "1", 1.0)
            parameters.connect(DELTA_V, hidden, factor_sigma * during * delta_v)

    # An error in the air's direction shortens the drag along the expected one, whichever side it is on.
    slowing = np.abs(delta_v) / airspeed * aerodynamic
    deviation = (
        _flow_direction_covariance(conditioned, track, direction, airspeed, slowing)
        * aerodynamic[:, None, None]
    )
    altitude = np.linalg.norm(track.position.value, axis=1)
    gusts = np.abs(epochs.change(altitude)) / (1e3 * scenario.wind.gust_length_km) * phases.canopy
    shortened = parameters.add("lift", "drag hidden by the wind", "1", 1.0, gauss_markov(slowing + gusts))
    parameters.connect(
        DELTA_V, shortened, np.sqrt(0.5 * np.einsum("kij,kij->k", deviation, deviation)) * delta_v
    )
    return np.asarray(factor - (0.0 if unscented else 0.5 * np.einsum("kii->k", deviation)))
