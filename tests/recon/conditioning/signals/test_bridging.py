import numpy as np
import pytest

from recon.conditioning.signals.bridging import bridge

TIME = np.arange(3200) / 32.0


def test_a_bridge_follows_an_exponential_rise():
    values, good = -1e-3 * np.exp(TIME / 8.0), np.abs(TIME - 50.0) > 2.5
    filled, sigma, _ = bridge(TIME, np.where(good, values, np.nan), good, 1e-5)
    assert filled == pytest.approx(values, rel=1e-3)  # a straight line is 5 % off
    assert np.array_equal(sigma > 0.0, ~good)


def test_the_error_of_a_bridge_over_noise_matches_its_sigma():
    good, scaled = np.abs(TIME - 50.0) > 0.25, []
    for seed in range(100):
        values = TIME + np.random.default_rng(seed).normal(0.0, 0.1, len(TIME))
        filled, sigma, _ = bridge(TIME, values, good, None)
        scaled.append((filled - values)[~good] / sigma[~good])
    assert np.sqrt(np.mean(np.square(scaled))) == pytest.approx(1.0, abs=0.15)


def test_a_step_hidden_in_a_gap_is_in_the_sigma():
    good, scaled = np.abs(TIME - 50.0) > 0.5, []
    for place in np.linspace(49.5, 50.5, 21):
        values = 10.0 * (place < TIME)
        filled, sigma, _ = bridge(TIME, values, good, None)
        scaled.append((filled - values)[~good] / sigma[~good])
    assert np.sqrt(np.mean(np.square(scaled))) == pytest.approx(1.0, abs=0.15)


def test_a_step_that_switched_the_range_came_at_the_start_of_the_transient():
    switched = (TIME > 50.0) & (TIME <= 50.5)
    values = np.where(TIME > 50.0, -35.0 + 2.0 * (TIME - 50.0), -4.0)
    filled, sigma, shared = bridge(TIME, np.where(switched, -390.0, values), ~switched, None, switched)
    assert filled == pytest.approx(values)
    assert np.sqrt(np.sum(sigma**2 * shared)) / 32.0 == pytest.approx(30.0 / 32.0 / 12.0**0.5, rel=0.05)


@pytest.mark.parametrize("count", [106, 200], ids=["at the end", "inside"])
def test_a_bridge_that_expects_an_exponential_stays_bounded_beside_a_step(count):
    rows = np.arange(count)
    values, good = np.where(rows < 99, 32.0, -0.01), (rows < 100) | (rows >= 108)
    values[99] = -0.24
    filled, _, _ = bridge(rows / 32.0, values, good, knee=1e-4)
    assert np.abs(filled).max() < 32.0 * np.exp(3.01)
