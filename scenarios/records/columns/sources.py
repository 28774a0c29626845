"""Opening whatever a user gives as a table."""

import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from scenarios.common.errors import InputError
from scenarios.datasets.files import check_version, netcdf_engine, read_netcdf
from scenarios.records.columns.layout import Reading
from scenarios.records.columns.names import TIMES
from scenarios.records.columns.objects import from_dataset, from_frame
from scenarios.tables.arrays import Source
from scenarios.tables.delimited import read_table
from scenarios.tables.headers import NoHeaderError
from scenarios.tables.pds import label_of, read_product

NOTE = re.compile(r'"?#\s*(synthetic|format_version):\s*(true|\d{1,9})\b')


def opened(given: Any) -> Any:
    """A netCDF file as its dataset, any other file as its path, and an object as it is."""
    if not isinstance(given, str | os.PathLike):
        return given
    if not os.path.isfile(path := Path(given)):  # noqa: PTH113  (Path.is_file raises on a name that is too long)
        folder = os.path.isdir(path)  # noqa: PTH112
        raise InputError(
            f"{path}: " + ("this is a folder. Name its files." if folder else "no such file. Check the path.")
        )
    return read_netcdf(path) if path.suffix.lower() in (".nc", ".nc4") or netcdf_engine(path) else path


def _text(path: Path, reading: Reading) -> tuple[Source, dict[str, Any]]:
    time = reading.mapped.get("time")
    try:
        table = read_table(path, *([time.name] if time else []), *TIMES)
    except NoHeaderError as error:
        raise InputError(
            f"{error} Or say which column is the time, in [record.columns]: "
            'time = "MET [s]", or by its number, time = "1 [s]".'
        ) from None
    notes = (found.groups() for line in table.preamble if (found := NOTE.match(line)))
    return table, {key: True if value == "true" else int(value) for key, value in notes}


def sources_in(given: Any, place: str, reading: Reading) -> tuple[list[Source], bool]:
    """The tables in something that is `opened`, and whether it says that they are synthetic."""
    sources: list[Source]
    notes: Mapping[Any, Any] = getattr(given, "attrs", {})
    if isinstance(given, Path) and (label := label_of(given)):
        sources = [read_product(label)]
    elif isinstance(given, Path):
        table, notes = _text(given, reading)
        sources = [table]
        check_version(notes.get("format_version", 0), place)
    elif hasattr(given, "data_vars"):
        sources = list(from_dataset(given, place))
    elif hasattr(given, "iloc"):
        sources = [from_frame(given.to_frame() if given.ndim == 1 else given, place)]
    else:
        raise InputError(f"{place}: it cannot be read. Give a path, a pandas DataFrame or an xarray Dataset.")
    return sources, str(notes.get("synthetic")).lower() in ("1", "true")
