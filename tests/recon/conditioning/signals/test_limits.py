"""Plateaus, overflows and placeholders, from the values alone."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from recon.conditioning.signals.limits import find_overflow, find_plateaus
from recon.conditioning.signals.placeholders import find_placeholders

TIME = np.arange(0.0, 150.0, 1 / 16)
PULSE = -150.0 * np.exp(-(((TIME - 75.0) / 25.0) ** 2))
SEEDS = st.integers(0, 2**32 - 1)


def noise(seed, count=None):
    return np.random.default_rng(seed).normal(0.0, 0.05, count or len(TIME))


@given(SEEDS)
def test_a_noisy_plateau_is_found_and_a_smooth_peak_is_not(seed):
    (plateau,) = find_plateaus(np.maximum(PULSE, -130.0) + noise(seed))
    assert (plateau.level, plateau.visits) == (pytest.approx(-130.0, abs=0.05), 1)
    assert plateau.rows[PULSE < -130.0].mean() > 0.98
    assert not plateau.rows[PULSE > -129.0].any()
    assert not find_plateaus(PULSE + noise(seed))


def test_a_clipped_oscillation_visits_its_plateaus_often():
    found = find_plateaus(np.clip(3.0 * np.sin(TIME), -2.0, 2.0) + 0.02 * noise(1))
    assert [(round(own.level, 2), own.visits) for own in found] == [(2.0, 24), (-2.0, 23)]  # it ends on one
    assert not find_plateaus(3.0 * np.sin(TIME) + 0.02 * noise(1))


@given(SEEDS)
def test_an_overflow_is_undone_to_within_its_sigma(seed):
    true = PULSE + noise(seed)
    found = find_overflow(wrapped := (true + 120.0) % 240.0 - 120.0)
    assert wrapped + 240.0 * found.turns == pytest.approx(true)
    assert abs(found.span - 240.0) < 3.0 * found.sigma < 0.5


@pytest.mark.parametrize(
    "values",
    [
        PULSE,
        np.sign(np.sin(TIME)) + 0.1 * noise(1),
        noise(2),
        np.sin(49.5 * TIME),
        np.where(TIME == 75.0, 150.0, PULSE),
    ],
    ids=["pulse", "square wave", "noise", "vibration", "one reversed sample"],
)
def test_other_changes_of_sign_are_no_overflow(values):
    assert find_overflow(values) is None


@pytest.mark.parametrize("placeholder", [0.0, -1.0, 65535.0, 2400.0])
def test_a_placeholder_is_found_before_the_lock_and_in_dropouts(placeholder):
    values = np.linspace(2400.0, 0.0, 700) + noise(1, 700)
    unlocked = np.arange(-300, 700)
    unlocked = (unlocked < 0) | ((unlocked // 20 % 9 == 5) & (placeholder != 2400.0))
    assert np.array_equal(
        find_placeholders(np.where(unlocked, placeholder, np.pad(values, (300, 0)))), unlocked
    )


def test_a_height_that_is_rounded_or_comes_to_rest_has_no_placeholder():
    height = np.maximum(np.linspace(200.0, -50.0, 2000), 0.0)
    assert not find_placeholders(height).any()
    assert not find_placeholders(np.round(height + 10.0 * noise(1, 2000))).any()
