import numpy as np
import pytest

import scenarios
from recon.airdata.hydrostatic import Column, hydrostatic_pressure
from recon.common.uncertain import Uncertain
from scenarios import InputError
from scenarios.common.constants import GAS_CONSTANT

GRAVITY, PER_KG = 3.6, GAS_CONSTANT / 0.04349
HEIGHT = np.linspace(95e3, 15e3, 401)
SCENARIO = scenarios.load("mer")


def pressure_of(density, height=HEIGHT):
    column = Column(SCENARIO, height, Uncertain(GRAVITY * (height[0] - height)), Uncertain(0.0 * height[1:]))
    return hydrostatic_pressure(column, Uncertain(density), np.zeros(len(height)))


def test_an_isothermal_column_is_exact_even_in_steps_of_half_a_scale_height():
    density = np.exp(-HEIGHT[::20] / 8e3)
    assert pressure_of(density, HEIGHT[::20]).value == pytest.approx(density * GRAVITY * 8e3, rel=1e-6)


def test_pressure_falls_again_on_a_climb():
    height = np.concatenate([HEIGHT, HEIGHT[-2:-50:-1]])
    density = np.exp(-height / 8e3)
    assert pressure_of(density, height).value == pytest.approx(density * GRAVITY * 8e3, rel=1e-6)


def test_a_gradient_at_the_top_errs_by_the_sigma_and_fades_with_depth():
    lapse = 1e-3 * SCENARIO.reconstruction.top_lapse_sigma_k_km
    temperature = 150.0 + lapse * np.maximum(HEIGHT - HEIGHT[0], -15e3)
    true = np.exp(np.cumsum(200.0 * GRAVITY / PER_KG / (temperature + 100.0 * lapse)))
    pressure = pressure_of(true / PER_KG / temperature)
    assert np.abs(pressure.value - true)[:50] == pytest.approx(pressure.sigma[:50], rel=0.3)
    assert pressure.sigma[-1] / true[-1] < 1e-4


def test_density_that_grows_upward_is_refused():
    with pytest.raises(InputError, match="does not grow downward"):
        pressure_of(np.exp(HEIGHT / 8e3))


def test_spherical_layers_keep_their_difference_from_level_ones_in_the_sigma(perfect):
    level = perfect("phoenix")
    ours, theirs = (
        one.paired("inertial", high=80.0)[1]
        for one in (level, level.believing({"reconstruction.layers": "spherical"}))
    )
    added = np.sqrt(np.abs(theirs.temperature_sigma**2 - ours.temperature_sigma**2))
    assert float(added.mean()) == pytest.approx(
        float(abs(theirs.temperature - ours.temperature).mean()), rel=0.3
    )
