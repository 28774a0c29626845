import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import truthsim
from scenarios import InputError
from truthsim.common.draws import Draws
from truthsim.environment.atmosphere import VIKING, atmosphere_profile, chosen_profile

GAS_CONSTANT, GRAVITY = 8.314462618 / 0.04349, 3.7
ALTITUDE = np.arange(-1e3, 130e3, 100.0)
CALM = {f"atmosphere.{key}": 0.0 for key in ("pressure_sigma", "temperature_sigma_k", "tide_k", "wave_k")}


def column(scenario, seed=None):
    """Density, pressure and temperature in uniform gravity. With no seed, the nominal ones."""
    log_density, log_pressure, temperature = atmosphere_profile(
        scenario,
        chosen_profile(scenario, 0.0, 0),
        ALTITUDE,
        GRAVITY * ALTITUDE,
        Draws(seed or 0, active=seed is not None),
    )
    return np.exp(log_density), np.exp(log_pressure), temperature


def row(altitude):
    return int(np.searchsorted(ALTITUDE, altitude))


@pytest.fixture
def with_table(bare, tmp_path):
    def make(text):
        (tmp_path / "air.csv").write_text(text)
        return bare({"atmosphere.table": tmp_path / "air.csv"})

    return make


@settings(derandomize=True, deadline=None, max_examples=25)
@given(st.integers(0, 2**32), st.floats(0.0, 5.0), st.floats(0.0, 20.0))
def test_perturbed_air_is_hydrostatic_and_an_ideal_gas(bare, seed, wave_k, shift_k):
    scenario = bare({"atmosphere.wave_k": wave_k, "atmosphere.temperature_sigma_k": shift_k})
    density, pressure, temperature = column(scenario, seed)
    weight = GRAVITY * 100.0 * np.sqrt(density[1:] * density[:-1])
    assert -np.diff(pressure) == pytest.approx(weight, rel=1e-4)
    low = ALTITUDE < 100e3
    assert pressure[low] == pytest.approx((density * GAS_CONSTANT * temperature)[low], rel=1e-9)


def test_air_met_along_a_slanting_path_is_in_balance_on_the_turning_oblate_planet(bare):
    """dp = rho g . dr, where g is what is left of the acceleration after drag and the Coriolis term."""
    scenario = bare(
        {
            "simulation.disperse": ["atmosphere"],
            "planet.gravity_field": "gmm3",
            "segments.ball.start_time_s": 0.0,
            "segments.ball.drag_coefficient": 0.0,
        }
    )
    truth, _ = truthsim.simulate(scenario, seed=5)
    kinetic = 0.5 * truth.speed.values**2  # with no drag, it gains all that the geopotential loses
    pressure, density = truth.pressure.values, truth.density.values
    gained = np.cumsum(
        np.diff(np.log(pressure)) * (0.5 * (pressure / density)[1:] + 0.5 * (pressure / density)[:-1])
    )
    assert gained[10:] == pytest.approx((kinetic[1:] - kinetic[0])[10:], rel=1e-4)


def test_nominal_air_lies_between_the_two_viking_profiles(bare):
    viking = pd.read_csv(VIKING, comment="#")
    rows = [row(1e3 * altitude) for altitude in viking["altitude [km]"]]
    density, pressure, temperature = column(bare({"atmosphere.surface_pressure_pa": 610.0}))
    assert temperature[rows] == pytest.approx(viking.filter(like="temperature").mean(axis=1))
    assert (pressure[row(0.0)], temperature[row(0.0)]) == pytest.approx((610.0, 205.0))
    measured = viking.filter(like="density").prod(axis=1) ** 0.5
    assert np.abs(np.log(density[rows] / measured))[viking["altitude [km]"] <= 60].max() < 0.3


def test_mean_shifts_have_their_sigmas(bare, assert_normal):
    scenario = bare(CALM | {"atmosphere.pressure_sigma": 0.02, "atmosphere.temperature_sigma_k": 5.0})
    changes = np.array([column(scenario, seed) for seed in range(300)]) - column(scenario)
    assert_normal(changes[:, 1, row(0.0)], 0.02 * 675.0)
    assert_normal(changes[:, 2, row(60e3)], 5.0)


@pytest.mark.parametrize("key", ["tide_k", "wave_k"])
def test_tide_and_waves_grow_by_e_in_each_growth_height(bare, assert_normal, key):
    scenario = bare(CALM | {f"atmosphere.{key}": 0.02})
    changes = np.array([column(scenario, seed)[2] for seed in range(300)]) - column(scenario)[2]
    for altitude in (0.0, 20e3, 60e3):
        assert_normal(changes[:, row(altitude)], 0.02 * np.exp(altitude / 20e3))


def test_tide_saturates_and_has_its_wavelength(bare, assert_normal):
    scenario = bare(CALM | {"atmosphere.tide_k": 5.0, "atmosphere.saturation_k": 4.0})
    changes = np.array([column(scenario, seed)[2] for seed in range(300)]) - column(scenario)[2]
    assert_normal(changes[:, row(100e3)], 4.0)
    assert np.corrcoef(changes[:, row(100e3)], changes[:, row(117.5e3)])[0, 1] < -0.99


def test_isothermal_table_gives_the_barometric_formula(with_table):
    _, pressure, _ = column(with_table("altitude [km],temperature [K]\n0,180\n50,180\n"))
    low = ALTITUDE < 100e3
    assert pressure[low] == pytest.approx(675.0 * np.exp(-GRAVITY * ALTITUDE[low] / (GAS_CONSTANT * 180.0)))


def test_table_with_density_keeps_it_and_is_hydrostatic_above_its_top(with_table):
    text = "altitude [km],temperature [K],density [kg/m3]\n40,180,2e-4\n0,210,0.016\n20,,\n"
    density, _, _ = column(with_table(text))
    assert density[[row(0.0), row(40e3)]] == pytest.approx([0.016, 2e-4])
    assert density[row(60e3)] == pytest.approx(2e-4 * np.exp(-GRAVITY * 20e3 / (GAS_CONSTANT * 180.0)))


@pytest.mark.parametrize(
    ("rows", "complaint"),
    [
        ("0,200\n10,-40\n", "line 3: temperature, density and pressure must be above 0"),
        ("0,200\n", "two or more full rows"),
        ("0,200\n10,190\n10,180\n", "two different rows at altitude 10000 m"),
    ],
)
def test_impossible_table_is_refused_with_its_place(with_table, rows, complaint):
    with pytest.raises(InputError, match=complaint):
        column(with_table("altitude [km],temperature [K]\n" + rows))


def test_site_far_from_the_entry_latitude_is_refused(bare):
    with pytest.raises(InputError, match=r"site\.latitude_deg"):
        truthsim.simulate(bare({"site.latitude_deg": -60.0}))
