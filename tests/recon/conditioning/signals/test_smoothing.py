import numpy as np
import pytest

from recon.conditioning.signals.smoothing import best_half_width, noisy_fit

STEP = 0.005
EDGES = np.arange(200_001) * STEP
CENTRE = EDGES[1:] - 0.5 * STEP
TIMES = np.arange(1.0, 999.0)


def fit(signal, time=TIMES, end=np.inf, half_width=0.5):
    return noisy_fit(signal, 0, time, np.full(len(time), end), np.full(len(time), half_width))


def test_a_parabola_is_not_smoothed_away(signal_of):
    assert fit(signal_of(EDGES, np.tile(CENTRE[:, None] ** 2, 3)))[0] == pytest.approx(TIMES**2)


def test_no_window_reaches_past_its_end(signal_of):
    signal = signal_of(EDGES, np.tile(1.0 + 100.0 * (CENTRE[:, None] > 5.0), 3))
    assert fit(signal, np.array([4.9, 5.0]), end=5.0)[0] == pytest.approx(1.0)


def test_the_variance_is_that_of_white_noise(signal_of):
    noise = np.random.default_rng(0).normal(0.0, 0.1 / STEP**0.5, (len(CENTRE), 3))
    value, variance = fit(signal_of(EDGES, noise, 0.1))
    assert np.sqrt(np.mean(value**2 / variance)) == pytest.approx(1.0, abs=0.08)


def test_the_variance_is_that_of_noise_on_the_running_total(signal_of):
    mean = np.diff(np.random.default_rng(0).normal(0.0, 1e-3, (len(EDGES), 3)), axis=0) / STEP
    value, variance = fit(signal_of(EDGES, mean, jitter=np.full(3, 1e-6 * STEP)))
    assert np.sqrt(np.mean(value**2 / variance)) == pytest.approx(1.0, abs=0.08)


def test_a_stronger_signal_gets_a_shorter_window(signal_of):
    signal = signal_of(EDGES, np.tile(1e-3 * np.exp(CENTRE[:, None] / 100.0), 3), 1e-3)
    widths = best_half_width(signal, 0, TIMES, np.inf, np.full(len(TIMES), 0.002))
    assert np.all(np.diff(widths) <= 0.0)
    assert widths[0] > 20.0 * widths[-1]


@pytest.mark.parametrize("pulses_a_sample", [0.15, 1.5])
def test_the_variance_is_that_of_rounding_to_pulses(signal_of, pulses_a_sample):
    level = pulses_a_sample * (1.0 + 0.4 * CENTRE / CENTRE[-1])
    counts = np.diff(np.floor(np.append(0.0, np.cumsum(level))))
    signal = signal_of(EDGES, np.tile(counts[:, None] / STEP, 3), jitter=np.full(3, STEP / 12.0), pulse=1.0)
    value, variance = fit(signal)
    scaled = (value - np.interp(TIMES, CENTRE, level) / STEP) ** 2 / variance
    assert np.sqrt(scaled.mean()) == pytest.approx(1.0, abs=0.35)
