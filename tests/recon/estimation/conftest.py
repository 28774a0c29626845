"""A linear problem in the filters' own terms, with its answer from dense algebra."""

from dataclasses import dataclass

import numpy as np
import pytest

from recon.common.planet import GravityField
from recon.estimation.air import no_air
from recon.estimation.layout import FORCE, MOVED
from recon.estimation.measurements.catalogue import READING
from recon.estimation.measurements.channel import PROJECTION
from recon.estimation.model import NO_POINT_MASS, Model
from recon.estimation.motion.strapdown import STEP
from recon.estimation.parameters import SCALES, Parameters
from recon.estimation.processes import fading
from recon.estimation.system import System
from scenarios.config.schema.settings import Roles

FAR = np.array([0.0, 0.0, 2.0**26, 0.0, 0.0, 0.0])  # so far out that the ground is flat to 1e-7 m
COUNT, DT = 25, 0.5
BIAS, DRIFT, DRIFT_TIME, OFFSET = 0.05, 0.1, 4.0, 2.0


@dataclass
class Linear:
    """A point in free space, with an accelerometer's bias and drift along x, and a sensor's offset.

    The flight and the readings are linear in independent normal numbers, of which the first nine are the
    start.
    """

    system: System
    parameters: Parameters
    states: np.ndarray  # [node, position and velocity less `FAR`, number]
    readings: np.ndarray  # [reading, number]
    values: np.ndarray
    node: np.ndarray
    nodes = np.arange(COUNT)

    def by_gain(self, k, gain):
        """The mean and the error's covariance of the estimate gain @ values."""
        error = self.states[k] - gain @ self.readings
        return FAR + gain @ self.values, error @ error.T

    def conditioned(self, k, seen):
        readings = self.readings[seen]
        gain = np.zeros((6, len(seen)))
        gain[:, seen] = self.states[k] @ readings.T @ np.linalg.inv(readings @ readings.T)
        return self.by_gain(k, gain)

    def check(self, estimates, expected):
        for k in self.nodes:
            mean, covariance = expected(k)
            np.testing.assert_allclose(estimates.point[k, :6], mean, rtol=0.0, atol=1e-5)
            np.testing.assert_allclose(estimates.covariance[k, :6, :6], covariance, rtol=1e-5, atol=1e-5)


def _linear(*, shaken=True, roles=None):
    random, count = np.random.default_rng(5), 60
    white, memory = 0.02 * shaken, np.exp(-DT / DRIFT_TIME * shaken)
    root = np.diag([3.0, 2.0, 4.0, 0.5, 0.3, 0.4]) + np.tril(random.normal(0.0, 0.1, (6, 6)), -1)
    node, geometry = np.sort(random.integers(0, COUNT, count)), random.normal(size=(count, 6))
    noise, offset = random.uniform(0.1, 0.5, count), random.normal(size=count)

    numbers = iter(np.eye(9 + 4 * COUNT + count))
    state = root @ [next(numbers) for _ in range(6)]
    bias, drift, sensor = BIAS * next(numbers), DRIFT * next(numbers), OFFSET * next(numbers)
    states = []
    for _ in range(COUNT):
        states.append(state)
        gained = white * np.array([next(numbers) for _ in range(3)])
        gained[0] += DT * (bias + drift)
        state = np.vstack([state[:3] + DT * state[3:] - 0.5 * DT * gained, state[3:] - gained])
        drift = memory * drift + DRIFT * np.sqrt(1.0 - memory**2) * next(numbers)
    states = np.array(states)
    readings = np.einsum("mi,min->mn", geometry, states[node]) + np.outer(offset, sensor)
    readings += noise[:, None] * list(numbers)
    values = readings @ random.normal(size=readings.shape[1])

    parameters = Parameters(COUNT, roles or Roles())
    parameters.feed(FORCE, parameters.add("accelerometer_bias", "bias", "m/s2", BIAS), DT)
    drifting = fading(np.full(COUNT, DT / DRIFT_TIME * shaken))
    parameters.feed(FORCE, parameters.add("accelerometer_drift", "drift", "m/s2", DRIFT, drifting), DT)
    parameters.noise[:, :3] = white**2
    rows, steps = np.zeros(count, READING), np.zeros(COUNT, STEP)
    rows["node"], rows["function"], rows["geometry"] = node, PROJECTION, geometry
    rows["value"], rows["variance"] = values + geometry @ FAR, noise**2
    rows["column"][:, 0] = parameters.add("altimeter_bias", "offset", "m", OFFSET).column
    rows["weight"][:, 0] = offset * OFFSET
    steps["duration"], steps["turn"][:, 0], steps["halfway"][:, 0] = DT, 1.0, 1.0
    start, covariance = np.zeros(parameters.size), parameters.prior()
    start[:6], covariance[:6, :6] = FAR / SCALES[:6], root @ root.T / np.outer(SCALES[:6], SCALES[:6])
    assert parameters.size == MOVED + 3
    model = Model(GravityField(0.0, 0.0, 1.0, 0.0, 0.0), steps, NO_POINT_MASS, no_air())
    system = System(model, *parameters.packed(), rows, start, (1.0, 0.0, 0.0, 0.0), covariance)
    return Linear(system, parameters, states, readings, values, node)


@pytest.fixture(scope="session")
def linear():
    """`linear(shaken=False)` has no process noise."""
    return _linear
