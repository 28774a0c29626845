import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from recon.conditioning.signals.edits import Edit
from recon.conditioning.signals.samples import runs
from scenarios import InputError

TIME = np.arange(200) / 8.0


@given(st.integers(0, 2**32 - 1))
def test_rows_in_any_order_give_the_same_samples(samples_of, seed):
    order = np.random.default_rng(seed).permutation(len(TIME))
    samples = samples_of(TIME[order], TIME[order] ** 2)
    assert np.array_equal(samples.time, TIME)
    assert np.array_equal(samples.values[:, 0], TIME**2)
    assert samples.good.all()


def test_a_late_row_is_flagged_and_kept(samples_of):
    order = np.r_[0:50, 51, 50, 52:200]
    samples = samples_of(TIME[order], TIME[order])
    assert np.flatnonzero(samples.edits[:, 0]).tolist() == [50]
    assert samples.edits[50, 0] == Edit.REORDERED


def test_a_repeated_row_counts_once(samples_of):
    time = np.insert(TIME, 30, TIME[30])
    samples = samples_of(time, time)
    assert np.array_equal(samples.values[:, 0], TIME)
    assert samples.edits[30, 0] == Edit.MERGED


def test_two_values_at_one_time_in_rows_far_apart_are_refused(samples_of):
    with pytest.raises(InputError, match=r"two different values at 3\.75 s"):
        samples_of(np.insert(TIME, 90, TIME[30]), np.arange(201))


def test_a_clock_reset_is_refused(samples_of):
    with pytest.raises(InputError, match=r"goes back in time from 12\.375 to 7\.54 s"):
        samples_of(TIME - 4.96 * (TIME >= 12.5), TIME)


def test_a_record_on_another_clock_is_refused(samples_of):
    with pytest.raises(InputError, match=r"entry\.time_s"):
        samples_of(TIME + 1e8, TIME)


def test_each_lost_row_gets_a_flagged_slot(samples_of):
    kept = np.r_[0:40, 47:200]
    samples = samples_of(TIME[kept], TIME[kept])
    assert samples.time == pytest.approx(TIME)
    assert np.flatnonzero(samples.edits[:, 0] == Edit.GAP).tolist() == list(range(40, 47))


@pytest.mark.parametrize("way", [1.0, -1.0])
def test_a_change_of_sample_rate_is_no_gap(samples_of, way):
    time = np.sort(way * np.r_[np.arange(-30.0, 0.0), np.arange(300) / 32.0])
    samples = samples_of(time, time)
    assert np.array_equal(samples.time, time)
    assert not samples.edits.any()


@pytest.mark.parametrize("bad", [np.nan, np.inf])
def test_an_empty_cell_is_flagged_on_its_own_axis_only(samples_of, bad):
    values = np.ones((200, 3))
    values[9, 1] = bad
    edits = samples_of(TIME, values).edits
    assert np.argwhere(edits).tolist() == [[9, 1]]
    assert edits[9, 1] == Edit.MISSING


def test_rows_that_the_archive_filled_in_are_edited_out(samples_of):
    assert np.array_equal(samples_of(TIME, TIME, filled=1.0 * (TIME == 2.0)).good[:, 0], TIME != 2.0)


def test_an_increment_stands_for_the_middle_of_its_interval(samples_of):
    samples = samples_of(TIME, np.full(200, 0.5), "delta_velocity")
    assert samples.values == pytest.approx(4.0)
    assert samples.centre == pytest.approx(TIME - 0.0625)


def test_runs_may_touch_both_ends():
    assert np.array(runs(np.array([1, 1, 0, 1], dtype=bool))).tolist() == [[0, 3], [2, 4]]
