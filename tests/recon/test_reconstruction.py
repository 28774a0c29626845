from dataclasses import replace

import numpy as np
import pytest

import recon
import scenarios
from scenarios import InputError
from scenarios.datasets.variables import VARIABLES

CASES = [("pathfinder", "drag"), ("pathfinder", "ratios"), ("mer", "inertial"), ("msl", "inertial")]


@pytest.mark.parametrize(("name", "method"), CASES)
def test_every_value_has_units_and_a_sigma(flight, name, method):
    estimate = flight(name).estimate(method)
    assert estimate.attrs["method"] == method
    for variable, (units, _, _) in VARIABLES.items():
        value, sigma = estimate[variable], estimate[f"{variable}_sigma"]
        assert value.attrs["units"] == units
        assert np.array_equal(np.isfinite(value.values.T[:3] if value.ndim == 2 else value), (sigma >= 0.0).T)


@pytest.mark.parametrize(("name", "method"), CASES)
def test_a_dispersed_flight_is_recovered_within_its_sigmas(flight, name, method):
    truth, estimate = flight(name).paired(method, high=100.0)
    for variable in ("altitude", "speed", "density", "pressure", "temperature"):
        scaled = ((estimate[variable] - truth[variable]) / estimate[f"{variable}_sigma"]).values
        assert np.sqrt(np.mean(scaled**2)) < 3.0, variable
    assert (estimate.density_sigma / estimate.density).max() < 0.1


def test_a_record_read_back_from_its_dataset_gives_the_same_estimate(flight):
    case = flight("pathfinder")
    assert recon.reconstruct(case.scenario, case.record.to_dataset(), "drag").identical(case.estimate("drag"))


def test_the_records_clock_does_not_matter(flight):
    case = flight("pathfinder")
    streams = {
        name: replace(stream, time=stream.time + 4096.0) for name, stream in case.record.streams.items()
    }
    later = replace(case.believing({"entry.time_s": 4096.0}), record=replace(case.record, streams=streams))
    assert later.paired("drag")[1].density.values == pytest.approx(
        case.paired("drag")[1].density.values, rel=1e-6, nan_ok=True
    )


def test_the_simulators_atmosphere_is_never_read(flight):
    case = flight("pathfinder")
    other = case.believing({"atmosphere.density_scale": 2.0, "atmosphere.surface_temperature_k": 150.0})
    assert other.estimate("drag").equals(case.estimate("drag"))


def test_a_method_that_the_record_cannot_support_is_refused(flight):
    with pytest.raises(InputError, match="needs gyros or a recorded attitude"):
        flight("pathfinder").estimate("inertial")


def test_an_unknown_method_is_refused_with_the_nearest(flight):
    with pytest.raises(InputError, match=r"no 'inertal'.*inertial"):
        flight("pathfinder").estimate("inertal")


def test_drag_alone_on_the_real_phoenix_warns_of_lift():
    with pytest.warns(recon.ReconstructionWarning, match="shows lift"):
        estimate = recon.reconstruct(scenarios.load("phoenix"), scenarios.flight_record("phoenix"), "drag")
    assert "shows lift" in estimate.attrs["warnings"]
