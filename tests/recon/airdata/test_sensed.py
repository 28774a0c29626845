import numpy as np
import pytest


def scaled_error(truth, estimate):
    return ((estimate.deceleration - truth.deceleration) / estimate.deceleration_sigma).values


@pytest.mark.parametrize(("name", "method"), [("pathfinder", "drag"), ("phoenix", "inertial")])
def test_smoothing_keeps_the_peak_and_its_error_matches_its_sigma(flight, name, method):
    truth, estimate = flight(name).paired(method, high=120.0)
    assert float(estimate.deceleration.max()) == pytest.approx(float(truth.deceleration.max()), rel=1e-3)
    assert 0.5 < np.sqrt(np.mean(scaled_error(truth, estimate) ** 2)) < 1.5


def test_the_mortars_kick_does_not_reach_back_into_the_entry(flight):
    truth, estimate = flight("phoenix").paired("inertial")
    assert estimate.deceleration.values[-10:] == pytest.approx(truth.deceleration.values[-10:], rel=3e-3)


def test_smoothing_recovers_density_from_a_tenth_of_a_pulse_per_sample(flight):
    truth, estimate = flight("phoenix").paired("inertial", 105.0, 110.0)
    assert truth.deceleration.max() < 0.1 * 2.7e-3 * 200.0  # one pulse in one sample
    assert estimate.density.values == pytest.approx(truth.density.values, rel=0.1)


def test_without_gyros_the_swing_under_the_canopy_is_in_the_sigma(perfect):
    truth, estimate = perfect("pathfinder").paired("drag", 1.0, 3.0, descent=True)
    assert np.sqrt(np.mean(scaled_error(truth, estimate) ** 2)) == pytest.approx(1.0, abs=0.3)
