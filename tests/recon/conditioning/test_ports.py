import numpy as np
import pytest

import scenarios
from recon.conditioning.ports import condition_ports
from recon.conditioning.signals.edits import Edit
from scenarios import InputError, Record, Stream

TIME = np.arange(-60.0, 100.0, 0.125)
NODES = np.arange(20.0, 80.0, 0.1)
BIASES = np.linspace(-30.0, 30.0, 7)


def pulse(time):
    return 3000.0 * np.exp(-(((time - 50.0) / 12.0) ** 2))


def conditioned(measured, time=TIME, **sheet):
    settings = {"lag_s": 0.0, "skew_s": 0.0} | sheet
    scenario = scenarios.load("msl", {f"sensors.meads.{key}": value for key, value in settings.items()})
    return condition_ports(scenario, Record({"meads": Stream(time, {"port_pressure": measured})}), 0.0, 100.0)


def noisy(time=TIME):
    return pulse(time)[:, None] + BIASES + np.random.default_rng(0).normal(0.0, 2.0, (len(time), 7))


def errors_and_sigmas(ports):
    pressure, variance = ports.at(NODES, 100.0, np.ones(len(NODES)))
    return pressure - pulse(NODES)[:, None], np.sqrt(variance)


def test_the_zero_offset_is_the_mean_output_in_the_coast():
    ports = conditioned(noisy())
    assert ports.zero_sigma == pytest.approx(2.0 / np.sqrt(np.sum(TIME <= 0.0)), rel=0.06)
    assert np.abs(ports.zero - BIASES).max() < 4.0 * ports.zero_sigma[0]


def test_without_a_coast_the_zero_offset_keeps_the_data_sheets_sigma():
    late = TIME[TIME > 5.0]
    ports = conditioned(noisy(late), late, bias_pa=12.0)
    assert not ports.zero.any()
    assert ports.zero_sigma == pytest.approx(12.0)


def test_smoothing_halves_the_noise_and_the_rest_matches_its_sigma():
    error, sigma = errors_and_sigmas(conditioned(noisy()))
    assert error.std() < 1.0
    assert np.std(error / sigma) == pytest.approx(1.0, abs=0.15)


def test_a_spike_on_the_steepest_slope_is_edited_out():
    measured, row = noisy(), np.searchsorted(TIME, 41.5)
    measured[row, 2] += 60.0
    ports = conditioned(measured)
    assert np.argwhere(ports.samples.edits & Edit.OUTLIER).tolist() == [[row, 2]]
    assert np.abs(errors_and_sigmas(ports)[0][np.abs(NODES - 41.5) < 1.0, 2]).max() < 3.0


def test_a_shock_on_several_ports_edits_out_its_small_spikes_too():
    measured, row = noisy(), np.searchsorted(TIME, 70.0)
    measured[row] += [150.0, -90.0, 8.0, 200.0, -6.0, 60.0, 11.0]
    assert np.argwhere(conditioned(measured).samples.edits).tolist() == [[row, port] for port in range(7)]


def test_skew_and_lag_are_undone_and_smoothing_shifts_no_phase():
    """The pressure's rate reaches 214 Pa/s, so 0.1 Pa is half a millisecond."""
    measured = pulse(TIME[:, None] + 0.015 * np.arange(7) - 0.05)
    assert np.abs(errors_and_sigmas(conditioned(measured, skew_s=0.015, lag_s=0.05))[0]).max() < 0.1


def test_a_record_with_another_number_of_ports_is_refused():
    with pytest.raises(InputError, match="has 5 ports, and the scenario's ports_m places 7"):
        conditioned(noisy()[:, :5])
