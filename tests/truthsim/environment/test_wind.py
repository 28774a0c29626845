import numpy as np
import pytest

import truthsim
from scenarios.config.schema.world import Wind
from truthsim.common.draws import Draws
from truthsim.environment.wind import wind_profile

ALTITUDE = np.arange(0.0, 10e3, 250.0)


def winds(**sheet):
    return np.array([wind_profile(Wind(**sheet), None, ALTITUDE, Draws(seed)) for seed in range(600)])


def test_parachute_drifts_with_the_mean_wind(bare):
    """Against a calm flight, since the plumb line itself leans from the radius by 0.2 degrees."""
    canopy = {"diameter_m": 20.0, "drag_coefficient": 0.6, "inflation_s": 0.5}
    calm = {"segments.parachute": {"start_mach": 1.8, "canopy": canopy}}
    breeze = {"altitude_km": [5.0, 15.0], "north_m_s": [6.0, 0.0], "east_m_s": [-11.0, 9.0]}
    still, blown = (truthsim.simulate(bare(calm | more))[0] for more in ({}, {"wind": breeze}))
    assert np.interp(-10e3, -blown.altitude, blown.wind_east) == pytest.approx(-1.0, abs=0.3)
    up = (blown.position / blown.radius).values[-1]
    east = np.cross([0.0, 0.0, 1.0], up) / np.hypot(up[0], up[1])
    drift = blown.velocity.values[-1] - still.velocity.values[-1]
    assert [drift @ np.cross(up, east), drift @ east] == pytest.approx([6.0, -11.0], abs=0.05)


def test_steady_wind_has_its_sigma_and_is_the_same_at_all_heights(assert_normal):
    wind = winds(steady_sigma_m_s=7.0)
    assert_normal(wind[:, 0, :2], 7.0)
    assert not np.diff(wind, axis=1).any()
    assert not wind[..., 2].any()


def test_shear_has_its_sigma_near_the_ground(assert_normal):
    wind = winds(shear_sigma_m_s_km=0.7)
    assert_normal(wind[:, 4, :2] - wind[:, 0, :2], 0.7)


def test_gusts_have_their_sigmas_and_a_gaussian_correlation_in_height(assert_normal):
    wind = winds(gust_sigma_m_s=3.0, vertical_sigma_m_s=0.5, gust_length_km=1.0) / [3.0, 3.0, 0.5]
    for level in (0, 17, -1):
        assert_normal(wind[:, level], 1.0)
    for rows in (1, 4, 8, 16):
        expected = np.exp(-0.5 * (0.25 * rows) ** 2)
        assert np.mean(wind[:, rows:] * wind[:, :-rows]) == pytest.approx(expected, abs=0.05)
    assert np.mean(wind[..., 0] * wind[..., 1]) == pytest.approx(0.0, abs=0.07)
