import numpy as np
import pytest

import scenarios
from scenarios import InputError
from scenarios.models.atmosphere.reading import read_profiles

SUITE = "ElapsedTime_s,Height_km,Latitude_deg,Temperature_K,"
SUITE += "Density_kgm3,PerturbedDensity_kgm3,EWWind_ms,NSWind_ms\n"
OLDER = "#  Var_X  DENSAV  DENSTOT  Radius LOGSCALE\n"


def profiles(tmp_path, text, forecast=False):
    (path := tmp_path / "air.txt").write_text(text)
    return read_profiles(str(path), forecast=forecast)


def test_a_truth_has_the_perturbed_density_and_a_forecast_the_mean(tmp_path):
    text = SUITE + "0,10,5,200,4e-3,5e-3,7,-2\n1,0,5,210,1e-2,2e-2,3,-1\n"
    (truth,), (forecast,) = profiles(tmp_path, text), profiles(tmp_path, text, forecast=True)
    assert (truth.height.tolist(), truth.above_datum) == ([0.0, 1e4], True)
    assert (truth.density.tolist(), truth.temperature) == ([2e-2, 5e-3], None)
    assert (forecast.density.tolist(), forecast.temperature.tolist()) == ([1e-2, 4e-3], [210.0, 200.0])
    assert forecast.wind.tolist() == [[-1.0, 3.0], [-2.0, 7.0]]


@pytest.mark.parametrize("between", ["", OLDER, "\n"])
def test_stacked_profiles_are_told_apart(tmp_path, between):
    one = " 0.0 1.0E-02 {0}.0E-02 3390.0 0\n 10.0 4.0E-03 {0}.0E-03 3400.0 0\n"
    found = profiles(tmp_path, OLDER + between.join(one.format(n) for n in (1, 2, 3)))
    assert [own.density.tolist() for own in found] == [[1e-2, 1e-3], [2e-2, 2e-3], [3e-2, 3e-3]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (OLDER + " 0 -2 -2 3390 1\n 10 -3 -3 3400 1\n", "LOGSCALE = 0"),
        (OLDER + " 0 1 1 3390 0\n 10 2 2 3390 0\n", "NVARX = 1"),
        (OLDER + " 0 1 1 3390 0\n 10 2 2\n", "line 3: 3 cells"),
        (OLDER + " 0 1 1 3390 0\n 10 2 0 3400 0\n", "line 3: .* above 0"),
        (OLDER + " 0 1 1 3390 0\n 10 2 ***** 3400 0\n", "line 3: denstot"),
        (SUITE + "0,10,5,200,4e-3,5e-3,7,-2\n", "two or more heights"),
        (SUITE + "0,10,5,200,4e-3,5e-3,7,-2\n,,,\n#DIV/0!,0,5,210,1,1,3,-1\n", "line 4: elapsedtime_s"),
        (SUITE, "no rows"),
    ],
)
def test_faulty_output_is_refused_with_its_cause(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        profiles(tmp_path, text)


@pytest.mark.parametrize(
    ("name", "count", "heights"),
    [
        ("ref_OUTPUT.csv", 1, (0, 400)),
        ("traj_OUTPUT.csv", 9, (50, 500)),
        ("three_profiles.txt", 3, (-5, 150)),
    ],
)
def test_real_output_is_read_as_it_is_written(reference, name, count, heights):
    found = read_profiles(str(reference(f"gram/{name}")), forecast=False)
    assert [tuple(own.height[[0, -1]] / 1e3) for own in found] == [heights] * count


def test_the_ratio_of_specific_heats_is_that_of_the_gas():
    """Mars-GRAM has 1.34 at 215 K and 1.386 at 140 K. JANAF has 1.289 for carbon dioxide at 300 K."""
    planet, ground = scenarios.load("msl").planet, np.zeros(2)
    np.testing.assert_allclose(planet.heat_ratio(np.array([215.0, 140.0]), ground), [1.34, 1.386], atol=0.008)
    pure = scenarios.load("msl", {"planet": {"gases": ["CO2"], "mole_fractions": [1.0]}}).planet
    np.testing.assert_allclose(pure.heat_ratio(np.full(2, 300.0), ground), 1.289, atol=0.003)
    low, high = planet.heat_ratio(np.full(2, 150.0), np.array([0.0, 140e3]))
    assert high > low + 0.02  # atomic oxygen


def test_a_file_that_states_its_ratio_of_specific_heats_keeps_it_constant(tmp_path):
    (path := tmp_path / "own.toml").write_text('extends = "msl"\n[planet]\nspecific_heat_ratio = 1.3\n')
    assert scenarios.load(path).planet.heat_ratio(np.array([120.0, 250.0]), np.zeros(2)).tolist() == [
        1.3,
        1.3,
    ]
