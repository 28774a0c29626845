import numpy as np
import pytest

from validation.campaign.statistics.intervals import Moments, share


def summed(samples):
    moments = Moments()
    for row in samples:
        moments.add(np.asarray(row, dtype=float))
    return moments


def test_the_intervals_hold_the_true_mean_and_rms_about_95_times_in_100():
    moments = summed(3.0 * np.random.default_rng(0).standard_normal((100, 4000)))
    for (_, low, high), true in ((moments.mean(), 0.0), (moments.rms(), 3.0)):
        assert np.mean((low < true) & (true < high)) == pytest.approx(0.95, abs=0.015)


def test_a_grid_grows_and_a_missing_value_is_no_sample():
    moments = summed([[3.0], [np.nan, 1.0], [4.0, 1.0, 2.0]])
    np.testing.assert_array_equal(moments.count, [2, 2, 1])
    value, low, high = moments.rms()
    np.testing.assert_allclose(value, [12.5**0.5, 1.0, 2.0])
    assert low[1] == high[1] == 1.0
    assert np.isnan([low[2], high[2]]).all()


@pytest.mark.parametrize(("hits", "count", "ends"), [(81, 263, (0.2553, 0.3662)), (0, 20, (0.0, 0.1611))])
def test_a_share_s_interval_is_wilson_s(hits, count, ends):
    """Newcombe 1998, Statistics in Medicine 17, Table II."""
    assert share(hits / count, count)[1:] == pytest.approx(ends, abs=1e-4)
