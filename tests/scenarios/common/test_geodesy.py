import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from rasterio.warp import transform

import scenarios

WGS84 = scenarios.load("drop_test").planet.ellipsoid


@given(st.floats(-90.0, 90.0), st.floats(-180.0, 180.0), st.floats(-1e4, 2e6))
def test_geodetic_coordinates_agree_with_proj_both_ways(latitude, longitude, height):
    theirs = np.ravel(transform("EPSG:4979", "EPSG:4978", [longitude], [latitude], [height]))
    assert WGS84.position(*np.radians([latitude, longitude]), height) == pytest.approx(theirs, abs=1e-6)
    found_latitude, found_height = WGS84.coordinates(theirs)
    assert np.degrees(found_latitude) == pytest.approx(latitude, abs=1e-10)
    assert found_height == pytest.approx(height, abs=1e-6)


def test_a_degree_of_latitude_has_its_published_lengths():
    lengths = WGS84.meridian_radius(np.radians([0.0, 45.0, 90.0])) * np.radians(1.0)
    assert lengths == pytest.approx([110_574, 111_132, 111_694], abs=1.0)
