"""The ways in which each form can hold a table."""

import datetime
import re
import zipfile
from pathlib import Path

import h5py
import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import scipy.io
import xarray as xr

from scenarios import InputError, read_record
from scenarios.records.columns.sources import tables_in

VECTORS = [[1.0, 2.0, 3.0], [4.0, 5.0, 6.0]]
UNITS = {"time": "time [s]"} | {f"accel_{axis}": f"accel_{axis} [m/s2]" for axis in "xyz"}
WRITTEN_BY_MATLAB = Path(scipy.io.__file__).parent / "matlab" / "tests" / "data"


def force(path, **keys):
    return read_record(path, **keys).streams["imu"].data["acceleration"]


@pytest.fixture
def book(tmp_path):
    def book(*rows):
        own = openpyxl.Workbook()
        for row in rows:
            own.active.append(row)
        own.save(path := tmp_path / "a.xlsx")
        return path

    return book


def test_a_sheet_s_dates_are_utc_and_its_numbers_are_not_moved_by_a_stated_decimal_mark(book):
    start = datetime.datetime(1997, 7, 4, 16, 51, 50, 482000)
    path = book(["time", "accel_x"], [None, "m/s2"], [start, 1.125], [start.replace(second=51), "2,5"])
    stream = read_record(path, epoch="1997-07-04T16:51:50", decimal=",").streams["imu"]
    assert stream.time == pytest.approx([0.482, 1.482], abs=1e-12)
    assert stream.data["acceleration"][:, 0].tolist() == [1.125, 2.5]


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        ("#DIV/0!", "a.xlsx[Sheet] row 4: accel_x: '#DIV/0!' is not a number"),
        ("=B3*2", "cell B4 of sheet1 has no stored"),
    ],
)
def test_a_faulty_cell_is_refused_at_its_row(book, refusal, cell, message):
    assert message in refusal(read_record, book(["Title"], ["time [s]", "accel_x [g]"], [0, 1], [1, cell]))


def test_a_formula_s_stored_value_is_read_and_a_false_stated_size_hides_no_row(book):
    path = book(["time [s]", "accel_x [m/s2]"], [0, 1], [1, "=B2*2"])
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in members.items():
            archive.writestr(
                name, re.sub(rb"<v ?/>|<v></v>", b"<v>2</v>", content).replace(b"A1:B3", b"A1:B2")
            )
    assert force(path)[:, 0].tolist() == [1.0, 2.0]


@pytest.mark.parametrize("accel", [VECTORS, [dict(zip("xyz", own, strict=True)) for own in VECTORS]])
def test_parquet_s_lists_and_structs_are_vectors_and_its_timestamps_keep_nanoseconds(tmp_path, accel):
    time = pa.array([10**18 + 1, 10**18 + 4], pa.timestamp("ns", "Europe/Paris"))
    schema = pa.schema(
        [
            ("time", time.type),
            pa.field("accel", pa.array(accel).type, metadata={"units": "m/s2"}),
            ("id", pa.string()),
        ]
    )
    pq.write_table(pa.table([time, accel, ["a", None]], schema), path := tmp_path / "a.parquet")
    stream = read_record(path, epoch="2001-09-09T01:46:40").streams["imu"]
    assert stream.time == pytest.approx([1e-9, 4e-9], abs=1e-15)
    assert stream.data["acceleration"].tolist() == VECTORS


def test_a_frame_s_index_units_and_events_come_back_from_parquet(tmp_path):
    frame = pd.DataFrame({"accel_x": [1.0, 2.0], "event": [None, "parachute"]}, pd.Index([0, 5], name="time"))
    frame.attrs = {"units": {"time": "s", "accel_x": "m/s2"}, "synthetic": True}
    frame.to_parquet(path := tmp_path / "a.parquet")
    record = read_record(path)
    assert (record.events, record.synthetic) == ({"parachute": 5.0}, True)


@pytest.mark.parametrize(
    "variables",
    [
        {"time": [0, 1], "accel": VECTORS, "gain": 3.0, "note": "bench"},
        {"time": [[0], [1]], "accel": np.transpose(VECTORS)},
        {"log": np.array([(0, VECTORS[0]), (1, VECTORS[1])], [("time", object), ("accel", object)])},
        {"imu": {"time": [0, 1], "accel": dict(zip("xyz", np.transpose(VECTORS), strict=True))}},
    ],
    ids=["rows", "columns", "a struct array", "nested structs"],
)
def test_matlab_s_matrices_and_structs_give_vectors(tmp_path, variables):
    scipy.io.savemat(path := tmp_path / "a.mat", variables)
    columns = UNITS | (
        {f"accel_{axis}": f"imu.accel.{axis} [m/s2]" for axis in "xyz"} if "imu" in variables else {}
    )
    assert force(path, columns=columns).tolist() == VECTORS


def test_a_matlab_file_without_units_is_told_to_map_them_and_a_matrix_has_numbered_columns(tmp_path, refusal):
    scipy.io.savemat(path := tmp_path / "a.mat", {"time": [0, 1], "accel_axial": [1.5, 2.5]})
    assert 'columns = { time = "time [s]", accel_axial = "accel_axial [UNIT]" }' in refusal(read_record, path)
    scipy.io.savemat(path, {"data": [[0, 1.5], [1, 2.5], [2, 3.5]]})
    assert force(path, columns={"time": "data_1 [s]", "accel_x": "data_2 [m/s2]"})[:, 0].tolist() == [
        1.5,
        2.5,
        3.5,
    ]


@pytest.mark.skipif(not WRITTEN_BY_MATLAB.exists(), reason="this scipy comes without its sample files")
def test_files_that_matlab_itself_wrote_are_read_and_its_objects_are_named():
    for name in ("double_6.1_SOL2", "double_6.5.1_GLNX86", "double_7.4_GLNX86", "hdf5_7.4_GLNX86"):
        (table,) = tables_in(WRITTEN_BY_MATLAB / f"test{name}.mat")
        assert table.numbers(0) == pytest.approx(np.linspace(0.0, 2.0 * np.pi, 9))
    with pytest.raises(InputError, match=r"only MATLAB reads.*table2struct"):
        tables_in(WRITTEN_BY_MATLAB / "sqr.mat")


def test_hdf5_s_records_are_a_table_and_a_map_may_give_paths(tmp_path):
    with h5py.File(path := tmp_path / "a.h5", "w") as file:
        file["log/imu"] = np.array([(0, VECTORS[0]), (1, VECTORS[1])], [("t", "i4"), ("accel", "f4", 3)])
        file["log/imu"].attrs["units"] = ["s", "m/s2"]
        file["elsewhere"] = h5py.ExternalLink("absent.h5", "/")
    assert force(path, columns={"time": "/log/imu/t"}).tolist() == VECTORS


def test_a_group_takes_its_time_from_above_and_lends_its_name_to_its_axes(tmp_path):
    root = xr.Dataset(coords={"time": ("time", [0.0, 1.0], {"units": "s"})}, attrs={"synthetic": 1})
    root.to_netcdf(path := tmp_path / "a.nc", engine="h5netcdf")
    axes = {
        axis: ("time", own, {"units": "m/s2"}) for axis, own in zip("xyz", np.transpose(VECTORS), strict=True)
    }
    xr.Dataset(axes).to_netcdf(path, mode="a", group="imu/accel", engine="h5netcdf")
    assert force(path).tolist() == VECTORS
    assert read_record(path, within="imu/accel").synthetic


@pytest.mark.parametrize(
    ("stored", "attrs"),
    [
        ([1.5, -999.0, 3.5], {"valid_range": [-400.0, 400.0]}),
        ([1.5, 3.6, 3.5], {"valid_min": 1.5, "valid_max": 3.5}),
        ([1.5, 9.969209968386869e36, 3.5], {}),
        (np.int16([1, 6, 5]), {"scale_factor": 0.5, "add_offset": 1.0, "valid_range": np.int16([1, 5])}),
        (np.int16([-3, -8, -7]), {"scale_factor": -0.5, "valid_min": np.int16(-7)}),
        (np.int16([3, 8, 7]), {"scale_factor": 0.5, "valid_range": [1.5, 3.5]}),
        (np.int8([3, -1, 7]), {"scale_factor": 0.5, "_Unsigned": "true", "valid_range": np.int8([0, -2])}),
    ],
)
def test_values_outside_cf_s_valid_range_are_gaps(tmp_path, stored, attrs):
    variables = {
        "time": ("time", [0.0, 1.0, 2.0], {"units": "s"}),
        "accel_x": ("time", stored, attrs | {"units": "m/s2"}),
    }
    (dataset := xr.Dataset(variables)).to_netcdf(path := tmp_path / "a.nc", engine="scipy")
    for given in (path, dataset):
        np.testing.assert_array_equal(force(given)[:, 0], [1.5, np.nan, 3.5])


@pytest.mark.parametrize(
    "elements",
    [
        (6, 8, 4, 0, 5, 0, 0x10001, ord("a"), 0x20010, 0x6261),
        (6, 8, 6, 0, 5, 8, 1, 1, 0x10001, ord("a"), 99, 8, 0, 0),
        (6, 8, 0x806, 0, 5, 8, 1, 1, 0x10001, ord("a"), 9, 8, 0, 0),
    ],
    ids=["no dimensions", "an unknown type", "no imaginary part"],
)
def test_damage_that_scipy_does_not_check_for_is_refused(write, refusal, elements):
    variable = np.array([14, 4 * len(elements), *elements], "<u4").tobytes()
    path = write("a.mat", b"MATLAB 5.0 MAT-file".ljust(124) + b"\0\1IM" + variable)
    assert "cut off or damaged" in refusal(read_record, path)
