import numpy as np
import pytest

from scenarios.config.schema.vehicle import Aerodynamics
from scenarios.models.aero.table import AXIAL, MOMENT, NORMAL, coefficient, load_table
from scenarios.tables.delimited import read_table

TABLE = load_table(Aerodynamics(table="phoenix70"))


def value(column, mach, degrees):
    return coefficient(TABLE, column, mach, 1e-5, np.radians(degrees))


def moment(mach, degrees):
    return value(MOMENT, mach, degrees) + 0.253 * value(NORMAL, mach, degrees)


def test_it_has_the_published_figures():
    np.testing.assert_allclose(value(AXIAL, [0.4, 1.2, 6.3, 25.5], 0.0), [1.04, 1.41, 1.61, 1.73])
    np.testing.assert_allclose(moment(9.8, [2.0, 6.0, 16.0]), [-2.5e-3, -6.6e-3, -31e-3])


def test_it_is_stable_at_2_degrees_but_for_two_mach_numbers():
    assert (moment([18.1, 30.0], 2.0) >= -1e-12).all()
    assert (moment([0.5, 2.0, 10.0, 15.0, 24.0], 2.0) < -1e-3).all()


def test_its_axial_coefficient_has_no_corner_where_the_mortars_fire():
    mach = np.arange(1.55, 2.4, 0.05)
    slope = np.diff(value(AXIAL, mach, 0.0)) / 0.05
    assert np.abs(np.diff(slope)).max() < 0.03


def test_at_small_angles_it_agrees_with_the_whole_digitised_database(reference):
    table = read_table(reference("aero/phoenix_digitised.csv"), "mach")
    mach, degrees = table.column("mach"), np.degrees(table.column("alpha_total", "angle"))
    kept = (degrees < 6.5) & (mach > 1.4)
    assert value(AXIAL, mach, degrees)[kept] == pytest.approx(
        table.column("axial_coefficient")[kept], rel=0.025
    )
