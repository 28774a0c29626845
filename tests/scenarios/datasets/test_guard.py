"""Files without our checksum, on which HDF5 would hang or crash."""

import os
import subprocess
import sys

import h5py
import numpy as np
import pytest
import xarray as xr

import scenarios
from scenarios.datasets import guard
from scenarios.datasets.checksum import LENGTH
from scenarios.models.terrain.reading import read_map


@pytest.fixture(autouse=True)
def nothing_passed_yet(monkeypatch):
    monkeypatch.setattr(guard, "_passed", set())


@pytest.fixture
def table(tmp_path):
    dataset = xr.Dataset({"accel_x": ("time", [-1.0, -2.0], {"units": "m/s2"})}, {"time": [0.0, 1.0]})
    dataset.time.attrs["units"] = "s"
    dataset.to_netcdf(tmp_path / "table.nc", engine="h5netcdf")
    return tmp_path / "table.nc"


def test_a_zeroed_sector_in_the_global_heap_is_refused_in_a_table_and_in_a_map(table):
    """HDF5 steps through the heap by each object's size, so a size of zero holds it for ever."""
    content = bytearray(table.read_bytes())
    start = content.index(b"GCOL") + 16
    content[start : start + 512] = bytes(512)
    table.write_bytes(content)
    script = f"""
import pytest, scenarios
from scenarios.models.terrain.reading import read_map
for read in (scenarios.read_record, lambda path: read_map(path, 3396e3)):
    with pytest.raises(scenarios.InputError, match="table.nc: .*damaged"):
        read({str(table)!r})
"""
    subprocess.run([sys.executable, "-c", script], check=True, timeout=200)  # a hang must not hold pytest


def test_a_record_without_a_checksum_is_refused_if_its_index_has_lost_a_chunk(table, write, refusal):
    scenarios.read_record(table).save(table)
    content = bytearray(table.read_bytes()[:-LENGTH])  # as release 0.1.0 wrote it
    assert scenarios.read_record(write("whole.nc", bytes(content))).streams
    content[content.rindex(b"TREE\x01") + 6] = 0  # the node's count of entries
    assert "part of an array is lost" in refusal(scenarios.read_record, write("b.nc", bytes(content)))


def test_a_file_that_crashes_the_trial_is_refused(table, write, refusal, monkeypatch):
    crash = write("crash.py", "import os; print('started', flush=True); os._exit(139)")
    monkeypatch.setattr(guard.trial_read, "__file__", str(crash))
    assert "hangs or crashes" in refusal(scenarios.read_record, table)
    assert "hangs or crashes" in refusal(read_map, str(table), 3396e3)


def test_a_whole_file_is_tried_once_and_ours_never(table, tmp_path, monkeypatch):
    tried, trial = [], guard._fault_on_trial
    monkeypatch.setattr(guard, "_fault_on_trial", lambda path: tried.append(path) or trial(path))
    scenarios.read_record(table).save(tmp_path / "record.nc")
    for path in (table, tmp_path / "record.nc"):
        assert scenarios.read_record(path).streams["imu"].data["acceleration"][:, 0].tolist() == [-1.0, -2.0]
    assert tried == [table]


@pytest.mark.parametrize("python", [None, os.devnull])
def test_a_trial_that_cannot_start_does_not_condemn_the_file(table, monkeypatch, python):
    monkeypatch.setattr(sys, "executable", python)
    assert list(scenarios.read_record(table).streams) == ["imu"]


def test_a_user_block_a_cycle_of_links_and_a_vast_empty_array_pass_the_trial(tmp_path):
    with h5py.File(path := tmp_path / "odd.mat", "w", userblock_size=512) as file:
        file["group/text"], file["group/back"] = np.array(["a", "b"], h5py.string_dtype()), file["/"]
        file["nowhere"] = h5py.SoftLink("/absent")
        file.create_dataset("vast", (10**12,), float, chunks=(1000,))
    guard.check_undamaged(path)
    assert len(guard._passed) == 1
