"""A raster of latitude and longitude, from a PDS3 image, a netCDF file or a GeoTIFF."""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from scenarios.common.constants import Array
from scenarios.common.errors import InputError
from scenarios.common.limits import MOST_CELLS, TOML_BYTES, check_size
from scenarios.datasets.guard import check_undamaged
from scenarios.tables.pds import PDS3_FILLS, beside

NAMES = {"latitude": ("lat", "latitude", "y"), "longitude": ("lon", "longitude", "x")}
CYLINDRICAL = ("SIMPLE CYLINDRICAL", "EQUIRECTANGULAR")


class Raster(NamedTuple):
    """`values[latitude, longitude]`, at the cells' centres in degrees north and east. NaN is no value."""

    latitude: Array
    longitude: Array
    values: NDArray[Any]
    unit: str


def _check_cells(path: Path, shape: tuple[int, ...]) -> None:
    if np.prod(shape, dtype=float) > MOST_CELLS:
        raise InputError(f"{path}: it has over {MOST_CELLS:,} cells. Cut the map to the landing area.")


def _scaled(stored: NDArray[Any], fills: list[Any], scale: float, offset: float) -> NDArray[Any]:
    values: NDArray[Any] = stored.astype(np.float64 if offset or stored.itemsize > 4 else np.float32)
    for fill in fills:
        values[stored == np.asarray(fill).astype(stored.dtype)] = np.nan
    values[~(np.abs(values) < 1e30)] = np.nan  # as the special values of a floating-point image are
    values *= scale
    values += offset
    return values


def _plain(value: Any) -> Any:
    return value["value"] if isinstance(value, dict) else value


def image_of(label: Path) -> Path:
    """The file that holds a PDS3 label's image."""
    import pdr

    pointer = pdr.read(str(label), label_fn=str(label), skip_existence_check=True).metaget_("^IMAGE")
    name = pointer[0] if isinstance(pointer, tuple | list) else pointer
    if name is None:
        raise InputError(f"{label}: it describes no image. Give the label of the map.")
    if (path := beside(label, name) if isinstance(name, str) else label) is None:
        raise InputError(f"{label}: its image '{name}' is not beside it. Download both into one folder.")
    return path


def _pds_axes(label: Path, projection: Any, lines: int, samples: int) -> tuple[Array, Array]:
    """An image of the whole planet needs no projection: it runs from 90 N and from 0 E, as MOLA's do."""
    north, south, west, east = 90.0, -90.0, 0.0, 360.0
    if projection is None and samples != 2 * lines:
        raise InputError(f"{label}: it has no IMAGE_MAP_PROJECTION. Give the archive's own label.")
    if projection is not None:
        kind = str(projection.get("MAP_PROJECTION_TYPE")).replace("_", " ").upper()
        eastward = str(projection.get("POSITIVE_LONGITUDE_DIRECTION", "EAST")).upper() == "EAST"
        if (
            kind not in CYLINDRICAL
            or not eastward
            or "GRAPHIC" in str(projection.get("COORDINATE_SYSTEM_NAME")).upper()
        ):
            raise InputError(
                f"{label}: give a simple cylindrical map, in planetocentric latitude and east longitude."
            )
        keys = ("MAXIMUM_LATITUDE", "MINIMUM_LATITUDE", "WESTERNMOST_LONGITUDE", "EASTERNMOST_LONGITUDE")
        north, south, west, east = (float(_plain(projection[key])) for key in keys)
    width = east - west if east > west else east - west + 360.0
    return north - (np.arange(lines) + 0.5) * (north - south) / lines, west + (
        np.arange(samples) + 0.5
    ) * width / samples


def read_pds(label: Path) -> Raster:
    import pdr

    if label.suffix.lower() == ".lbl":
        check_size(str(label), label.stat().st_size, TOML_BYTES)
    path, product = image_of(label), pdr.read(str(label), label_fn=str(label), skip_existence_check=True)
    block = product.metablock_("IMAGE")
    lines, samples = int(block["LINES"]), int(block["LINE_SAMPLES"])
    _check_cells(label, (lines, samples, int(block.get("BANDS", 1))))
    if path.stat().st_size < lines * samples * int(block["SAMPLE_BITS"]) // 8:
        raise InputError(
            f"{path}: it is shorter than {label.name} says, so it is cut off. Download it again."
        )
    stored = product["IMAGE"]
    if getattr(stored, "shape", None) != (lines, samples):
        raise InputError(f"{path}: it does not hold the one image that {label.name} describes.")
    fills = [block[key] for key in PDS3_FILLS if isinstance(block.get(key), int | float)]
    scaling = float(_plain(block.get("SCALING_FACTOR", 1.0))), float(_plain(block.get("OFFSET", 0.0)))
    axes = _pds_axes(label, product.metablock_("IMAGE_MAP_PROJECTION"), lines, samples)
    return Raster(*axes, _scaled(np.asarray(stored), fills, *scaling), str(block.get("UNIT", "m")))


def read_netcdf(path: Path) -> Raster:
    import xarray as xr

    check_undamaged(path)
    with xr.open_dataset(path, decode_times=False) as dataset:
        axes = [
            next((dim for dim in dataset.dims if str(dim).lower() in names and dim in dataset.coords), None)
            for names in NAMES.values()
        ]
        found = [own for own in dataset.data_vars.values() if set(own.dims) == set(axes)]
        if None in axes or len(found) != 1:
            raise InputError(f"{path}: give one variable on the coordinates 'lat' and 'lon', in degrees.")
        for axis in axes:
            if not str(dataset[axis].attrs.get("units", "deg")).lower().startswith("deg"):
                raise InputError(f"{path}: '{axis}' is not in degrees. Give a map in latitude and longitude.")
        _check_cells(path, found[0].shape)
        latitude, longitude = (dataset[axis].to_numpy().astype(float) for axis in axes)
        westward = "west" in str(dataset[axes[1]].attrs.get("units")).lower()
        values = _scaled(found[0].transpose(*axes).to_numpy(), [], 1.0, 0.0)
        return Raster(
            latitude, -longitude if westward else longitude, values, str(found[0].attrs.get("units", "m"))
        )


def read_geotiff(path: Path) -> Raster:
    """In latitude and longitude, or in an equirectangular projection of a sphere."""
    import rasterio

    with rasterio.open(path.absolute(), driver="GTiff") as image:
        _check_cells(path, image.shape)
        affine, projection = image.transform, image.crs.to_dict() if image.crs else {}
        if (
            affine.is_identity
            or affine.b
            or affine.d
            or projection.get("proj", "longlat") not in ("longlat", "eqc")
        ):
            raise InputError(
                f"{path}: give a map with north up, in degrees or in an equirectangular projection."
            )
        y, x = (
            affine.f + affine.e * (np.arange(image.height) + 0.5),
            affine.c + affine.a * (np.arange(image.width) + 0.5),
        )
        if projection.get("proj") == "eqc":
            own = dict.fromkeys(("lat_0", "lon_0", "lat_ts", "x_0", "y_0"), 0.0) | projection
            radius = own.get("R") or own["a"]
            y = own["lat_0"] + np.degrees((y - own["y_0"]) / radius)
            x = own["lon_0"] + np.degrees((x - own["x_0"]) / (radius * np.cos(np.radians(own["lat_ts"]))))
        fills = [] if image.nodata is None else [image.nodata]
        return Raster(
            y, x, _scaled(image.read(1), fills, image.scales[0], image.offsets[0]), image.units[0] or "m"
        )
