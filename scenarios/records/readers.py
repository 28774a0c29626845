"""Records from files, and from pandas and xarray."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from scenarios.common.errors import InputError, suggest
from scenarios.common.file_names import on_disk, readable
from scenarios.records.columns.assembly import Assembly
from scenarios.records.columns.choice import tables_of_record
from scenarios.records.columns.layout import Layout, Reading, layout_of, record_table
from scenarios.records.columns.quantities import Columns
from scenarios.records.columns.sources import OURS, opened, sources_in
from scenarios.records.record import Record

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr

Given: TypeAlias = "str | os.PathLike[str] | pd.DataFrame | xr.Dataset"


def _is_path(given: object) -> bool:
    return isinstance(given, str | os.PathLike)


def _place(given: Any, number: int) -> str:
    return (
        str(given)
        if _is_path(given)
        else f"the {type(given).__name__}" + f" in place {number + 1}" * bool(number)
    )


def _tables(assembly: Assembly, given: Any, place: str, reading: Reading, unused: list[str]) -> list[Columns]:
    sources, synthetic = sources_in(given, place, reading)
    found, passed = tables_of_record(sources, place, reading)
    unused += [f"{Path(place).name}[{part}]" for part in passed]
    assembly.synthetic |= synthetic
    return found


def _read_together(
    assembly: Assembly, given: list[tuple[Any, str]], reading: Reading, sensor: str = ""
) -> list[str]:
    """Add tables that share a column map, and name the sheets or groups that hold nothing of the record.

    An entry of the map that matches no column is refused, as a likely typo.
    """
    unused: list[str] = []
    tables = [own for item, place in given for own in _tables(assembly, item, place, reading, unused)]
    for ours, mapped in reading.mapped.items():
        if not any(own.found.get(ours) == mapped for own in tables):
            choices = suggest(mapped.name, [name for own in tables for name, _ in own.source.headings])
            places = ", ".join(place for _, place in given)
            raise InputError(
                f"{places}: no column '{mapped.name}', which the map gives for {ours}. {choices}"
            )
    for own in tables:
        assembly.add(own, sensor)
    return unused


def read_record(*tables: Given, layout: str | os.PathLike[str] | None = None, **keys: Any) -> Record:
    """Read a stored record, or assemble one from tables of measurements.

    Parameters
    ----------
    *tables : str, path, pandas.DataFrame or xarray.Dataset
        One `record.nc`, or any number of tables: delimited text, which may be compressed, Excel, Parquet,
        MATLAB, HDF5, netCDF, PDS products or objects in memory. A .toml file among them is taken as the
        `layout`.
    layout : str or path, optional
        A TOML file whose ``[record]`` table maps the columns, and may list more tables.
    **keys : Any
        Keys of ``[record]``, such as ``columns={"accel_x": "-AZ [g]"}``. They override the file's.

    Returns
    -------
    Record
        In SI units and body axes.

    Raises
    ------
    InputError
        If a table cannot be read, or none has an accelerometer. The message names the file, and the line or
        column at fault.

    Examples
    --------
    >>> import pandas as pd, scenarios
    >>> table = pd.DataFrame({"MET": [0.0, 0.5], "AZ": [1.0, 2.0]})
    >>> record = scenarios.read_record(table, columns={"time": "MET [s]", "accel_x": "-AZ [g]"})
    >>> record.streams["imu"].data["acceleration"][:, 0].tolist()
    [-9.80665, -19.6133]
    """
    items: list[Any] = list(tables)
    tomls = [Path(item) for item in items if _is_path(item) and Path(item).suffix.lower() == ".toml"]
    tomls += [] if layout is None else [Path(layout)]
    if len(tomls) > 1:
        raise InputError(f"{tomls[1]}: {tomls[0]} describes the record already. Give one TOML file.")
    origin = str(tomls[0]) if tomls else "read_record"
    return _read(items, tomls, layout_of((record_table(tomls[0]) if tomls else {}) | keys, origin), origin)


def _is_ours(dataset: Any) -> bool:
    return str(getattr(dataset, "attrs", {}).get("content")) in OURS


def is_whole_record(path: Path) -> bool:
    """Whether edlrecon wrote this netCDF file, so that it is no table."""
    return path.suffix.lower() == ".nc" and _is_ours(opened(path))


def _identity(path: str | os.PathLike[str]) -> str:
    found = on_disk(os.fspath(path).replace("\0", ""))
    return os.path.realpath(found) if os.path.lexists(found) else str(found)


def _short(place: str) -> str:
    """A table's place without its folder. A group's path, in brackets, has slashes of its own."""
    file, bracket, part = place.rpartition("[") if place.endswith("]") else (place, "", "")
    return readable(Path(file).name + bracket + part)


def _read(items: list[Any], tomls: list[Path], layout: Layout, origin: str) -> Record:
    listed = {_identity(table.file) for table in layout.tables.values()}
    given = [
        (opened(item), _place(item, number))
        for number, item in enumerate(items)
        if not _is_path(item) or (Path(item) not in tomls and _identity(item) not in listed)
    ]
    for dataset, place in given:
        if _is_ours(dataset):
            record = Record.from_dataset(dataset, place)
            if len(given) > 1 or layout.model_fields_set:
                raise InputError(
                    f"{place}: this is a whole record, which takes no other table and no [record]. Give it "
                    "alone, or export it to tables first."
                )
            return record
    if not given and not layout.tables:
        raise InputError(
            f"{origin}: it names no table. Give the files after it, or under [record.tables.NAME]."
        )
    if not given and (layout.columns or layout.ignore or layout.body_from_sensor is not None):
        raise InputError(
            f"{origin}: record: its columns, mounting and ignore are for tables that it does not list, and "
            "none is given. Move them under [record.tables.NAME]."
        )
    if not given and (layout.within or layout.decimal):
        raise InputError(
            f"{origin}: record: within and decimal are not inherited. Move them under [record.tables.NAME]."
        )
    assembly, unused = Assembly(layout, origin), []
    for name, table in layout.tables.items():
        unused += _read_together(
            assembly, [(opened(table.file), table.file)], layout.for_table(name), table.sensor or name
        )
    if given:
        unused += _read_together(assembly, given, layout)
    used = [_short(place) for place in assembly.headers]
    passed = [own for own in dict.fromkeys(map(readable, unused)) if own not in used]
    return assembly.record(", ".join(used) + f"; passed over: {', '.join(passed)}" * bool(passed))
