"""The sampling clock behind uneven tags, and increments that cover several of its intervals."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from recon.conditioning.signals.clock import sampling_clock
from recon.conditioning.signals.retiming import retimed
from recon.conditioning.signals.summed import share_summed

STEP = 0.02
TIME = STEP * np.arange(3000)
SEEDS = st.integers(0, 2**32 - 1)


def late(time, seed, mean=0.15):
    return time + STEP * np.minimum(np.random.default_rng(seed).exponential(mean, len(time)), 0.9)


def rates(time):
    return {"acceleration": np.sin(time)[:, None]}


@given(SEEDS)
def test_late_tags_give_the_true_times_and_the_true_gaps(seed):
    time = np.delete(TIME, [500, 1200, 1201, 1202])
    clock = sampling_clock(late(time, seed))
    rows, lost = clock.gaps
    assert np.quantile(np.abs(clock.time - time), 0.998) < 0.03 * STEP
    assert lost.sum() == 4
    assert np.abs(rows[[0, -1]] - [500, 1199]).max() <= 2


@pytest.mark.parametrize("rows", [2, 3, 4.37, 16, 25.6])
def test_bursts_are_spread_to_within_the_stated_offset(rows):
    read = np.ceil(TIME / (rows * STEP) + 1e-3)
    fit = retimed(
        read * rows * STEP + 1e-5 * (np.arange(len(TIME)) - np.searchsorted(read, read)), rates(TIME)
    )
    (stretch,) = fit.stretches
    assert np.ptp((fit.time - TIME)[60:]) < 0.2 * STEP
    assert abs(np.median(fit.time - TIME)) < 2.0 * stretch.offset_sigma


def test_each_rate_has_its_own_clock():
    time = np.append(TIME[:1500:5], TIME[1500:])
    clock = sampling_clock(late(time, 1))
    assert [own.interval for own in clock.stretches] == pytest.approx([5 * STEP, STEP], rel=1e-3)


def test_a_clock_that_drifts_is_followed():
    time = TIME + 2.0 * STEP * np.sin(TIME / 20.0)
    assert np.abs(sampling_clock(late(time, 2)).time - time).max() < 0.25 * STEP


def test_a_sensor_that_truly_samples_unevenly_keeps_its_tags():
    tags = late(TIME, 3)
    assert retimed(tags, rates(TIME)).stretches
    assert not retimed(tags, rates(tags)).stretches
    assert not retimed(tags, {"delta_velocity": np.diff(tags, prepend=-STEP)[:, None]}).stretches


def test_even_tags_with_gaps_a_jump_and_a_change_of_rate_are_not_fitted():
    time = np.concatenate([np.arange(-9.0, 0.0), np.delete(TIME, [70, 72, 900, 901]), 60.007 + TIME])
    assert retimed(time, rates(time)) is None


@given(
    st.lists(st.sampled_from([0.0, 1e-5, 0.01, 0.02, 0.02, 0.021, 0.04, -0.02, 7.0]), min_size=1, max_size=40)
)
def test_any_pattern_of_tags_gives_finite_times(steps):
    tags = np.cumsum(np.tile(steps, 30))
    fit = retimed(tags, {"delta_velocity": np.arange(len(tags), dtype=float)[:, None]})
    assert fit is None or np.isfinite(fit.time).all()


def test_a_summed_increment_is_told_from_a_lost_row():
    values = np.tile(1.0 + TIME[:, None], 3)
    given = values.copy()
    given[902] = values[900:903].sum(axis=0)
    kept = np.delete(np.arange(len(TIME)), [400, 900, 901])
    shared = share_summed(TIME[kept], given[kept])
    assert shared.time == pytest.approx(np.delete(TIME, 400))
    assert shared.increments == pytest.approx(np.delete(values, 400, axis=0), rel=1e-3)
    assert shared.increments.sum() == pytest.approx(given[kept].sum(), rel=1e-12)


def test_two_pulses_beside_single_ones_are_no_summed_increment():
    pulses = np.diff(np.floor(1.1 * np.arange(len(TIME) + 1)))[:, None]
    kept = np.delete(np.arange(len(TIME)), np.flatnonzero(pulses[:, 0] == 2.0)[5::20] - 1)
    assert share_summed(TIME[kept], pulses[kept]) is None
