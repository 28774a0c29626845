import numpy as np
import pytest

from scenarios import load
from scenarios.common.constants import GAS_CONSTANT
from scenarios.config.schema.world import Wind


def test_molar_mass_is_that_of_the_mixed_atmosphere_below_100_km_and_falls_above():
    low, mixed, high = load("mer").planet.molar_mass(np.array([0.0, 100e3, 140.9e3]))
    assert (low, mixed, high) == pytest.approx((0.04349, 0.04349, 0.038942))


def test_the_mean_free_path_gives_the_knudsen_number_of_the_phoenix_archive():
    density, knudsen = 1.3399e-8, 2.1270  # the PDS profile at 20 s
    path = load("phoenix").planet.free_path_constant * 0.04349 / (GAS_CONSTANT * density)
    assert path / 2.65 == pytest.approx(knudsen, rel=0.02)


def test_the_mean_wind_is_linear_between_its_altitudes_and_held_beyond():
    wind = Wind(altitude_km=(0.0, 10.0), north_m_s=(2.0, 4.0), east_m_s=(0.0, -10.0))
    np.testing.assert_allclose(wind.mean(np.array([5e3, 50e3])), [[3.0, -5.0, 0.0], [4.0, -10.0, 0.0]])


def test_shear_has_its_gradient_at_the_ground_and_levels_off():
    wind = Wind(shear_sigma_m_s_km=0.5, shear_height_km=20.0)
    assert wind.shear(np.array([100.0, 500e3])) == pytest.approx([0.05, 10.0], rel=1e-4)


@pytest.mark.parametrize(
    ("flag", "message"),
    [
        ("planet.gm_m3_s2=42828.37", "looks like km3/s2"),
        ("planet.molar_mass_g_mol=[43.49]", "has 1 values"),
        ("wind.altitude_km=[50, 10, 0]", "rising order"),
    ],
)
def test_an_impossible_world_is_refused(refusal, flag, message):
    assert message in refusal(load, "mer", [flag])
