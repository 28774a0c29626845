import numpy as np
import pytest

from recon.common.uncertain import Uncertain, constant_error
from recon.descent.events import peak_deceleration


@pytest.mark.parametrize(
    ("name", "method"), [("phoenix", "inertial"), ("msl", "inertial"), ("pathfinder", "drag")]
)
def test_each_event_is_found_within_its_sigma(flight, name, method):
    case = flight(name)
    for event in case.truth.event.values[1:-1]:
        found = case.estimate(method).sel(event=event)
        assert abs(found.event_time.item() - case.event(event)) < 4.0 * found.event_time_sigma.item(), event


def test_a_release_is_seen_in_the_data_even_where_the_scenario_expects_it_elsewhere(flight):
    case = flight("msl").believing({"segments.backshell.start_height_m": 4000.0})
    found = case.estimate("inertial").sel(event="backshell")
    assert found.event_basis.item() == "detected"
    assert found.event_time.item() == pytest.approx(case.event("backshell"), abs=0.1)


def test_the_peak_is_found_in_the_entry_and_its_times_sigma_follows_from_the_noise():
    """100 - t^2 is within 2 sigma of its top up to t = sqrt(2 sigma). The rms t is that over sqrt 3."""
    time = np.arange(-5.0, 8.0, 0.01)
    deceleration = constant_error("accelerometer noise, x", np.full(len(time), 1.5)) + (100.0 - time**2)
    peak = peak_deceleration(time, deceleration + 200.0 * (time > 6.0), 5.0)
    assert (peak.time, peak.sigma) == pytest.approx((0.0, 1.0), abs=0.01)


@pytest.mark.parametrize("step", [0.01, 0.25])
def test_without_noise_the_peaks_sigma_is_the_rms_error_of_rounding_to_a_node(step):
    time = np.arange(-5.0, 5.0, step)
    true_times = step * (np.arange(50) + 0.5) / 50.0
    peaks = [peak_deceleration(time, Uncertain(100.0 - (time - when) ** 2), 5.0) for when in true_times]
    errors = [peak.time for peak in peaks] - true_times
    assert peaks[0].sigma == pytest.approx(np.sqrt(np.mean(errors**2)), rel=0.01)
