import doctest

import numpy as np
import pytest

import recon
from recon.common.uncertain import constant_error
from recon.results.profile import first_descent, sigma_at_altitude
from scenarios import InputError

HEIGHTS = np.linspace(80e3, 20e3, 601)


def test_only_the_first_pass_through_an_altitude_counts():
    assert first_descent(np.array([9.0, 7.0, 8.0, 7.5, 6.0]), np.ones(5, dtype=bool)).tolist() == [4, 1, 0]


def test_an_error_in_height_is_an_error_in_density_at_a_stated_height():
    density = constant_error("drag", 0.03) * np.exp(-HEIGHTS / 1e4) + np.exp(-HEIGHTS / 1e4)
    sigma = sigma_at_altitude(density, constant_error("height", 400.0) + HEIGHTS)
    assert sigma / density.value == pytest.approx(0.05)


def test_the_profile_is_the_true_atmosphere_on_an_even_grid_down_to_the_site(perfect):
    case = perfect("phoenix")
    profile = recon.altitude_profile(case.estimate("inertial"), step_m=500.0)
    assert np.all(np.diff(profile.altitude) == -500.0)
    assert profile.altitude[-1] == 0.0
    truth = case.paired("inertial")[0].isel(time=slice(None, None, -1))
    assert np.array_equal(profile.extrapolated, profile.altitude < truth.altitude[0].item())
    profile = profile.sel(altitude=slice(100e3, 20e3))
    expected = np.exp(np.interp(profile.altitude, truth.altitude, np.log(truth.density)))
    assert profile.density.values == pytest.approx(expected, rel=1e-3)


def test_the_docstrings_example_runs():
    failed, attempted = doctest.testmod(recon.results.profile)
    assert attempted
    assert not failed


def test_a_step_in_kilometres_is_refused(perfect):
    with pytest.raises(InputError, match="in metres"):
        recon.altitude_profile(perfect("phoenix").estimate("inertial"), step_m=0.25)
