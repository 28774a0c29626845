import numpy as np
import pytest

from scenarios import InputError
from validation import score, summarise


def test_each_column_is_its_statistic(fall):
    error = np.tile([8.0, -1.0, -1.0], 50)
    row = summarise(score(fall("truth"), fall("estimate", speed=1.0 + error))).loc["speed", "whole flight"]
    assert row.to_dict() == pytest.approx(
        {
            "unit": "m/s",
            "samples": 150,
            "mean_error": 2.0,
            "rms_error": 22.0**0.5,
            "max_error": 8.0,
            "rms_sigma": 2.0,
            "rms_error_over_sigma": 22.0**0.5 / 2.0,
            "within_3_sigma": 2.0 / 3.0,
        }
    )


def test_density_is_in_per_cent_of_the_truth_and_temperature_in_kelvin(fall):
    truth = fall("truth", density=200.0, temperature=200.0)
    table = summarise(score(truth, fall("estimate", density=210.0, temperature=210.0)))
    rows = table.xs("10 to 100 km", level="region")[["unit", "rms_error", "rms_sigma"]]
    assert rows.loc["density"].tolist() == ["%", 5.0, 1.0]
    assert rows.loc["temperature"].tolist() == ["K", 10.0, 2.0]


def test_the_atmosphere_is_split_by_the_true_altitude_and_extrapolated_values_stand_apart(fall):
    table = summarise(score(fall("truth"), fall("estimate", altitude=0.0)))
    counts = {"above 100 km": 50, "10 to 100 km": 91, "below 10 km": 4, "extrapolated": 5}
    assert table.loc["density"].samples.to_dict() == counts


def test_missing_values_are_not_counted_and_an_empty_region_has_no_row(fall):
    density = np.where(np.arange(150) < 60, np.nan, 1.0)
    rows = summarise(score(fall("truth"), fall("estimate", density=density))).loc["density"]
    assert "above 100 km" not in rows.index
    assert rows.samples["10 to 100 km"] == 81


def test_a_vector_s_axes_are_pooled(fall):
    table = summarise(score(fall("truth"), fall("estimate", position=np.array([4.0, 1.0, 1.0]))))
    assert table.rms_error["position", "whole flight"] == pytest.approx(3.0**0.5)


def test_only_a_score_is_summarised(fall):
    with pytest.raises(InputError, match="expected the score"):
        summarise(fall("estimate"))
