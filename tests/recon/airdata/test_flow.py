import numpy as np
import pytest

import scenarios
from recon.airdata.flow import Angles, air_from
from recon.common.uncertain import Uncertain, constant_error

VALID = np.ones(1, dtype=bool)


def test_the_attitude_and_the_forecast_wind_give_the_true_angles(perfect):
    truth, estimate = perfect("msl").paired("inertial")
    for angle in ("alpha", "beta", "alpha_total"):
        assert np.abs(estimate[angle] - truth[angle]).values.max() < 1e-3


def test_the_total_angle_obeys_the_spherical_triangle():
    total = Angles(constant_error("alpha", 1e-6) + 0.3, Uncertain(np.array([0.4])), VALID).total
    assert np.cos(total.value) == pytest.approx(np.cos(0.3) * np.cos(0.4))
    assert total.sigma == pytest.approx(np.arccos(np.cos(0.3 + 1e-6) * np.cos(0.4)) - total.value, rel=1e-4)


def test_at_zero_the_total_angle_has_the_errors_of_both():
    angles = Angles(constant_error("alpha", 0.03), constant_error("beta", 0.04), VALID)
    assert angles.total_to_second_order.sigma == pytest.approx(0.05)


def test_temperature_follows_the_molar_mass_at_each_height():
    one = Uncertain(np.ones(2))
    air = air_from(
        scenarios.load("mer", {"planet.specific_heat_ratio": 1.335}),
        one * 0.01,
        one * 400.0,
        one * 500.0,
        one * np.array([5e4, 140.9e3]),
    )
    assert air.temperature.value == pytest.approx(4e4 * np.array([0.04349, 0.038942]) / 8.314462618)
    assert air.mach.value == pytest.approx(500.0 / np.sqrt(1.335 * 4e4))
    assert air.dynamic_pressure.value == pytest.approx(1250.0)
