"""Flights and estimates that these tests share. Each is made once, so treat it as read-only."""

import json
import warnings
from dataclasses import dataclass, field, replace
from functools import cache, cached_property

import numpy as np
import pytest
import xarray as xr

import recon
import scenarios
import truthsim
from recon.conditioning.record import condition_record
from recon.conditioning.signals.samples import tidy
from recon.conditioning.signals.signal import Signal
from scenarios import Record, Scenario, Stream


@dataclass(frozen=True, eq=False)
class Case:
    """A simulated flight, with what `recon` is given of it."""

    scenario: Scenario
    truth: xr.Dataset
    record: Record
    _estimates: dict = field(default_factory=dict, init=False)

    @cached_property
    def conditioned(self):
        return condition_record(self.scenario, self.record)

    def estimate(self, method):
        """Its warnings are in `attrs["warnings"]`, and are not raised."""
        if method not in self._estimates:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", recon.ReconstructionWarning)
                self._estimates[method] = recon.reconstruct(self.scenario, self.record, method=method)
        return self._estimates[method]

    def event(self, name):
        return float(self.truth.event_time.sel(event=name))

    def paired(self, method, low=-np.inf, high=np.inf, *, descent=False):
        """Truth and estimate at their common times, between two altitudes in km. Without `descent`, only
        before the parachute."""
        estimate = self.estimate(method)
        truth = self.truth.sel(time=np.intersect1d(self.truth.time, estimate.time))
        kept = (truth.altitude >= 1e3 * low) & (truth.altitude <= 1e3 * high)
        truth = truth.isel(time=(kept & (descent | (truth.time < self.event("parachute") - 0.2))).values)
        return truth, estimate.sel(time=truth.time)

    def believing(self, overrides):
        """The same flight and record, reconstructed with a changed scenario."""
        return replace(self, scenario=scenarios.load(self.scenario, overrides))

    def with_stream(self, name, change):
        """The same flight with one stream changed. `change(time, data)` gets copies, and may edit them in
        place or return a new pair."""
        stream = self.record.streams[name]
        parts = stream.time.copy(), {key: values.copy() for key, values in stream.data.items()}
        streams = {**self.record.streams, name: Stream(*(change(*parts) or parts))}
        return replace(self, record=replace(self.record, streams=streams))


@cache
def _case(name, seed, overrides):
    scenario = scenarios.load(name, json.loads(overrides))
    return Case(scenario, *truthsim.simulate(scenario, seed))


@pytest.fixture(scope="session")
def flight():
    """`flight("mer")` is a `Case` with every dispersion and sensor error."""
    return lambda name, overrides=(), seed=1: _case(name, seed, json.dumps(dict(overrides)))


@pytest.fixture(scope="session")
def perfect(flight):
    """`perfect("mer")` is the nominal flight with perfect sensors, so the scenario is a known model.

    The scenario keeps its uncertainties of entry state, aerodynamics and wind, and the sigmas show them.
    """

    def make(name, overrides=()):
        sensors = {f"sensors.{sensor}.perfect": True for sensor in scenarios.load(name).sensors}
        known = {"simulation.disperse": [], "reconstruction.layers": "level"}
        return flight(name, sensors | known | dict(overrides))

    return make


@pytest.fixture(scope="session")
def samples_of():
    """`Samples` from times and one channel, which all three axes read, or three."""

    def make(time, values, quantity="acceleration", **extras):
        values = np.array(values, dtype=float)
        columns = np.tile(values[:, None], 3) if values.ndim == 1 else values
        return tidy(Stream(time, {quantity: columns} | extras), quantity, 0.0, "imu")

    return make


@pytest.fixture(scope="session")
def signal_of():
    """A `Signal` from edges and three columns of means, with white noise of a given root density."""

    def make(edges, mean, noise=0.0, **more):
        memory = np.tile(np.diff(edges)[:, None], 3)
        span, nothing = np.tile(edges[[0, -1]], (3, 1)), np.zeros_like(memory)
        return replace(Signal(edges, mean, nothing + noise**2, memory, nothing, span, np.zeros(3)), **more)

    return make
