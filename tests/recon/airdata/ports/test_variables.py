import numpy as np
import pytest


def test_residuals_fall_from_the_first_pass_to_the_noise(flight):
    estimate = flight("msl").estimate("pressure")
    assert estimate.port_residual_final_rms.max() < 2.0
    assert estimate.port_residual_first_rms.mean() > 3.0 * estimate.port_residual_final_rms.mean()


@pytest.mark.parametrize("term", ["bias", "scale_factor", "nonlinearity", "thermal_drift"])
def test_the_table_of_port_errors_holds_the_drawn_ones(flight, term):
    estimate, drawn = flight("msl").estimate("pressure"), flight("msl").truth[f"drawn_sensor_meads_{term}"]
    assert np.all(
        np.abs(estimate[f"port_{term}"].values - drawn.values) < 4.0 * estimate[f"port_{term}_sigma"].values
    )


def test_unobservable_port_errors_are_described_for_each_flow_quantity(flight):
    unseen = flight("msl").estimate("pressure").port_unseen
    assert unseen.mimicked.values.tolist() == ["alpha", "beta", "dynamic_pressure"]
    assert all("The data leave" in words for words in unseen.values)
