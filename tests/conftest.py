"""What every test shares."""

import os
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from hypothesis import settings

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def write_pds3():
    """Write a PDS3 table and its label. Each column is a name, a printf format, values, and more keys."""

    def write(label, columns, separator=",", **stated):
        cells = [[form % value for value in values] for _, form, values, _ in columns]
        rows = [separator.join(row) + "\r\n" for row in zip(*cells, strict=True)]
        label.with_suffix(".tab").write_bytes("".join(rows).encode())
        table = {"INTERCHANGE_FORMAT": "ASCII", "ROW_BYTES": len(rows[0]), "ROWS": len(rows)} | stated
        lines = ["PDS_VERSION_ID = PDS3", "RECORD_TYPE = FIXED_LENGTH", f"RECORD_BYTES = {len(rows[0])}"]
        lines += [f'^TABLE = "{label.stem.upper()}.TAB"', "OBJECT = TABLE", f"COLUMNS = {len(columns)}"]
        lines += [f"{key} = {value}" for key, value in table.items()]
        start = 1
        for (name, _, _, keys), own in zip(columns, cells, strict=True):
            about = {
                "NAME": f'"{name}"',
                "DATA_TYPE": "ASCII_REAL",
                "START_BYTE": start,
                "BYTES": len(own[0]),
            }
            lines += [
                "OBJECT = COLUMN",
                *(f"{k} = {v}" for k, v in (about | keys).items()),
                "END_OBJECT = COLUMN",
            ]
            start += len(own[0]) + len(separator)
        label.write_bytes("\r\n".join([*lines, "END_OBJECT = TABLE", "END", ""]).encode())
        return label

    return write


@pytest.fixture(scope="session")
def reference():
    """The path of a file that we do not distribute. The test is skipped without it."""

    def path(name):
        if not (found := Path(os.environ.get("EDLRECON_REFERENCE", "reference"), name)).exists():
            pytest.skip(f"{name} is not in $EDLRECON_REFERENCE")
        return found

    return path


@pytest.fixture(scope="session")
def write_shadr():
    """Write `[C or S, n, m]` in the archive's layout, with Mars's radius and GM."""

    def write(path, coefficients, normalised=1):
        degree = coefficients.shape[1] - 1
        lines = [
            f" 3.396E+03, 0.4282837285E+05, 0.0E+00,{degree:5},{degree:5},{normalised:5}, 0.0E+00, 0.0E+00"
        ]
        lines += [
            f"{n:5},{m:5},{coefficients[0, n, m]:23.16E},{coefficients[1, n, m]:23.16E}, 0.0E+00, 0.0E+00"
            for n in range(2, degree + 1)
            for m in range(n + 1)
        ]
        path.write_bytes("\r\n".join([*lines, ""]).encode())
        return path

    return write


@pytest.fixture(scope="session")
def write_map():
    """Write a netCDF map about a point. `height` takes metres to the north and to the east of it."""

    def write(path, latitude, longitude, height, half_width=60e3, step=200.0):
        north = np.arange(-half_width, half_width + step, step)
        degrees = np.degrees(north / 3390e3)
        coords = {"lat": latitude + degrees, "lon": longitude + degrees / np.cos(np.radians(latitude))}
        values = height(*np.meshgrid(north, north, indexing="ij"))
        xr.DataArray(values, coords, name="height", attrs={"units": "m"}).to_netcdf(path)
        return path

    return write
