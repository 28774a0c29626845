"""Opening whatever a user gives as a table."""

import os
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from scenarios.common.errors import InputError
from scenarios.common.file_names import on_disk
from scenarios.common.limits import TABLE_BYTES
from scenarios.common.packing import STREAMS, form_of, read_member, start_of, zip_members
from scenarios.common.text import NotTextError, decoded, read_text
from scenarios.datasets.files import check_version, read_netcdf
from scenarios.datasets.guard import check_undamaged
from scenarios.records.columns.groups import group_tables
from scenarios.records.columns.layout import Reading
from scenarios.records.columns.names import TIMES, known_name
from scenarios.records.columns.objects import from_dataset, from_frame
from scenarios.tables.arrays import Source
from scenarios.tables.delimited import Table, header_of, lines_of, place_of, table_of
from scenarios.tables.forms.hdf5 import root_notes
from scenarios.tables.forms.parquet import read_parquet
from scenarios.tables.forms.parts import chosen
from scenarios.tables.forms.workbook import is_workbook, sheet_lines
from scenarios.tables.headers import SEARCHED, NoHeaderError, any_header
from scenarios.tables.pds import label_of, product_tables

NOTE = re.compile(r'"?#\s*(synthetic|format_version):\s*(true|\d{1,9})\b')
OURS = ("record", "truth", "estimate", "score", "envelopes", "study")
Contents = tuple[Sequence[Source], Mapping[Any, Any]]  # the tables, and the file's notes on itself


def _existing(given: str | os.PathLike[str]) -> Path:
    if not os.path.isfile(path := on_disk(given)):  # noqa: PTH113  (Path.is_file raises on a name that is too long)
        folder = os.path.isdir(path)  # noqa: PTH112
        raise InputError(
            f"{path}: " + ("this is a folder. Name its files." if folder else "no such file. Check the path.")
        )
    return path


def _form(path: Path) -> str:
    """The name of the file's form. Every HDF5 file passes here before a library opens it."""
    form = form_of(start_of(path))
    if form in ("HDF5", "MATLAB 7.3"):
        check_undamaged(path)
    return form or ("netCDF" if path.suffix.lower() in (".nc", ".nc4") else "")


def opened(given: Any) -> Any:
    """Our own file or a classic netCDF one as its dataset, any other as its path, an object as it is."""
    if not isinstance(given, str | os.PathLike):
        return given
    form = _form(path := _existing(given))
    if form == "HDF5":
        with suppress(InputError):  # `read_netcdf` then says that it is damaged
            if str(root_notes(path, "content").get("content")) not in OURS:
                return path
    return read_netcdf(path) if form in ("HDF5", "netCDF") else path


def _time_names(reading: Reading) -> list[str]:
    return [*([time.name] if (time := reading.mapped.get("time")) else []), *TIMES]


def _table(path: Path, lines: list[str], reading: Reading, part: str, *, sheet: bool, guess: bool) -> Table:
    """With `guess`, a table is found by its rows of numbers if no header names a time."""
    place = place_of(path, part)
    try:
        header = header_of(place, lines, _time_names(reading), sheet=sheet)
    except NoHeaderError as error:
        if not guess:
            raise InputError(
                f"{error} Or say which column is the time, in [record.columns]: "
                'time = "MET [s]", or by its number, time = "1 [s]".'
            ) from None
        header = any_header(place, lines, sheet=sheet)
    if guess and not any(map(header.fits, lines[header.start + 1 : header.start + SEARCHED])):
        with suppress(NoHeaderError):  # the word stood in a note
            return table_of(path, lines, any_header(place, lines, sheet=sheet), part, reading.decimal or "")
        if not any(known_name(name) for name, _ in header.headings if name not in TIMES):
            raise NoHeaderError(
                f"{place}: found no rows of numbers. Check that this is the file that you meant."
            )
    table = table_of(path, lines, header, part, reading.decimal or "")
    return replace(table, ticked=header.key) if reading.clock_ticks else table


def _packed_lines(path: Path, names: Sequence[str]) -> Iterator[tuple[str, list[str]]]:
    for name in names:
        raw, place = read_member(path, name, TABLE_BYTES), place_of(path, name)
        if name.lower().endswith((".lbl", ".lblx")) or b"pds.nasa.gov/pds4" in raw[:2000]:
            raise InputError(f"{place}: a PDS label is not read inside a zip archive. Unpack it.")
        try:
            yield name, lines_of(decoded(raw, place), place)
        except NotTextError:
            if len(names) == 1 or form_of(raw) not in ("", "PDF"):
                raise


def _text_tables(path: Path, form: str, reading: Reading, guess: bool) -> Contents:
    """Of several sheets or packed files, those with no rows of numbers are passed over."""
    members = zip_members(path, TABLE_BYTES) if form == "zip" else []
    sheet, within = form == "Excel 97" or is_workbook(path, members), reading.within
    if sheet:
        texts = sheet_lines(path, within, reading.decimal or "", old=form != "zip")
    elif form == "zip":
        texts = dict(_packed_lines(path, chosen(path, members, within)))
    else:
        texts = {"": lines_of(read_text(path, TABLE_BYTES), str(path))}
    tables, several = [], len(texts) > 1
    for part, lines in texts.items():
        with suppress(*[NoHeaderError] * several):
            tables.append(_table(path, lines, reading, part, sheet=sheet, guess=guess or several))
    if not tables:
        raise InputError(f"{path}: found no table in it. Give it a header above rows of numbers.")
    notes = (found.groups() for table in tables for line in table.preamble if (found := NOTE.match(line)))
    stated = {key: True if value == "true" else int(value) for key, value in notes}
    check_version(stated.get("format_version", 0), str(path))
    return tables, stated


def _contents(path: Path, reading: Reading, guess: bool) -> Contents:
    form, mapped = _form(path), reading.mapped
    time = mapped["time"].name if "time" in mapped else ""
    if form in ("HDF5", "MATLAB 5", "MATLAB 7.3"):
        tables = group_tables(path, form, reading.within, time, [own.name for own in mapped.values()])
        return tables, root_notes(path, "synthetic") if form == "HDF5" else {}
    if form == "netCDF":
        return list(from_dataset(dataset := read_netcdf(path), str(path), time)), dataset.attrs
    if label := label_of(path):
        return product_tables(label, path, reading.within), {}
    if form == "Parquet":
        return [from_frame(frame := read_parquet(path), str(path))], frame.attrs
    if form not in ("", "zip", "Excel 97", *STREAMS):
        raise InputError(
            f"{path}: {form} files are not read. Unpack it, or save its table as CSV or Parquet."
        )
    return _text_tables(path, form, reading, guess)


def tables_in(path: str | os.PathLike[str], reading: Reading | None = None) -> list[Source]:
    """Any file as tables of named columns with their units. It needs no scenario, sensor or column of times.

    There is a table for each sheet, packed file or PDS table, and for each dimension of each group. Each has
    `place`, `part` (what `within` calls it), `headings` (names and units), `cells(index)` and
    `numbers(index)`. The last two raise InputError for a column that cannot be read so. A text table without
    a header has names that count from 1.
    """
    tables, _ = _contents(_existing(path), reading or Reading(), guess=True)
    return [table for table in tables if table.headings]


def sources_in(given: Any, place: str, reading: Reading) -> tuple[list[Source], bool]:
    """The tables in something that is `opened`, and whether it says that they are synthetic."""
    sources: Sequence[Source]
    notes: Mapping[Any, Any] = getattr(given, "attrs", {})
    if isinstance(given, Path):
        sources, notes = _contents(given, reading, guess=False)
    elif hasattr(given, "data_vars"):
        time = reading.mapped.get("time")
        sources = list(from_dataset(given, place, time.name if time else ""))
    elif hasattr(given, "iloc"):
        sources = [from_frame(given.to_frame() if given.ndim == 1 else given, place)]
    else:
        raise InputError(f"{place}: it cannot be read. Give a path, a pandas DataFrame or an xarray Dataset.")
    return list(sources), str(notes.get("synthetic")).lower() in ("1", "true")
