import numpy as np
import pytest

import scenarios
from recon.common.wind import forecast_wind


def test_the_forecast_and_its_sigma_are_the_scenarios():
    scenario = scenarios.load("mer")
    wind = forecast_wind(scenario, np.array([[1e3 * scenario.site.radius_km + 5e3, 0.0, 0.0]]))
    level = np.sqrt(
        7.0**2 + (0.7 * 60.0 * np.tanh(5.0 / 60.0)) ** 2 + 3.0**2 + (27.0 * np.tanh(5.0 / 30.0) ** 2) ** 2
    )
    assert wind.value[0] == pytest.approx([0.0, -4.0, 1.5])  # up, east, north
    assert wind.sigma[0] == pytest.approx([0.5, level, level])
