"""Small files that unpack to gigabytes."""

import bz2
import gzip
import lzma
import struct
import zipfile
import zlib

import h5py
import numpy as np
import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from scenarios import read_record
from scenarios.records.columns import sources
from scenarios.tables.forms import workbook

TOO_LARGE = "which is the most that is read"
MATLAB = b"MATLAB 5.0 MAT-file".ljust(124) + b"\0\1IM"


@pytest.mark.parametrize("module", [gzip, bz2, lzma])
def test_a_stream_is_unpacked_no_further_than_the_limit(write, refusal, monkeypatch, module):
    monkeypatch.setattr(sources, "TABLE_BYTES", 10_000_000)  # so that the test is quick
    path = write("imu.csv.z", module.compress(b"0" * 1_000_000) * 5000)  # 5 GB
    assert f"over 10 MB, {TOO_LARGE}" in refusal(read_record, path)


def _with_stated_size(path, size):
    content = bytearray(path.read_bytes())
    struct.pack_into("<I", content, content.rindex(b"PK\1\2") + 24, size)
    path.write_bytes(content)
    return path


@pytest.mark.parametrize("suffix", ["zip", "xlsx"])
def test_an_archive_is_refused_by_its_stated_size_and_as_damaged_if_that_is_too_small(save, refusal, suffix):
    path = save(suffix, imu={"time": ("s", [0.0]), "accel_x": ("g", [1.0])})
    assert TOO_LARGE in refusal(read_record, _with_stated_size(path, 4_000_000_000))
    assert "damaged" in refusal(read_record, _with_stated_size(path, 10))


def test_a_zip_method_whose_output_has_no_bound_is_refused(tmp_path, refusal):
    with zipfile.ZipFile(path := tmp_path / "a.zip", "w", zipfile.ZIP_BZIP2) as archive:
        archive.writestr("imu.csv", "0")
    assert "a compression other than deflate" in refusal(read_record, path)


def test_a_sheet_s_empty_cells_count(tmp_path, refusal, monkeypatch):
    monkeypatch.setattr(workbook, "MOST_SHEET_CELLS", 100_000)
    book = openpyxl.Workbook()
    for row in range(1, 10):
        book.active.cell(row, 16_384, 1)
    book.save(path := tmp_path / "a.xlsx")
    assert "over 100,000 cells" in refusal(read_record, path)


@pytest.mark.parametrize(
    "layout", [{"shape": (10**10,)}, {"shape": (2,), "maxshape": (None,), "chunks": (4 * 10**8,)}]
)
def test_a_group_that_is_too_large_is_refused_unless_another_is_chosen(save, refusal, layout):
    with h5py.File(path := save("h5", imu={"time": ("s", [0.0]), "accel_x": ("g", [1.0])}), "a") as file:
        file.create_dataset("video/frames", dtype=float, **{"chunks": (1000,)} | layout)
    assert TOO_LARGE in refusal(read_record, path)
    assert len(read_record(path, within="imu").streams["imu"].time) == 1


def test_a_matlab_variable_is_refused_by_its_stated_size_or_dimensions(write, refusal):
    packed = zlib.compress(struct.pack("<II", 14, 4_000_000_000) + bytes(100))
    assert TOO_LARGE in refusal(
        read_record, write("a.mat", MATLAB + struct.pack("<II", 15, len(packed)) + packed)
    )
    cells = struct.pack("<12I", 14, 40, 6, 8, 1, 0, 5, 8, 10**9, 1, 0x10001, ord("a"))
    assert "damaged" in refusal(read_record, write("a.mat", MATLAB + cells))


def test_parquet_is_refused_by_its_stated_rows_or_values(tmp_path, refusal):
    pq.write_table(pa.table({"time": np.zeros(5_000_001, bool)}), path := tmp_path / "a.parquet")
    assert "over 5,000,000 rows" in refusal(read_record, path)
    wide = pa.table({"blob": pa.array([b"0" * 1_000_000], pa.binary(1_000_000))})
    pq.write_table(
        pa.table({"blob": pa.DictionaryArray.from_arrays(np.zeros(20, "i4"), wide["blob"].chunk(0))}), path
    )
    assert path.stat().st_size < 200_000
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("scenarios.tables.forms.parquet.ARRAY_BYTES", 10_000_000)
        assert TOO_LARGE in refusal(read_record, path)
