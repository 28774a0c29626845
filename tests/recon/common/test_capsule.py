import numpy as np
import pytest

import scenarios
from recon.common.capsule import Capsule, tabulated
from recon.common.uncertain import Uncertain, constant_error
from scenarios.models.aero.table import AXIAL, coefficient

CAPSULE = Capsule(scenarios.load("pathfinder"))


def test_the_axial_sigma_is_the_scenarios_in_each_regime():
    sigma = CAPSULE.axial_error(np.array([2.0, 20.0, 20.0]), np.array([1e-6, 1e-6, 100.0])).sigma
    assert sigma == pytest.approx(np.sqrt(0.01**2 + np.array([0.033**2, 0.01**2, 0.01**2 + 0.03**2])))


def test_an_error_in_mach_number_propagates_by_the_tables_derivative():
    knudsen, alpha = Uncertain(np.array([1e-6])), Uncertain(np.array([0.03]))
    axial = tabulated(CAPSULE.table, AXIAL, constant_error("mach", 0.1) + 3.0, knudsen, alpha)
    low, high = coefficient(CAPSULE.table, AXIAL, np.array([2.9, 3.1]), 1e-6, 0.03)
    assert axial.errors["mach"].item() == pytest.approx(0.5 * (high - low), rel=0.1)


def test_the_pitch_frequency_is_that_of_the_simulated_capsule(perfect):
    truth = perfect("pathfinder").truth.sel(time=slice(55.0, 85.0))
    swings = np.count_nonzero(np.diff(np.sign(truth.alpha.values))) * np.pi / 30.0
    assert CAPSULE.pitch_frequency(truth.deceleration.values).mean() == pytest.approx(swings, rel=0.05)


def test_drag_over_axial_force_is_that_of_a_lifting_flight(perfect):
    case = perfect("msl")
    state = case.truth.sel(time=70.0)
    alpha, (x, y, z) = np.radians(state.alpha_total.values), state.specific_force.values
    ratio = Capsule(case.scenario).drag_over_axial(Uncertain(alpha[None])).value
    assert ratio == pytest.approx(np.cos(alpha) - np.hypot(y, z) / x * np.sin(alpha), rel=1e-3)


def test_the_assumed_angle_is_never_below_the_trim(perfect):
    case = perfect("msl")
    assumed = Capsule(case.scenario).assumed_alpha(np.array([5000.0])).value
    assert np.degrees(assumed) == pytest.approx(case.truth.alpha_total.sel(time=70.0).item(), abs=0.5)
