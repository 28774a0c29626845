"""A linear problem in the filters' own terms, with its answer from dense algebra."""

from dataclasses import dataclass
from types import SimpleNamespace

import numpy as np
import pytest

import scenarios
from recon.common.planet import GravityField
from recon.estimation.dynamics.atmosphere import no_atmosphere
from recon.estimation.dynamics.model import NO_POINT_MASS, Dynamics
from recon.estimation.dynamics.strapdown import STEP
from recon.estimation.sensors.catalogue import FUNCTIONS
from recon.estimation.sensors.common.channel import Channel, ErrorModel
from recon.estimation.sensors.common.linear import projection
from recon.estimation.sensors.common.table import measurement_table
from recon.estimation.solvers.history import Request
from recon.estimation.solvers.model import StateSpaceModel
from recon.estimation.state.epochs import Epochs
from recon.estimation.state.layout import DELTA_V, SCALES
from recon.estimation.state.parameters import Parameters
from recon.estimation.state.processes import gauss_markov
from scenarios.config.schema.settings import Roles

FAR = np.array([0.0, 0.0, 2.0**26, 0.0, 0.0, 0.0])  # so far out that the ground is flat to 1e-7 m
COUNT, DT = 25, 0.5
BIAS, DRIFT, DRIFT_TIME, OFFSET = 0.05, 0.1, 4.0, 2.0


@dataclass
class Linear:
    """A point in free space, with an accelerometer's bias and drift along x, and a sensor's offset.

    The flight and the measurements are linear in independent normal numbers, of which the first nine are the
    start.
    """

    model: StateSpaceModel
    parameters: Parameters
    states: np.ndarray  # [epoch, position and velocity less `FAR`, number]
    measurements: np.ndarray  # [measurement, number]
    values: np.ndarray
    epoch: np.ndarray
    modelled: np.ndarray  # False for the numbers that belong to an ignored parameter
    epochs = np.arange(COUNT)
    request = Request(epochs, 9, epochs)

    def by_gain(self, k, gain):
        """The mean and the error's covariance of the estimate gain @ values."""
        error = self.states[k] - gain @ self.measurements
        return FAR + gain @ self.values, error @ error.T

    def conditioned(self, k, seen):
        measurements = self.measurements[seen]
        gain = np.zeros((6, len(seen)))
        gain[:, seen] = self.states[k] @ measurements.T @ np.linalg.inv(measurements @ measurements.T)
        return self.by_gain(k, gain)

    def check(self, estimates, expected):
        for k in self.epochs:
            mean, covariance = expected(k)
            np.testing.assert_allclose(estimates.physical[k, :6], mean, rtol=0.0, atol=1e-5)
            np.testing.assert_allclose(estimates.covariance[k, :6, :6], covariance, rtol=1e-5, atol=1e-5)


def _linear(*, noisy=True, roles=None):
    random, count = np.random.default_rng(5), 60
    white, memory = 0.02 * noisy, np.exp(-DT / DRIFT_TIME * noisy)
    root = np.diag([3.0, 2.0, 4.0, 0.5, 0.3, 0.4]) + np.tril(random.normal(0.0, 0.1, (6, 6)), -1)
    epoch, geometry = np.sort(random.integers(0, COUNT, count)), random.normal(size=(count, 6))
    noise, offset = random.uniform(0.1, 0.5, count), random.normal(size=count)

    numbers = iter(np.eye(9 + 4 * COUNT + count))
    state = root @ [next(numbers) for _ in range(6)]
    bias, drift, sensor = BIAS * next(numbers), DRIFT * next(numbers), OFFSET * next(numbers)
    states = []
    for _ in range(COUNT):
        states.append(state)
        delta_v = white * np.array([next(numbers) for _ in range(3)])
        delta_v[0] += DT * (bias + drift)
        state = np.vstack([state[:3] + DT * state[3:] - 0.5 * DT * delta_v, state[3:] - delta_v])
        drift = memory * drift + DRIFT * np.sqrt(1.0 - memory**2) * next(numbers)
    states = np.array(states)
    measurements = np.einsum("mi,min->mn", geometry, states[epoch]) + np.outer(offset, sensor)
    measurements += noise[:, None] * list(numbers)
    values = measurements @ random.normal(size=measurements.shape[1])

    parameters = Parameters(COUNT, roles or Roles())
    parameters.connect(DELTA_V, parameters.add("accelerometer_bias", "bias", "m/s2", BIAS), DT)
    drifting = gauss_markov(np.full(COUNT, DT / DRIFT_TIME * noisy))
    parameters.connect(DELTA_V, parameters.add("accelerometer_drift", "drift", "m/s2", DRIFT, drifting), DT)
    parameters.input_noise[:, :3] = white**2
    errors = ErrorModel(bias=[(parameters.add("altimeter_bias", "offset", "m", OFFSET), offset)])
    channel = Channel(
        "sensor", "", "m", DT * epoch, values + geometry @ FAR, noise, projection, geometry, lambda *_: errors
    )
    record = SimpleNamespace(scenario=scenarios.load("mer"), entry_time=0.0)  # withholds nothing
    setup = SimpleNamespace(epochs=Epochs(DT * np.arange(COUNT)), conditioned=record)
    table = measurement_table(setup, [channel], FUNCTIONS)
    steps = np.zeros(COUNT, STEP)
    steps["duration"], steps["rotation"][:, 0], steps["half_rotation"][:, 0] = DT, 1.0, 1.0
    start, covariance = np.zeros(parameters.size), parameters.prior()
    start[:6], covariance[:6, :6] = FAR / SCALES[:6], root @ root.T / np.outer(SCALES[:6], SCALES[:6])
    modelled = np.ones(measurements.shape[1], dtype=bool)
    for name, own in (("bias", [6]), ("drift", [7, *range(12, 9 + 4 * COUNT, 4)]), ("offset", [8])):
        modelled[own] = parameters.by_name[name].column is not None
    dynamics = Dynamics(GravityField(0.0, 0.0, 1.0, 0.0, 0.0), steps, NO_POINT_MASS, no_atmosphere())
    model = StateSpaceModel(
        dynamics,
        True,
        *parameters.packed(),
        table,
        parameters.estimated(),
        start,
        (1.0, 0.0, 0.0, 0.0),
        covariance,
    )
    return Linear(model, parameters, states, measurements, values, epoch, modelled)


@pytest.fixture(scope="session")
def linear():
    """`linear(noisy=False)` has no process noise."""
    return _linear
