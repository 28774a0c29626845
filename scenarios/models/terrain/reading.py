"""The terrain map in a file."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from scenarios.common.constants import Array
from scenarios.common.errors import InputError
from scenarios.common.file_names import on_disk
from scenarios.common.text import stamp
from scenarios.common.units import plain_unit, to_si
from scenarios.models.terrain.formats import Raster, image_of, read_geotiff, read_netcdf, read_pds
from scenarios.models.terrain.grid import Grid
from scenarios.tables.pds import label_of

HIGHEST = 50e3  # m from the datum, or from the reference radius
UNEVEN = 0.02  # of a step: how far a coordinate may be from its place on an even grid


class TerrainMap(NamedTuple):
    grid: Grid  # in m: above the datum, or else above the reference radius
    above_datum: bool


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    """A faulty file raises errors of any kind in the libraries."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        cause = " ".join(f"{type(error).__name__}: {error}".split())
        raise InputError(f"{path}: not a map that can be read ({cause:.150}). Copy it again.") from None


def _raster(path: Path) -> Raster:
    with _reading(path := on_disk(path)):
        with path.open("rb") as file:
            start = file.read(4)
        if start in (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"):
            return read_geotiff(path)
        if start[:3] == b"CDF" or start == b"\x89HDF":
            return read_netcdf(path)
        if label := label_of(path):
            return read_pds(label)
    raise InputError(f"{path}: give a PDS3 image with its label beside it, a netCDF file or a GeoTIFF.")


def _even(path: Path, name: str, degrees: Array) -> tuple[float, float, slice]:
    """The lowest value and the step in rad, and the slice that makes the axis rise."""
    step = (degrees[-1] - degrees[0]) / (len(degrees) - 1) if len(degrees) > 1 else 0.0
    if not (
        step and np.abs(degrees - degrees[0] - step * np.arange(len(degrees))).max() < UNEVEN * abs(step)
    ):
        raise InputError(f"{path}: its {name}s must be two or more, and evenly spaced. Resample the map.")
    return (
        float(np.radians(degrees.min())),
        float(np.radians(abs(step))),
        slice(None, None, int(np.sign(step))),
    )


@lru_cache(2)
def _read(path: Path, reference_radius: float, _stamps: object) -> TerrainMap:
    latitude, longitude, values, unit = _raster(path)
    if not (np.abs(latitude).max(initial=0.0) <= 90.001 and np.abs(longitude).max(initial=0.0) <= 720.0):
        raise InputError(f"{path}: its coordinates are not latitude and longitude in degrees.")
    south, latitude_step, rows = _even(path, "latitude", latitude)
    west, longitude_step, columns = _even(path, "longitude", np.unwrap(longitude, period=360.0))
    if np.isnan(values).all():
        raise InputError(f"{path}: it holds no height. Check its value for missing data.")
    values *= to_si(f"{path}: its height", "height", plain_unit(unit), "length")
    radii = bool(np.nanmax(values) > 0.5 * reference_radius)
    values -= reference_radius * radii
    if (extreme := float(np.nanmax(np.abs(values)))) > HIGHEST:
        raise InputError(
            f"{path}: it has ground {extreme / 1e3:,.0f} km from the datum. Check its unit, its byte order "
            "and its value for missing data."
        )
    values = np.ascontiguousarray(values[rows, columns], dtype=np.float32)
    return TerrainMap(Grid(south, latitude_step, west, longitude_step, values), not radii)


def files_of(path: str) -> list[str]:
    """All that a map is read from. A PDS image has its label."""
    with _reading(Path(path)):
        label = label_of(Path(path))
        return list(dict.fromkeys([path, *(map(str, (label, image_of(label))) if label else ())]))


def read_map(path: str, reference_radius: float) -> TerrainMap:
    """Values near the reference radius are radii, and any others heights. Do not write to the grid."""
    return _read(Path(path), reference_radius, tuple(stamp(Path(own)) for own in files_of(path)))
