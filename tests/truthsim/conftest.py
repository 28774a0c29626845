"""Scenarios and flights that the simulator's tests share."""

from functools import cache

import numpy as np
import pytest

import scenarios
import truthsim
from truthsim.common.draws import Draws
from truthsim.sensors import measure
from truthsim.trajectory.flight import fly
from truthsim.vehicle.entry import true_state

NOMINAL = {"simulation.disperse": []}
BARE = NOMINAL | {"segments": False, "sensors": False, "simulation.start_s": 0.0}
# J2 alone, a constant mass and gamma, and air that varies with height alone: the closed forms assume them.
BARE |= {"planet.j2": 1.95857e-3, "planet.specific_heat_ratio": 1.335, "vehicle.ablated_fraction": 0.0}
BARE |= {"pressure_field": False}
IN_ORBIT = {"atmosphere.density_scale": 0.0, "entry.speed_m_s": 3700.0, "entry.flight_path_deg": -0.01}


@pytest.fixture(scope="session")
def bare():
    """Pathfinder's capsule with no segments, sensors or dispersions, and then the given overrides."""
    return lambda overrides=(): scenarios.load(scenarios.load("pathfinder", BARE), overrides)


@pytest.fixture(scope="session")
def orbiter(bare):
    """The bare capsule in a vacuum, on an orbit that stays clear of the ground for `duration`."""

    def make(duration, overrides=()):
        return bare(IN_ORBIT | {"simulation.max_duration_s": duration} | dict(overrides))

    return make


@pytest.fixture(scope="session")
def flown():
    """Fly from the scenario's own entry state, with another angular rate if one is given."""

    def flight(scenario, seed=0, rate=None):
        still = Draws(0, active=False)
        state = true_state(scenario, scenario.entry, still, still)
        if rate is not None:
            state[10:13] = rate
        return fly(scenario, state, Draws(seed))

    return flight


@pytest.fixture(scope="session")
def nominal():
    """The truth and record of a built-in mission with no dispersions."""
    return cache(lambda name: truthsim.simulate(scenarios.load(name, NOMINAL)))


@pytest.fixture(scope="session")
def mission_flight(flown):
    """A built-in mission's scenario with no sensors, and its nominal flight."""

    @cache
    def make(name):
        scenario = scenarios.load(name, NOMINAL | {"sensors": False})
        return scenario, flown(scenario)

    return make


@pytest.fixture(scope="session")
def reader():
    """Put one data sheet on a flight. The result gives that sensor's stream for any seed."""

    def make(scenario, flight, sheet):
        fitted = scenarios.load(scenario, {"sensors.unit": sheet})
        return lambda seed=0: measure(fitted, flight, Draws(seed))["unit"]

    return make


@pytest.fixture(scope="session")
def assert_normal():
    """Independent values have zero mean and the given sigma, each within four standard errors."""

    def check(values, sigma):
        scaled = np.ravel(np.asarray(values) / sigma)
        assert abs(scaled.mean()) < 4.0 / np.sqrt(scaled.size)
        assert abs(scaled.std() - 1.0) < 4.0 / np.sqrt(2.0 * scaled.size)

    return check
