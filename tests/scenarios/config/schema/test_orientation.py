import numpy as np
import pytest
import spiceypy as spice

import scenarios
from scenarios.common.utc import tai_of, tdb_of
from scenarios.config.schema.spice import constants_kernel


@pytest.mark.parametrize("own_kernel", [True, False], ids=["our kernel", "NAIF's kernel"])
@pytest.mark.parametrize("mission", ["phoenix", "drop_test", "huygens"])
def test_the_planet_s_axes_are_those_of_spice(mission, own_kernel, tmp_path, reference):
    orientation = scenarios.load(mission).planet.own_orientation
    (path := tmp_path / "own.tpc").write_text(constants_kernel(orientation))
    times = np.array([-7.4e8, 0.0, 2.65e8, 1.2e9])
    with spice.KernelPool([str(path if own_kernel else reference("formats/pck00011.tpc"))]):
        expected = [spice.pxform(orientation.frame, "J2000", time) for time in times]
    np.testing.assert_allclose(orientation.j2000_from_planet(times), expected, atol=1e-10)


def test_mars_lies_as_the_phoenix_archive_s_axes_do():
    """Those are of the IAU's model of 2000, and this matrix was inferred from the archive's rows."""
    archive = [
        [-0.8629548, 0.0408093, 0.5036304],
        [-0.2371935, -0.9128035, -0.3324590],
        [0.4461482, -0.4063550, 0.7973879],
    ]
    mars = scenarios.load("phoenix").planet.orientation
    found = mars.j2000_from_planet(tdb_of(tai_of("2008-05-25T23:00:00"))).T
    np.testing.assert_allclose(found, archive, atol=1e-4)


def test_an_orientation_is_not_used_for_a_planet_that_turns_at_another_rate():
    planet = scenarios.load("phoenix", {"planet.rotation_rad_s": 0.0}).planet
    assert planet.own_orientation is None
    with pytest.raises(ValueError, match=r"does not turn at planet\.rotation_rad_s"):
        planet.known_orientation("this")
