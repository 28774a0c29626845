import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from validation.scoring.resampling import resampler, wrapped

TIME, NONE = np.arange(11.0), np.array([])


@given(st.lists(st.floats(0.01, 1.0), min_size=4, max_size=12), st.floats(0.0, 1.0))
def test_a_cubic_is_reproduced_on_any_grid(steps, share):
    time, cubic = np.cumsum(steps), np.polynomial.Polynomial([1.0, -2.0, 0.5, 0.1])
    wanted = np.array([time[0] + share * (time[-1] - time[0])])
    assert resampler(time, wanted, NONE)(cubic(time)) == pytest.approx(cubic(wanted), abs=1e-6)


def test_a_time_that_the_source_has_is_read_as_it_is_even_beside_a_gap():
    values = np.where(TIME == 4.0, np.nan, TIME**5)
    assert resampler(TIME, np.array([3.0, 5.0]), NONE)(values).tolist() == [243.0, 3125.0]


def test_a_jump_at_an_event_does_not_leak_to_either_side():
    step = np.select([TIME < 5.0, TIME == 5.0], [1.0, 99.0], 7.0)
    assert resampler(TIME, np.array([4.9, 5.1]), np.array([5.0]))(step) == pytest.approx([1.0, 7.0])


def test_two_events_with_no_sample_between_them_give_the_nearest():
    assert resampler(TIME, np.array([5.2]), np.array([5.0, 6.0]))(TIME).tolist() == [5.0]


def test_an_angle_is_interpolated_through_its_wrap():
    found = resampler(TIME, np.array([4.25, 4.75]), NONE)((355.5 + TIME) % 360.0, 360.0)
    assert wrapped(found) == pytest.approx([-0.25, 0.25])


def test_an_attitude_is_interpolated_through_a_change_of_sign():
    def turning(time):
        return np.column_stack([np.cos(0.02 * time), np.sin(0.02 * time), 0 * time, 0 * time])

    wanted = np.array([4.3, 6.6])
    found = resampler(TIME, wanted, NONE).attitude(turning(TIME) * (-1.0) ** TIME[:, None])
    assert np.abs(found) == pytest.approx(turning(wanted), abs=1e-8)
