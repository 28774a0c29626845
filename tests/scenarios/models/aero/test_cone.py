import numpy as np
import pytest

from scenarios.models.aero.cone import impact_coefficients, stagnation_coefficient, surface_tilt

TILT = np.radians(20.0)
FLANK = 1.0 - (0.5 * np.sin(TILT)) ** 2  # its share of the base area, with a nose radius of half the base's


@pytest.mark.parametrize(
    ("mach", "pressure_ratio"), [(0.5, 1.1862), (1.0, 1.8929), (2.0, 5.6404), (5.0, 32.653), (10.0, 129.22)]
)
def test_stagnation_pressure_is_that_of_the_pitot_tables_for_air(mach, pressure_ratio):
    assert 1.0 + 0.7 * mach**2 * stagnation_coefficient(np.array(mach), 1.4) == pytest.approx(
        pressure_ratio, rel=1e-4
    )


def test_stagnation_pressure_has_bernoulli_s_and_the_hypersonic_limit():
    assert stagnation_coefficient(np.array([0.0, 1e3]), 1.4) == pytest.approx([1.0, 1.8394], rel=1e-4)


def test_newtonian_forces_are_those_of_a_spherical_cap_and_a_cone_in_closed_form():
    alpha = np.radians([0.0, 5.0, 16.0, 60.0])  # no part of the forebody is in shadow below 70 degrees
    head_on = (1.0 - np.cos(TILT) ** 4) / 8.0 + FLANK * np.cos(TILT) ** 2
    sideways = np.sin(TILT) ** 4 / 8.0 + FLANK * np.sin(TILT) ** 2
    axial, normal, _ = impact_coefficients(alpha)[0].T
    np.testing.assert_allclose(
        axial, head_on * np.cos(alpha) ** 2 + sideways * np.sin(alpha) ** 2 / 2.0, rtol=2e-4
    )
    np.testing.assert_allclose(normal, sideways * np.sin(alpha) * np.cos(alpha), rtol=5e-4, atol=1e-12)


def test_the_centre_of_pressure_is_where_the_flank_s_normals_meet_the_axis():
    cap = 0.25 * np.sin(TILT)
    centroid = 2.0 / 3.0 * (0.5**3 - cap**3) / (0.5**2 - cap**2)
    depth = 0.25 * (1.0 - np.cos(TILT)) + (centroid - cap) * np.tan(TILT) + centroid / np.tan(TILT)
    flank_force, cap_force = (
        FLANK * np.sin(TILT) ** 2,
        np.sin(TILT) ** 4 / 8.0,
    )  # the cap's acts at its centre
    _, normal, moment = impact_coefficients(np.radians([10.0]))[0][0]
    expected = (flank_force * depth + cap_force * 0.25) / (flank_force + cap_force)
    assert -moment / normal == pytest.approx(expected, rel=1e-3)


def test_free_molecular_force_is_twice_the_projected_area_along_the_flow():
    alpha = np.radians([0.0, 30.0, 180.0])
    axial, normal, _ = impact_coefficients(alpha)[1].T
    area = np.abs(np.cos(alpha))
    np.testing.assert_allclose([axial, normal], 2.0 * area * [np.cos(alpha), np.sin(alpha)], atol=1e-9)


def test_the_surface_is_a_sphere_near_the_axis_and_a_70_degree_cone_beyond():
    assert surface_tilt(np.array([0.0, 0.05, 0.4])) == pytest.approx([0.0, np.arcsin(0.2), TILT])
