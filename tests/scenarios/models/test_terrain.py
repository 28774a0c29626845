import numpy as np
import pytest
import rasterio
import xarray as xr

from scenarios import InputError
from scenarios.models.terrain.grid import value_at
from scenarios.models.terrain.reading import files_of, read_map

RADIUS = 3396e3
LATITUDE, LONGITUDE = np.arange(19.75, 10.0, -0.5), np.arange(350.25, 365.0, 0.5)  # across the prime meridian
HEIGHTS = np.add.outer(40.0 * LATITUDE, -8.0 * LONGITUDE)
LABEL = """PDS_VERSION_ID = PDS3
RECORD_TYPE = FIXED_LENGTH
RECORD_BYTES = 60
^IMAGE = "MAP.IMG"
OBJECT = IMAGE
 LINES = 20
 LINE_SAMPLES = 30
 SAMPLE_TYPE = MSB_INTEGER
 SAMPLE_BITS = 16
 UNIT = METER
 OFFSET = {offset}
END_OBJECT = IMAGE
OBJECT = IMAGE_MAP_PROJECTION
 MAP_PROJECTION_TYPE = "SIMPLE CYLINDRICAL"
 MAXIMUM_LATITUDE = 20.0 <DEGREE>
 MINIMUM_LATITUDE = 10.0 <DEGREE>
 WESTERNMOST_LONGITUDE = 350.0 <DEGREE>
 EASTERNMOST_LONGITUDE = 5.0 <DEGREE>
END_OBJECT = IMAGE_MAP_PROJECTION
END
"""


def pds(folder, offset=0):
    (folder / "map.img").write_bytes(HEIGHTS.astype(">i2").tobytes())
    (folder / "map.lbl").write_text(LABEL.format(offset=offset))
    return folder / "map.lbl"


def netcdf(folder, heights=HEIGHTS, latitude=LATITUDE):
    coords = {"longitude": LONGITUDE % 360.0, "latitude": latitude}
    xr.DataArray(heights.T / 1e3, coords, name="z", attrs={"units": "km"}).to_netcdf(folder / "map.nc")
    return folder / "map.nc"


def geotiff(folder, crs="+proj=longlat +R=3396000", per_degree=1.0, origin=0.0):
    place = rasterio.Affine(
        0.5 * per_degree, 0.0, (350.0 - origin) * per_degree, 0.0, -0.5 * per_degree, 20.0 * per_degree
    )
    with rasterio.open(
        folder / "map.tif", "w", "GTiff", 30, 20, 1, crs, place, "float32", compress="lzw"
    ) as image:
        image.write(HEIGHTS, 1)
    return folder / "map.tif"


def equirectangular(folder):
    return geotiff(folder, "+proj=eqc +lon_0=180 +R=3396000", np.radians(RADIUS), 180.0)


def at(path, latitude, longitude):
    return value_at(read_map(str(path), RADIUS).grid, *np.radians([latitude, longitude]), False)


@pytest.mark.parametrize(
    "write", [pds, lambda folder: pds(folder).with_suffix(".img"), netcdf, geotiff, equirectangular]
)
def test_every_format_gives_a_plane_back_and_nothing_beyond_its_edge(tmp_path, write):
    path = write(tmp_path)
    assert read_map(str(path), RADIUS).above_datum
    assert at(path, 13.1, 1.2) == pytest.approx(40.0 * 13.1 - 8.0 * 361.2, abs=0.01)
    assert np.isnan([at(path, 20.1, 1.2), at(path, 13.1, 5.1), at(path, 13.1, 349.9)]).all()


def test_an_image_of_radii_counts_from_the_reference_radius(tmp_path):
    path = pds(tmp_path, 3396000)
    assert not read_map(str(path), RADIUS).above_datum
    assert at(path, 15.0, 355.0) == pytest.approx(600.0 - 2840.0)
    assert files_of(str(path)) == [str(path), str(tmp_path / "map.img")]


def test_mola_gives_the_landing_sites_their_published_heights(reference):
    path = reference("mars/MEGT90N000CB.LBL")
    heights = [at(path, *place) for place in ((-4.59, 137.44), (19.09, 326.74), (68.22, 234.25))]
    np.testing.assert_allclose(heights, [-4458.0, -3725.0, -4102.0], atol=70.0)  # a cell is 15 km wide
    assert at(path, 10.0, -1e-6) == pytest.approx(at(path, 10.0, 1e-6), abs=0.01)


def cut(path):
    path.write_bytes(path.read_bytes()[:500])
    return path


def edited(path, old, new):
    path.write_text(path.read_text().replace(old, new))
    return path


@pytest.mark.parametrize(
    ("write", "message"),
    [
        (lambda folder: cut(pds(folder).with_suffix(".img")), "cut off"),
        (lambda folder: edited(pds(folder), "MAP.IMG", "OTHER.IMG"), "not beside it"),
        (
            lambda folder: edited(pds(folder), "SIMPLE CYLINDRICAL", "POLAR STEREOGRAPHIC"),
            "simple cylindrical",
        ),
        (lambda folder: edited(pds(folder), "LINES = 20", "LINES = 20000000"), "over 150,000,000 cells"),
        (lambda folder: cut(netcdf(folder)), "not a map that can be read"),
        (lambda folder: netcdf(folder, latitude=LATITUDE**2 / 20.0), "evenly spaced"),
        (lambda folder: netcdf(folder, heights=100.0 * HEIGHTS), "km from the datum"),
        (lambda folder: netcdf(folder, heights=np.nan * HEIGHTS), "no height"),
        (lambda folder: geotiff(folder, "+proj=stere +lat_0=90 +R=3396000"), "equirectangular"),
        (lambda folder: cut(geotiff(folder)), "not a map that can be read"),
        (
            lambda folder: pds(folder).rename(folder / "notes.txt") and (folder / "map.img"),
            "give a PDS3 image",
        ),
    ],
)
def test_a_faulty_map_is_refused_with_its_cause(tmp_path, write, message):
    with pytest.raises(InputError, match=message):
        read_map(str(write(tmp_path)), RADIUS)
