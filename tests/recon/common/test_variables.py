import numpy as np
import pytest

from recon.common.uncertain import constant_error
from recon.common.variables import series
from recon.conditioning.signals.variables import sample_variables


def test_a_series_is_nan_where_it_does_not_exist():
    variables = series("lift", "N", "lift", constant_error("a", 2.0) + np.ones(2), slice(1, 3), 4)
    assert variables["lift"].values == pytest.approx([np.nan, 1.0, 1.0, np.nan], nan_ok=True)
    assert variables["lift_sigma"].values == pytest.approx([np.nan, 2.0, 2.0, np.nan], nan_ok=True)
    assert variables["lift_sigma"].attrs == {"units": "N", "long_name": "1 sigma of lift"}


def test_increments_are_stored_as_mean_rates(samples_of):
    samples = samples_of(np.arange(20) / 8.0, np.ones(20), "delta_velocity")
    raw = sample_variables("accel", "axis", "m/s2", samples)["accel_raw"]
    assert raw.values == pytest.approx(8.0)
    assert raw.attrs["long_name"].endswith("as mean rates")
