import bz2
import gzip
import lzma
import zipfile

import h5py
import numpy as np
import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import scipy.io
import xarray as xr
import xlwt


def _rows(columns):
    yield [f"{name} [{unit}]" for name, (unit, _) in columns.items()]
    for row in zip(*(values for _, values in columns.values()), strict=True):
        yield [None if np.isnan(value) else value for value in row]


def _text(columns):
    return "".join(
        ",".join("" if own is None else str(own) for own in row) + "\n" for row in _rows(columns)
    ).encode()


def _zip(path, parts):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("README.txt", "The time is in seconds.\n")
        archive.writestr("__MACOSX/._imu", b"\0\5\26\7")
        archive.writestr("plot.png", b"\x89PNG\r\n\x1a\n\0\0\0\r")
        for name, columns in parts.items():
            archive.writestr(name, _text(columns))


def _xlsx(path, parts):
    book = openpyxl.Workbook()
    book.active.append(["Time", "is counted from entry"])
    for name, columns in parts.items():
        sheet = book.create_sheet(name)
        for row in (["Drop test: acceleration against time"], [], *_rows(columns)):
            sheet.append([None, *row])
        sheet["H5"] = "a note beside the table"
    book.save(path)


def _xls(path, parts):
    book = xlwt.Workbook()
    for name, columns in parts.items():
        sheet = book.add_sheet(name)
        for number, row in enumerate((["Drop test"], *_rows(columns))):
            for index, value in enumerate(row):
                sheet.write(number, index, value)
    book.save(path)


def _parquet(path, parts):
    (columns,) = parts.values()
    fields = [pa.field(name, pa.float64(), metadata={"unit": unit}) for name, (unit, _) in columns.items()]
    table = pa.table([values for _, values in columns.values()], pa.schema(fields))
    pq.write_table(table, path, write_page_checksum=True)


def _structs(parts):
    return {
        name: {key: values for key, (_, values) in columns.items()}
        | {"units": {key: unit for key, (unit, _) in columns.items()}}
        for name, columns in parts.items()
    }


def _mat73(path, parts):
    """As MATLAB lays it out: transposed, with text as 16-bit numbers, after a header of 512 bytes."""

    def add(group, name, value):
        if isinstance(value, dict):
            for key, own in value.items():
                add(group.require_group(name), key, own)
            return
        text = isinstance(value, str)
        group[name] = np.atleast_2d(np.array([*map(ord, value)], "u2") if text else value).T
        group[name].attrs["MATLAB_class"] = np.bytes_("char" if text else "double")

    with h5py.File(path, "w", userblock_size=512) as file:
        for name, value in _structs(parts).items():
            add(file, name, value)
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")


def _hdf5(path, parts):
    with h5py.File(path, "w") as file:
        for name, columns in parts.items():
            for key, (unit, values) in columns.items():
                file.create_dataset(f"{name}/{key}", data=values).attrs["units"] = np.bytes_(unit)


def _netcdf(path, parts):
    for number, (name, columns) in enumerate(parts.items()):
        dataset = xr.Dataset({key: ("n", own, {"units": unit}) for key, (unit, own) in columns.items()})
        dataset.to_netcdf(path, mode="a" if number else "w", group=name, engine="h5netcdf")


def _packed(module):
    return lambda path, parts: path.write_bytes(module.compress(_text(*parts.values())))


WRITERS = {
    "gz": _packed(gzip),
    "bz2": _packed(bz2),
    "xz": _packed(lzma),
    "parquet": _parquet,
    "zip": _zip,
    "xlsx": _xlsx,
    "xls": _xls,
    "v6.mat": lambda path, parts: scipy.io.savemat(path, _structs(parts)),
    "v7.mat": lambda path, parts: scipy.io.savemat(path, _structs(parts), do_compression=True),
    "v73.mat": _mat73,
    "h5": _hdf5,
    "nc": _netcdf,
}


@pytest.fixture
def save(tmp_path):
    """Write tables in the form that a suffix names. Each has, by its columns' names, a unit and values."""

    def save(suffix, **parts):
        WRITERS[suffix](path := tmp_path / f"flight.{suffix}", parts)
        return path

    return save
