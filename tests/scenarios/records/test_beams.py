"""A radar with several beams, in a stream and in a user's tables."""

import numpy as np
import pytest
import xarray as xr

import scenarios

RANGES = [[900.0, 1100.0], [865.0, np.nan], [830.0, 1020.0]]


def test_a_dataset_may_hold_the_beams_along_a_second_dimension():
    dataset = xr.Dataset(
        {
            "accel_x": ("time", [-3.5, -3.6, -3.7], {"units": "m/s2"}),
            "radar_range": (("time", "beam"), RANGES, {"units": "m"}),
        },
        {"time": ("time", [0.0, 0.5, 1.0], {"units": "s"})},
    )
    np.testing.assert_equal(scenarios.read_record(dataset).streams["radar"].data["range"], RANGES)


@pytest.mark.parametrize(("rate", "lacking"), [("radar_range_rate_1", 2), ("radar_range_rate", 1)])
def test_a_table_that_lacks_one_beam_s_rate_is_refused(tmp_path, rate, lacking):
    header = f"time [s],accel_x [m/s2],radar_range_1 [m],radar_range_2 [m],{rate} [m/s]"
    (tmp_path / "a.csv").write_text(f"{header}\n0,-3,900,1100,-70\n1,-3,830,1020,-70\n")
    with pytest.raises(scenarios.InputError, match=f"no column named 'radar_range_rate_{lacking}'"):
        scenarios.read_record(tmp_path / "a.csv")


def test_a_stream_s_ranges_and_rates_have_the_same_beams():
    with pytest.raises(scenarios.InputError, match=r"range_rate has shape \(3,\), where \(3, 2\)"):
        scenarios.Stream([0.0, 0.5, 1.0], {"range": RANGES, "range_rate": [-70.0, -70.0, -70.0]})
