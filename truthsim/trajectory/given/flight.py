"""A table as a flight: its air, its events, and the ground that it lands on."""

import math
from dataclasses import replace

import numpy as np

from scenarios import InputError, Scenario
from scenarios.common.constants import GAS_CONSTANT, Array
from scenarios.common.errors import suggest
from scenarios.models.trajectory import TrajectoryTable, read_trajectory
from truthsim.common.draws import Draws
from truthsim.common.state import DELTA_VELOCITY, MASS, POSITION, three
from truthsim.environment.gravity import gravity_field_of
from truthsim.trajectory.conditions import conditions, height_above_terrain
from truthsim.trajectory.flight import Flight, ground_under, surroundings
from truthsim.trajectory.given.nodes import nodes_along
from truthsim.trajectory.given.samples import Samples, check_samples, inertial_samples
from truthsim.trajectory.integrator import PAST_THE_PEAK, Nodes

LANDED = 500.0  # m, assumed: a table that ends within this of the scenario's ground ends with the touchdown
WEIGHTLESS = 1e-4  # m/s2, assumed: the most that is sensed in a vacuum, if the two gravity fields agree


def _with_air(scenario: Scenario, table: TrajectoryTable, samples: Samples, nodes: Nodes) -> Nodes:
    """Each state gets its mass, and the columns of `GIVEN_AIR`. They are NaN if the table has no air."""
    given, unknown = table.quantities, np.full((len(samples.time), 1), np.nan)
    density, temperature = given.get("density", unknown), given.get("temperature", unknown)
    altitude = np.linalg.norm(samples.position, axis=1, keepdims=True) - 1e3 * scenario.site.radius_km
    pressure = given.get(
        "pressure", density * temperature * GAS_CONSTANT / scenario.planet.molar_mass(altitude)
    )
    heat_ratio = scenario.planet.heat_ratio(temperature[:, 0], altitude[:, 0])[:, None]
    wind = given.get("wind", np.zeros((len(samples.time), 2)))
    columns = np.hstack(
        [given.get("mass", unknown), np.log(density), np.log(pressure), temperature, heat_ratio, wind]
    )
    values, rates = (
        np.column_stack([np.interp(nodes.time, samples.time, own) for own in both.T])
        for both in (columns, np.gradient(columns, samples.time, axis=0))
    )
    nodes.state[:, MASS] = values[:, 0]
    return Nodes(nodes.time, np.hstack([nodes.state, values[:, 1:]]), np.hstack([nodes.rate, rates[:, 1:]]))


def _named_events(scenario: Scenario, table: TrajectoryTable) -> dict[str, float]:
    known = ["entry", *scenario.sequence(), "touchdown"]
    for name in table.starts or ():
        if name not in known:
            raise InputError(
                f"{table.path}: the scenario has no segment '{name:.40}'. {suggest(name, known)}"
            )
    return {
        name: time - scenario.entry.time_s for name, time in (table.starts or {}).items() if name != "entry"
    }


def _triggered_events(scenario: Scenario, flight: Flight) -> dict[str, float]:
    """Where the table meets each segment's trigger. One that needs the air is never met without it."""
    time, states, rates = flight.nodes
    flow, deceleration = conditions(flight, states), -rates[:, DELTA_VELOCITY]
    armed = (deceleration <= PAST_THE_PEAK * deceleration.max()) & (time > time[np.argmax(deceleration)])
    watched: dict[str, Array] = {
        "start_dynamic_pressure_pa": np.where(armed, flow.dynamic_pressure, np.inf),
        "start_deceleration_m_s2": np.where(armed, deceleration, np.inf),
        "start_mach": flow.mach,
        "start_speed_m_s": np.linalg.norm(flow.ground_velocity, axis=1),
        "start_height_m": height_above_terrain(flight, time, states),
    }
    events, before = {}, 0.0
    for name, segment in scenario.sequence().items():
        delay, at = (
            math.inf if own is None else own for own in (segment.start_delay_s, segment.start_time_s)
        )
        met = time >= min(at, before + delay)
        for key, values in watched.items():
            met |= values <= (getattr(segment, key) or -math.inf)
        if not (met := met & (time > before) & (time < time[-1])).any():
            break
        events[name] = before = float(time[np.argmax(met)])
    return events


def _warnings(scenario: Scenario, table: TrajectoryTable, flight: Flight) -> list[str]:
    found = []
    if table.starts is None and (
        missed := [name for name in scenario.sequence() if name not in flight.events]
    ):
        found.append(f"{table.path} never meets the trigger of '{missed[0]}'. Add a column 'segment'.")
    time, states, rates = flight.nodes
    vacuum = 1e3 * (scenario.site.radius_km + scenario.reconstruction.vacuum_altitude_km)
    coast = (time < 0.0) & (np.linalg.norm(states[:, three(POSITION)], axis=1) > vacuum)
    if (
        coast.any()
        and (sensed := np.linalg.norm(rates[coast, three(DELTA_VELOCITY)].mean(axis=0))) > WEIGHTLESS
    ):
        found.append(
            f"Before entry, {table.path} departs from the scenario's gravity by {sensed:.1e} m/s2, "
            "which the accelerometers then sense. Give its gravity field, or columns 'gravitation_x' to '_z'."
        )
    return found


def given_flight(scenario: Scenario, draws: Draws) -> tuple[Flight, list[str]]:
    """The flight of `simulation.trajectory`, and warnings. A drawn ground is moved to meet its last row."""
    assert scenario.simulation.trajectory is not None
    table = read_trajectory(scenario.simulation.trajectory)
    check_samples(scenario, table, samples := inertial_samples(scenario, table))
    events, (world, ground) = _named_events(scenario, table), surroundings(scenario, draws)
    if events.get("touchdown", samples.time[-1]) < samples.time[-1]:
        raise InputError(f"{table.path}: it goes on after its touchdown. End it there.")
    nodes = nodes_along(
        gravity_field_of(scenario.planet), samples, [*events.values()], scenario.simulation.step_s
    )
    flight = Flight(world, ground, _with_air(scenario, table, samples, nodes), {"entry": 0.0}, [])
    flight = replace(flight, ground=ground_under(scenario, flight, draws))
    height = float(height_above_terrain(flight, flight.nodes.time[-1:], flight.nodes.state[-1:])[0])
    if landed := "touchdown" in events or height < LANDED:
        flight = replace(flight, ground=flight.ground._replace(level=flight.ground.level + height))
    events = _triggered_events(scenario, flight) if table.starts is None else events
    shocks = [(time, scenario.segments[name].shock) for name, time in events.items() if name != "touchdown"]
    events = {"entry": 0.0} | events | ({"touchdown": flight.end} if landed else {})
    flight = replace(flight, events=events, shocks=shocks)
    return flight, _warnings(scenario, table, flight)
