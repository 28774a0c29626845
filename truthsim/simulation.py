"""The simulator's entry point: from a scenario and a seed to a truth and a record."""

import operator
import os
import warnings

import numpy as np
import xarray as xr

from scenarios import InputError, Record, Scenario, load
from scenarios.config.schema.entry import Entry
from scenarios.config.schema.sensors import AirSensor, LandingFix, PressurePorts, SurfaceWeather
from scenarios.models.atmosphere.profile import beyond
from truthsim.common.draws import Draws
from truthsim.common.state import GIVEN_AIR, POSITION, three
from truthsim.environment.terrain_map import check_on_map
from truthsim.sensors import measure
from truthsim.trajectory.conditions import height_above_terrain
from truthsim.trajectory.flight import Flight, FlightError, dispersed, fly, in_inertial_axes
from truthsim.trajectory.given.flight import given_flight
from truthsim.truth import truth_dataset
from truthsim.vehicle.entry import (
    navigated_entry,
    navigated_from,
    passage_time,
    true_state,
    with_attitude_faults,
)


class SimulationWarning(UserWarning):
    """The flight has left a user's table, or a user's trajectory lacks something."""


def simulate(scenario: Scenario | str | os.PathLike[str], seed: int = 0) -> tuple[xr.Dataset, Record]:
    """Simulate one flight, from before entry to the ground, or record that of `simulation.trajectory`.

    Parameters
    ----------
    scenario : Scenario, str or path
        A scenario, a built-in one's name, or a TOML file.
    seed : int
        From 0 to 2^63 - 1. It fixes every dispersion and every sensor error.

    Returns
    -------
    truth : xarray.Dataset
        The true trajectory and atmosphere, the event times, and the errors that were drawn, as `drawn_*`.
        `attrs["warnings"]` holds each `SimulationWarning`, one to a line.
    record : Record
        Only what a mission would have: the sensors' samples and the navigated entry state.

    Raises
    ------
    InputError
        If the scenario or the seed cannot be used.
    FlightError
        If the flight diverges, or does not reach the ground.

    Examples
    --------
    >>> import truthsim
    >>> truth, record = truthsim.simulate("phoenix", seed=7)
    >>> str(truth.event.values[-1])
    'touchdown'
    >>> sorted(record.streams["imu"].data)
    ['delta_angle', 'delta_velocity']
    """
    scenario = scenario if isinstance(scenario, Scenario) else load(scenario)
    truth, record = truth_and_record(scenario, seed, whole=True)
    for note in truth.attrs["warnings"].splitlines():
        warnings.warn(note, SimulationWarning, stacklevel=2)
    return truth, record


def _simulated(scenario: Scenario, draws: Draws) -> tuple[Flight, Entry, list[str]]:
    entry_draws = dispersed(scenario, draws, "entry")
    navigated = navigated_entry(scenario, entry_draws)
    state = true_state(scenario, navigated, entry_draws, dispersed(scenario, draws, "vehicle"))
    flight = fly(
        scenario, with_attitude_faults(scenario, state, draws), draws, passage_time(scenario, entry_draws)
    )
    if "touchdown" not in flight.events:
        raise FlightError(
            f"Seed {draws.seed} is still in flight at {flight.end:g} s, in the segment "
            f"'{[*flight.events][-1]}'. Steepen the entry, or raise simulation.max_duration_s."
        )
    radius = np.linalg.norm(flight.at(np.linspace(0.0, flight.end, 200))[0][:, three(POSITION)], axis=1)
    left = beyond("atmosphere.table", np.array(flight.world.tabled), radius - 1e3 * scenario.site.radius_km)
    return flight, navigated, [f"{text} Beyond it the air is taken to be isothermal." for text in left]


def _given(scenario: Scenario, draws: Draws) -> tuple[Flight, Entry, list[str]]:
    flight, notes = given_flight(scenario, draws)
    entry_draws = dispersed(scenario, draws, "entry")
    time = passage_time(scenario, entry_draws)
    nearest = max(
        time, flight.start
    )  # the table may start at the entry, so the state is stepped back from there
    (state,), (rate,) = flight.at(np.array([nearest]))
    state = in_inertial_axes(state + (time - nearest) * rate, -flight.world.planet.rotation * time)
    return flight, navigated_from(scenario, with_attitude_faults(scenario, state, draws), entry_draws), notes


def _recordable(scenario: Scenario, flight: Flight) -> tuple[Scenario, list[str]]:
    """Without the sensors that need what a user's trajectory lacks, and a warning for each."""
    lacks: dict[str, str] = {}
    if "touchdown" not in flight.events:
        lacks |= dict.fromkeys(
            [*scenario.sheets(LandingFix), *scenario.sheets(SurfaceWeather)], "does not land"
        )
    if np.isnan(flight.nodes.state[0, GIVEN_AIR]).any():
        kinds = (PressurePorts, SurfaceWeather, AirSensor)
        lacks |= {name: "has no air" for name, sheet in scenario.sensors.items() if isinstance(sheet, kinds)}
    sensors = {name: sheet for name, sheet in scenario.sensors.items() if name not in lacks}
    notes = [f"'{name}' records nothing: simulation.trajectory {cause}." for name, cause in lacks.items()]
    return scenario.model_copy(update={"sensors": sensors}), notes


def truth_and_record(scenario: Scenario, seed: int, *, whole: bool) -> tuple[xr.Dataset, Record]:
    """As `simulate`, but quietly. Unless `whole`, the truth holds only the variables that a score needs."""
    if not 0 <= operator.index(seed) < 2**63:
        raise InputError(f"seed: {seed} is refused. Give a whole number from 0 to 2^63 - 1.")
    draws = Draws(int(seed))
    flight, navigated, notes = (_given if scenario.simulation.trajectory else _simulated)(scenario, draws)
    if scenario.terrain.map and "touchdown" in flight.events:
        time, states = flight.nodes.time, flight.nodes.state
        track = flight.planet_fixed(time, states[:, three(POSITION)])
        check_on_map(scenario, flight.ground, time, track, height_above_terrain(flight, time, states))
    recorded, silent = _recordable(scenario, flight)
    streams = measure(recorded, flight, draws)
    # The record's copy of the scenario is what its mission knew, so it has no faults and no seed.
    known = scenario.model_copy(update={"faults": {}, "simulation": type(scenario.simulation)()})
    source = f"Synthetic: simulated by edlrecon from the scenario '{scenario.name}'."
    record = Record(streams, entry=navigated, synthetic=True, source=source, scenario=known)
    return truth_dataset(scenario, flight, draws, whole=whole).assign_attrs(
        warnings="\n".join(notes + silent)
    ), record
