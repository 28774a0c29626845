"""A flight from before entry to the ground, segment by segment."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.spatial.transform import Rotation

from scenarios import Scenario
from scenarios.common.constants import Array
from scenarios.config.schema.settings import Simulation
from scenarios.config.schema.vehicle import Segment
from truthsim.common.draws import Draws
from truthsim.common.state import (
    ANOMALY,
    ATTITUDE,
    DELTA_ANGLE,
    DELTA_VELOCITY,
    MASS,
    POSITION,
    SIZE,
    VELOCITY,
    three,
)
from truthsim.common.vectors import vector_at
from truthsim.environment.gravity import gravity_field_of
from truthsim.environment.harmonics import harmonic_sum
from truthsim.environment.terrain import Ground, ground_radius, make_ground, sloped
from truthsim.environment.terrain_map import mapped
from truthsim.environment.world import World, make_world
from truthsim.trajectory.carried import carried
from truthsim.trajectory.integrator import (
    DIVERGED,
    FLYING,
    LANDED,
    Nodes,
    Trigger,
    integrate,
    interpolate,
    step_ends,
)
from truthsim.vehicle.guidance import plan_motor
from truthsim.vehicle.stage import Stage, entry_stage, next_stage
from truthsim.vehicle.wrist import Wrist, rocked, wrist_of

CARRIERS = 1.0  # assumed: the Mach number up to which a start that is no entry has been carried there


class FlightError(RuntimeError):
    """A simulated flight diverged, or did not reach the ground. The message says when, and what to check.

    Examples
    --------
    >>> import scenarios, truthsim
    >>> short = scenarios.load("phoenix", {"simulation.max_duration_s": 10.0})
    >>> try:
    ...     truthsim.simulate(short)
    ... except truthsim.FlightError as error:
    ...     print(str(error).partition(",")[0])
    Seed 0 is still in flight at 10 s
    """


@dataclass(frozen=True)
class Flight:
    """The true trajectory, and the environment that it was flown in. Times count from entry."""

    world: World
    ground: Ground
    nodes: Nodes
    events: dict[str, float]  # entry, each segment that started, and touchdown if there was one
    shocks: list[tuple[float, float]]  # time and strength

    @property
    def start(self) -> float:
        return float(self.nodes.time[0])

    @property
    def end(self) -> float:
        return float(self.nodes.time[-1])

    def at(self, time: Array) -> tuple[Array, Array]:
        """The states and their time derivatives, at rising times."""
        return interpolate(*self.nodes, time)

    def planet_fixed(self, time: Array, vectors: Array) -> Array:
        """Inertial vectors, a row for each time, in planet-fixed axes."""
        rotated = (vectors[:, 0] + 1j * vectors[:, 1]) * np.exp(-1j * self.world.planet.rotation * time)
        return np.column_stack([rotated.real, rotated.imag, vectors[:, 2]])


def dispersed(scenario: Scenario, draws: Draws, name: str) -> Draws:
    """The random streams of one dispersion. They give zeros unless `simulation.disperse` lists it."""
    return draws.part(name, active=name in scenario.simulation.disperse)


def _trigger(segment: Segment | None, previous: float) -> tuple[Trigger, float]:
    """The thresholds that start `segment`, and the time at which it starts in any case."""
    if segment is None:
        return Trigger(), math.inf
    levels = (
        segment.start_dynamic_pressure_pa,
        segment.start_deceleration_m_s2,
        segment.start_mach,
        segment.start_speed_m_s,
        segment.start_height_m,
    )
    at = math.inf if segment.start_time_s is None else segment.start_time_s
    after = math.inf if segment.start_delay_s is None else previous + segment.start_delay_s
    return Trigger(*(level or -math.inf for level in levels)), min(at, after)


def _breakpoints(stage: Stage) -> list[float]:
    """Times at which a step must end: where inflation starts and stops, and through a kick."""
    parachute, kick = stage.parachute, stage.kick
    breakpoints = [parachute.opens, parachute.opens + parachute.inflation] if parachute.drag_area else []
    return breakpoints + (list(kick.start + kick.duration * np.linspace(0.125, 1.0, 8)) if kick.size else [])


def in_inertial_axes(state: Array, angle: float) -> Array:
    """A state that is given in the planet's axes, as they stand once it has rotated through `angle`."""
    inertial, rotation = state.copy(), Rotation.from_rotvec([0.0, 0.0, angle])
    if angle:
        for part in (POSITION, VELOCITY):
            inertial[three(part)] = rotation.apply(state[three(part)])
        attitude = Rotation.from_quat(state[ATTITUDE : ATTITUDE + 4], scalar_first=True)
        inertial[ATTITUDE : ATTITUDE + 4] = (rotation * attitude).as_quat(scalar_first=True)
    return inertial


def _approach(
    world: World, ground: Ground, stage: Stage, nodes: Nodes, state: Array, time: float, settings: Simulation
) -> int:
    """Fill the nodes from the record's start to entry, or to `time` if that is later. Returns the last row.

    The vehicle has `state` at `time`, and is not steered. From there it is flown on to entry if need be, and
    then backward.
    """
    unsteered = stage._replace(thrusters=stage.thrusters._replace(rate_limit=0.0))
    nodes.time[0], nodes.state[0] = time, in_inertial_axes(state, world.planet.rotation * time)
    nodes.state[0, ANOMALY] = (
        world.site_anomaly - harmonic_sum(world.planet.anomaly, vector_at(state, POSITION))[0]
    )
    if time < 0.0:
        ends = step_ends(time, 0.0, settings.step_s, [])
        row, status = integrate(world, ground, unsteered, Trigger(), np.zeros(2), nodes, 0, ends)
        if status != FLYING:
            raise FlightError(
                f"The entry state is for {time:.2f} s, and the flight ends before 0 s. "
                "Give its time a smaller error."
            )
        nodes.time[0], nodes.state[0] = 0.0, nodes.state[row]
    ends = -step_ends(-nodes.time[0], -settings.start_s, settings.step_s, [])
    row, _ = integrate(world, ground, unsteered, Trigger(), np.zeros(2), nodes, 0, ends)
    for column in nodes:
        column[: row + 1] = column[: row + 1][::-1].copy()
    return row


def _rock(wrist: Wrist | None, nodes: Nodes, last: int) -> None:
    """Turn the pendulum's nodes, from the start of a wrist mode to the row `last`, into the capsule's.

    The running integrals of specific force and angular rate gain the difference, by Simpson's rule.
    """
    if wrist is None or nodes.time[last] <= wrist.start:
        return
    first = int(np.searchsorted(nodes.time[:last], wrist.start, side="right")) - 1
    time, states, derivatives = (column[first : last + 1] for column in nodes)
    middle = 0.5 * (time[:-1] + time[1:])
    between = interpolate(time, states, derivatives, middle)
    capsule, capsule_derivatives = rocked(wrist, time, states, derivatives)
    at_nodes, at_middles = capsule_derivatives - derivatives, rocked(wrist, middle, *between)[1] - between[1]
    gained = np.diff(time)[:, None] / 6.0 * (at_nodes[:-1] + 4.0 * at_middles + at_nodes[1:])
    for part in (DELTA_VELOCITY, DELTA_ANGLE):
        capsule[1:, three(part)] += np.cumsum(gained[:, three(part)], axis=0)
    states[:], derivatives[:] = capsule, capsule_derivatives


def _fly_over(
    world: World, ground: Ground, scenario: Scenario, state: Array, draws: Draws, passage: float
) -> Flight:
    settings = scenario.simulation
    stage_draws = dispersed(scenario, draws, "vehicle"), dispersed(scenario, draws, "aerodynamics")
    stage = entry_stage(scenario, *stage_draws)
    sequence = list(scenario.sequence().items())
    span = settings.max_duration_s - settings.start_s + abs(passage)
    room = int(span / settings.step_s) + 16 * (len(sequence) + 2)
    nodes = Nodes(np.empty(room), np.empty((room, SIZE)), np.empty((room, SIZE)))
    if scenario.is_entry or scenario.entry.speed_m_s > CARRIERS * scenario.planet.sound_speed_m_s:
        row = _approach(world, ground, stage, nodes, state, passage, settings)
    else:
        row = carried(world, state, passage, settings.start_s, nodes)

    events, shocks, peaks, time = {"entry": 0.0}, [], np.zeros(2), max(passage, 0.0)
    mass_drop, wrist = 0.0, None
    for name, segment in [*sequence, ("", None)]:
        nodes.time[row + 1], nodes.state[row + 1] = time, nodes.state[row]
        nodes.state[row + 1, MASS] -= mass_drop
        trigger, deadline = _trigger(segment, max(events.values()))
        ends = step_ends(time, min(deadline, settings.max_duration_s), settings.step_s, _breakpoints(stage))
        row, status = integrate(world, ground, stage, trigger, peaks, nodes, row + 1, ends)
        time = float(nodes.time[row])
        if status == DIVERGED:
            raise FlightError(
                f"The flight diverged at {time:.2f} s, after '{[*events][-1]}'. "
                "Check that segment's mass, inertia and engine, or shorten simulation.step_s."
            )
        if status == LANDED:
            events["touchdown"] = time
        if segment is None or status == LANDED or (status == FLYING and deadline > settings.max_duration_s):
            break
        events[name], mass_drop = time, segment.mass_drop_kg
        shocks.append((time, segment.shock))
        if segment.canopy or segment.release_canopy:  # the capsule goes on with the rocking that it has
            _rock(wrist, nodes, row)
            wrist = wrist_of(segment.canopy, time, stage_draws[0].part(name)) if segment.canopy else None
        stage = next_stage(scenario, stage, name, segment, time, *stage_draws)
        if segment.engine:
            now = nodes.state[row]
            radius = float(np.linalg.norm(now[three(POSITION)]))
            below = ground_radius(ground, world.planet.rotation, time, vector_at(now, POSITION))
            sink_rate = -float(now[three(POSITION)] @ now[three(VELOCITY)]) / radius
            stage = stage._replace(motor=plan_motor(segment.engine, below, radius, sink_rate))
    _rock(wrist, nodes, row)
    return Flight(world, ground, Nodes(*(column[: row + 1] for column in nodes)), events, shocks)


def surroundings(scenario: Scenario, draws: Draws) -> tuple[World, Ground]:
    """One flight's world, and its ground as far as that is known before the flight's track."""
    planet = gravity_field_of(scenario.planet, terrain_draws := dispersed(scenario, draws, "terrain"))
    air_draws = (dispersed(scenario, draws, name) for name in ("atmosphere", "wind"))
    return make_world(scenario, planet, *air_draws), make_ground(scenario, terrain_draws)


def ground_under(scenario: Scenario, flight: Flight, draws: Draws) -> Ground:
    """With the map laid under the flight's track, and a plateau's slope about its landing point."""
    ground, time = flight.ground, np.linspace(0.0, flight.end, 50)
    track = flight.planet_fixed(time, flight.at(time)[0][:, three(POSITION)])
    if scenario.terrain.map:
        ground = mapped(ground, scenario, flight.world.planet, track, dispersed(scenario, draws, "terrain"))
    for name, fault in scenario.faults.items():
        if fault.slope_deg:
            own = draws.part(f"fault_{name}")
            azimuth = own.keep("uphill", "degree", np.asarray(own.generator("uphill").uniform(0.0, 360.0)))
            ground = sloped(ground, track[-1], math.radians(azimuth), math.radians(fault.slope_deg))
    return ground


def fly(scenario: Scenario, state: Array, draws: Draws, passage: float = 0.0) -> Flight:
    """Fly until touchdown, or until `simulation.max_duration_s`.

    The vehicle has `state` at the time `passage` from entry, in the planet's axes of that instant. A ground
    that depends on the track takes a first flight over the level one.
    """
    world, level = surroundings(scenario, draws)
    flight = _fly_over(world, level, scenario, state, draws, passage)
    ground = ground_under(scenario, flight, draws)
    return flight if ground is level else _fly_over(world, ground, scenario, state, draws, passage)
