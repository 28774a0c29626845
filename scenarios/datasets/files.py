"""Stored files: their provenance, atomic writing, and checked reading."""

import errno
import io
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from importlib.metadata import version
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from scenarios.common.errors import InputError
from scenarios.common.limits import ARRAY_BYTES, check_size
from scenarios.config.schema.scenario import Scenario
from scenarios.datasets.checksum import checksum_line
from scenarios.datasets.conventions import for_storage, with_text_labels
from scenarios.datasets.guard import check_undamaged

if TYPE_CHECKING:
    import xarray as xr

FORMAT_VERSION = 1
NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)  # the disk, the user's quota, and the limit on one file


class WriteError(InputError):
    """A file or a folder that cannot be written. What was there before is whole."""

    cure = "Check the folder, or choose another."

    def __init__(self, path: Path, cause: str) -> None:
        super().__init__(path, cause)
        self.path, self.cause = path, cause

    def __str__(self) -> str:
        return f"{self.path}: cannot be written ({self.cause}). {self.cure}"


class DiskFullError(WriteError):
    cure = "Earlier results are whole. Make room on the disk, and give the same command again."


@cache
def package_version() -> str:
    return version("edlrecon")


def provenance(content: str, scenario: Scenario | None) -> dict[str, Any]:
    """What every file carries. `content` says what it holds: a truth, a record, an estimate."""
    return {
        "content": content,
        "format_version": FORMAT_VERSION,
        "edlrecon_version": package_version(),
        "scenario": scenario.to_toml() if scenario else "",
    }


@contextmanager
def writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        kind = DiskFullError if error.errno in NO_ROOM else WriteError
        raise kind(path, os.strerror(error.errno) if error.errno else str(error)) from None


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A scratch path that becomes `path` once it is written whole."""
    scratch = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        with writing(path):
            scratch.unlink(missing_ok=True)  # a process of the same number may have been killed here
            yield scratch
            with scratch.open("r+b") as file:
                os.fsync(file.fileno())  # a network's disk may not say until now that it is full
            scratch.replace(path)
    finally:
        with suppress(OSError):
            scratch.unlink()


def write_dataset(dataset: "xr.Dataset", path: Path) -> None:
    """Write netCDF-4 with a checksum of the whole file, and one on each array that other readers check too.

    The file is made in memory, because HDF5 crashes the process when a write of its own fails.
    """
    dataset, encoding = for_storage(dataset, package_version())
    image = io.BytesIO()
    dataset.to_netcdf(image, engine="h5netcdf", encoding=encoding)
    with replacing(path) as scratch, scratch.open("wb") as file:
        file.write(content := image.getbuffer())
        file.write(checksum_line(content))


def netcdf_engine(path: Path) -> Literal["h5netcdf", "scipy"] | None:
    """What reads the file, if it starts as netCDF-4 or classic netCDF does, whatever its name."""
    with suppress(OSError, ValueError), path.open("rb") as file:
        if (start := file.read(4)) == b"\x89HDF":
            return "h5netcdf"
        if start in (b"CDF\x01", b"CDF\x02"):
            return "scipy"
    return None


def check_dataset(dataset: "xr.Dataset", content: str, place: str) -> None:
    """Refuse a dataset that is not a `content`, or is from a newer format."""
    found = str(dataset.attrs.get("content", ""))
    if found != content or not isinstance(dataset.attrs.get("format_version"), Real):
        held = f"it holds the {found}" if found and found != content else "edlrecon did not write it"
        raise InputError(f"{place}: expected the {content}, but {held}. Check the order of the arguments.")
    check_version(dataset.attrs["format_version"], place)


def check_version(found: float, place: str) -> None:
    if found > FORMAT_VERSION:
        raise InputError(
            f"{place}: format_version is {found}, and this release reads up to {FORMAT_VERSION}. "
            "Upgrade edlrecon."
        )


def read_netcdf(path: Path) -> "xr.Dataset":
    import xarray as xr

    if not os.path.isfile(path):  # noqa: PTH113  (Path.is_file raises on a name that is too long)
        raise InputError(f"{path}: no such file. Check the path.")
    check_undamaged(path)
    engine = netcdf_engine(path) or "h5netcdf"
    options: dict[str, Any] = {"phony_dims": "sort"} if engine == "h5netcdf" else {"mmap": False}
    try:
        with xr.open_dataset(
            path, engine=engine, decode_times=False, decode_timedelta=False, **options
        ) as lazy:
            check_size(str(path), lazy.nbytes, ARRAY_BYTES)
            return with_text_labels(lazy.load())
    except InputError:
        raise
    except (OSError, ValueError, LookupError, RuntimeError, TypeError, AttributeError, MemoryError):
        raise InputError(
            f"{path}: not a netCDF file, or cut off or damaged. Copy or write it again."
        ) from None


def read_dataset(path: Path, content: str) -> "xr.Dataset":
    dataset = read_netcdf(path)
    check_dataset(dataset, content, str(path))
    return dataset
