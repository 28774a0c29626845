"""The simulator's entry point: from a scenario and a seed to a truth and a record."""

import operator
import os

import xarray as xr

from scenarios import InputError, Record, Scenario, load
from truthsim.common.draws import Draws
from truthsim.sensors import measure
from truthsim.trajectory.flight import FlightError, dispersed, fly
from truthsim.truth import truth_dataset
from truthsim.vehicle.entry import navigated_entry, passage_time, true_state, with_attitude_faults


def simulate(scenario: Scenario | str | os.PathLike[str], seed: int = 0) -> tuple[xr.Dataset, Record]:
    """Simulate one flight, from before entry to the ground.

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
    return truth_and_record(scenario if isinstance(scenario, Scenario) else load(scenario), seed, whole=True)


def truth_and_record(scenario: Scenario, seed: int, *, whole: bool) -> tuple[xr.Dataset, Record]:
    """As `simulate`. Unless `whole`, the truth holds only the variables that a score needs."""
    if not 0 <= operator.index(seed) < 2**63:
        raise InputError(f"seed: {seed} is refused. Give a whole number from 0 to 2^63 - 1.")
    draws = Draws(int(seed))
    entry_draws = dispersed(scenario, draws, "entry")
    navigated = navigated_entry(scenario, entry_draws)
    state = true_state(scenario, navigated, entry_draws, dispersed(scenario, draws, "vehicle"))
    flight = fly(
        scenario, with_attitude_faults(scenario, state, draws), draws, passage_time(scenario, entry_draws)
    )
    if "touchdown" not in flight.events:
        raise FlightError(
            f"Seed {seed} is still in flight at {flight.end:g} s, in the segment '{[*flight.events][-1]}'. "
            "Steepen the entry, or raise simulation.max_duration_s."
        )
    streams = measure(scenario, flight, draws)
    # The record's copy of the scenario is what its mission knew, so it has no faults and no seed.
    known = scenario.model_copy(update={"faults": {}, "simulation": type(scenario.simulation)()})
    source = f"Synthetic: simulated by edlrecon from the scenario '{scenario.name}'."
    record = Record(streams, entry=navigated, synthetic=True, source=source, scenario=known)
    return truth_dataset(scenario, flight, draws, whole=whole), record
