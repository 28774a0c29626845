import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from scenarios.common.times import SAME_TIME, count_until, is_after, nearest_index, with_times

AXIS = np.arange(-3, 40) / 10.0
# Clusters about the axis's own times and between them, with gaps on both sides of the rule's limit.
clustered = st.lists(
    st.builds(lambda base, off: base / 20.0 + off, st.integers(-8, 2), st.floats(-4e-6, 4e-6)), max_size=40
)


@settings(max_examples=300)
@given(clustered)
def test_an_extended_axis_has_each_time_exactly_once(more):
    axis = with_times(AXIS, more)
    assert is_after(axis[1:], axis[:-1]).all()
    assert np.isin(AXIS, axis).all()
    assert np.isin(axis, [*AXIS, *more]).all()
    assert np.all(np.abs(axis[nearest_index(axis, more)] - more) <= SAME_TIME)
    np.testing.assert_array_equal(with_times(axis, more), axis)


@given(clustered, clustered)
def test_distinct_times_keep_distinct_places_on_a_finer_axis(first, second):
    coarse = with_times(AXIS, first)
    fine = with_times(coarse, second)
    np.testing.assert_array_equal(fine[nearest_index(fine, coarse)], coarse)


def test_a_time_within_a_microsecond_of_the_end_is_counted():
    assert [count_until(AXIS, end) for end in (-2e-6, -5e-7, 5e-7)] == [3, 4, 4]
