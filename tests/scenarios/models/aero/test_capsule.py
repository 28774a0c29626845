import numpy as np
import pytest

from scenarios.config.schema.vehicle import Aerodynamics
from scenarios.models.aero.capsule import base_axial
from scenarios.models.aero.cone import impact_coefficients
from scenarios.models.aero.table import AXIAL, DAMPING, MOMENT, NORMAL, coefficient, load_table

TABLE_4 = {  # Christian (2007): angle in degrees, then Mach number, C_N and C_A
    0: [(31.6, 0.0, 1.6984), (22.3, 0.0, 1.7290), (9.4, 0.0, 1.6393), (1.9, 0.0, 1.3079)],
    2: [(39.3, 0.00749, 1.6597), (27.7, 0.00623, 1.7138), (16.0, 0.00173, 1.6999), (1.9, 0.00480, 1.3069)],
    5: [(36.7, 0.01121, 1.6595), (18.3, 0.01104, 1.6804), (12.2, 0.00890, 1.6418), (1.9, 0.01190, 1.3027)],
    11: [(39.3, 0.04517, 1.5896), (36.7, 0.03592, 1.5767), (22.3, 0.03571, 1.5954), (1.9, 0.02607, 1.2813)],
}


def continuum(column, mach, degrees):
    return coefficient(load_table(Aerodynamics()), column, mach, 1e-5, np.radians(degrees))


def forebody(mach, degrees):
    return continuum(AXIAL, mach, degrees) - base_axial(np.asarray(mach)) * np.cos(np.radians(degrees))


@pytest.mark.parametrize("degrees", TABLE_4)
def test_the_table_less_its_base_pressure_is_christian_s_table_4(degrees):
    mach, normal, axial = np.array(TABLE_4[degrees]).T
    np.testing.assert_allclose(continuum(NORMAL, mach, degrees), normal, atol=1e-9)
    np.testing.assert_allclose(forebody(mach, degrees), axial, atol=1e-9)


def test_base_pressure_brings_c_a_near_the_phoenix_archive_s_at_the_parachute():
    assert continuum(AXIAL, 1.9, 2.0) == pytest.approx(1.55, abs=0.005)
    assert continuum(AXIAL, 1.95, 2.0) == pytest.approx(1.566, rel=0.012)


def test_base_suction_never_exceeds_that_of_a_vacuum():
    mach = np.geomspace(0.1, 40.0, 200)
    assert np.all((base_axial(mach) >= 0.0) & (base_axial(mach) < 2.0 / (1.335 * mach**2)))


def test_the_gap_from_mach_1_9_to_9_4_is_linear_in_the_inverse_square():
    mach = np.array([2.3, 3.0, 5.0, 8.0])
    share = (mach**-2 - 9.4**-2) / (1.9**-2 - 9.4**-2)
    np.testing.assert_allclose(forebody(mach, 2.0), 1.6382 + share * (1.3069 - 1.6382), atol=3e-4)


@pytest.mark.parametrize("column", [AXIAL, NORMAL])
def test_newtonian_theory_takes_over_at_11_degrees_with_no_step_or_kink(column):
    before, at, after = continuum(column, 22.3, np.array([10.5, 11.0, 11.5]))
    assert after - at == pytest.approx(at - before, rel=0.2)
    far = np.array([30.0, 45.0])
    theory = impact_coefficients(np.radians([11.0, *far]))[0][:, column]
    np.testing.assert_allclose(continuum(column, 22.3, far) / at, theory[1:] / theory[0], rtol=2e-3)


def test_the_forebody_goes_on_below_mach_1_9_with_no_step_or_kink():
    below, at, above = forebody(np.array([1.85, 1.9, 1.95]), 0.0)
    assert at - below == pytest.approx(above - at, rel=0.15)
    assert continuum(AXIAL, 0.2, 0.0) == pytest.approx(1.05, abs=0.02)


def test_the_capsule_is_statically_stable_at_every_speed():
    mach, degrees = np.geomspace(0.1, 45.0, 40)[:, None], np.arange(1.0, 30.0)
    about_the_centre_of_mass = continuum(MOMENT, mach, degrees) + 0.3 * continuum(NORMAL, mach, degrees)
    assert np.all(about_the_centre_of_mass < 0.0)


def test_the_capsule_is_dynamically_unstable_only_when_slow_and_at_small_angles():
    damping = continuum(DAMPING, np.array([2.0, 2.0, 4.0, 25.0]), np.array([0.0, 10.0, 0.0, 0.0]))
    assert np.sign(damping).tolist() == [1.0, -1.0, -1.0, -1.0]
