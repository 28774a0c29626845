import numpy as np
import pytest

from scenarios.models.atmosphere.built_in import built_in

# The standard's own table: geometric km, K and Pa.
US1976 = [(0, 288.15, 101_325.0), (5, 255.676, 54_048.0), (10, 223.252, 26_500.0), (20, 216.65, 5529.3)]
US1976 += [(30, 226.509, 1197.0), (50, 270.65, 79.779), (70, 219.585, 5.2209), (86, 186.87, 0.37338)]


@pytest.mark.parametrize(("km", "temperature", "pressure"), US1976)
def test_the_standard_atmosphere_has_its_tabulated_values(km, temperature, pressure):
    profile = built_in("us1976")
    assert np.interp(1e3 * km, profile.height, profile.temperature) == pytest.approx(temperature, abs=0.01)
    assert np.interp(1e3 * km, profile.height, profile.pressure) == pytest.approx(pressure, rel=1e-3)


def test_titan_s_is_a_likeness_of_what_huygens_measured(reference):
    _, height, pressure, temperature, _ = np.loadtxt(
        reference("huygens/HASI_L4_ATMO_PROFILE_DESCEN.TAB"), delimiter=";", unpack=True
    )
    profile = built_in("hasi")
    assert np.interp(height, profile.height, profile.temperature) == pytest.approx(temperature, rel=0.08)
    assert np.interp(height, profile.height, profile.pressure) == pytest.approx(pressure, rel=0.15)
