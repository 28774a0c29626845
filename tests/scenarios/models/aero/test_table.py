import numpy as np
import pytest

from scenarios.config.schema.vehicle import Aerodynamics, AerodynamicSigma
from scenarios.models.aero.table import AXIAL, MOMENT, NORMAL, axial_sigma, coefficient, load_table

HEADER = "mach,alpha_total [deg],axial_coefficient"


@pytest.fixture
def own(write):
    return lambda text, **keys: load_table(Aerodynamics(table=str(write("aero.csv", text)), **keys))


def test_the_bridge_is_a_sine_squared_in_log_knudsen_from_continuum_to_2():
    knudsen = np.array([0.0, 1e-3, 1e-2, 0.1, 1.0, 10.0, np.inf])
    share = np.sin(np.pi / 8.0 * np.array([0, 0, 1, 2, 3, 4, 4])) ** 2
    found = coefficient(load_table(Aerodynamics()), AXIAL, 22.3, knudsen, 0.0)
    np.testing.assert_allclose(found, 1.7290 + share * (2.0 - 1.7290))


def test_rarefied_c_a_is_within_its_3_percent_sigma_of_the_phoenix_archive_s():
    mach, knudsen, archive = np.array([[27.293, 7.5936, 1.9992], [27.417, 2.1270, 1.9521]]).T
    found = coefficient(load_table(Aerodynamics()), AXIAL, mach, knudsen, np.radians(1.4))
    np.testing.assert_allclose(found, archive, rtol=0.03)


def test_without_the_bridge_the_continuum_value_holds_at_any_knudsen_number():
    table = load_table(Aerodynamics(rarefied_bridge=False))
    assert coefficient(table, AXIAL, 22.3, 100.0, 0.0) == pytest.approx(1.7290)


def test_axial_scale_multiplies_c_a_alone_and_leaves_the_shared_table_as_it_was():
    point = 22.3, 1e-5, np.radians(2.0)
    scaled = load_table(Aerodynamics(axial_scale=1.1))
    assert coefficient(scaled, AXIAL, *point) == pytest.approx(1.1 * 1.7208)
    assert coefficient(scaled, NORMAL, *point) == pytest.approx(0.00621)
    assert coefficient(load_table(Aerodynamics()), AXIAL, *point) == pytest.approx(1.7208)


def test_the_axial_sigma_passes_from_supersonic_to_hypersonic_between_mach_5_and_10():
    sigma = AerodynamicSigma(axial_supersonic=0.03, axial_hypersonic=0.01)
    assert axial_sigma(sigma, np.array([2.0, 5.0, 7.5, 10.0, 30.0])) == pytest.approx(
        [0.03, 0.03, 0.02, 0.01, 0.01]
    )


def test_a_user_s_table_is_read_linearly_held_beyond_its_ends_and_gets_no_base_pressure(own):
    table = own(f"{HEADER}\n2,0,1.2\n10,0,1.6\n2,10,1.0\n10,10,1.4\n")
    found = coefficient(
        table, AXIAL, np.array([2.0, 6.0, 1.0, 50.0]), 1e-5, np.radians([0.0, 5.0, 0.0, 40.0])
    )
    assert found == pytest.approx([1.2, 1.3, 1.2, 1.4])
    assert coefficient(table, AXIAL, 6.0, 0.1, 0.0) == pytest.approx((1.4 + 2.0) / 2.0)


def test_coefficients_that_a_user_s_table_lacks_are_the_built_in_ones(own):
    table = own("mach,axial_coefficient\n2,1.5\n")
    assert coefficient(table, NORMAL, 22.3, 1e-5, np.radians(5.0)) == pytest.approx(0.01425)


def test_a_knudsen_column_replaces_the_bridge_and_is_read_in_its_logarithm(own):
    table = own("knudsen,axial_coefficient\n0.01,1.6\n100,2.2\n")
    assert coefficient(table, AXIAL, 20.0, np.array([1e-6, 1.0, 1e4]), 0.0) == pytest.approx([1.6, 1.9, 2.2])


def test_side_force_and_moment_vanish_with_the_angle_when_a_table_starts_above_zero(own):
    table = own(f"{HEADER},normal_coefficient,moment_coefficient\n5,4,1.6,0.02,-0.01\n")
    alpha = np.radians([0.0, 1.0, 4.0])
    assert coefficient(table, NORMAL, 5.0, 1e-5, alpha) == pytest.approx([0.0, 0.005, 0.02])
    assert coefficient(table, MOMENT, 5.0, 1e-5, alpha) == pytest.approx([0.0, -0.0025, -0.01])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("mach,ca\n2,1.5\n", "no header with 'axial_coefficient'"),
        (f"{HEADER}\n2,0,1.5\n5,0,-1.6\n", "line 3: axial_coefficient must be above 0"),
        (f"{HEADER}\n2,0,150\n", "line 2: axial_coefficient is above 10"),
        (f"{HEADER},knudsen\n2,0,1.5,0\n", "line 2: knudsen must be above 0"),
        (f"{HEADER},CN\n2,0,1.5,0\n", "'cn' would be ignored. Name it 'normal_coefficient'"),
        (f"{HEADER},moment_coeficient\n2,0,1.5,0\n", "Name it 'moment_coefficient'"),
        (f"{HEADER},moment_coefficient\n2,0,1.5,0.04\n", "moment_coefficient must be 0 at alpha_total 0"),
        ("mach,axial_coefficient,normal_coefficient\n2,1.5,0.01\n", "no column named 'alpha_total'"),
    ],
)
def test_a_table_in_another_convention_is_refused(own, refusal, text, message):
    assert message in refusal(own, text)
