"""A file that we wrote is read as it was written, or refused."""

import hashlib
import shutil

import h5py
import numpy as np
import pytest
import xarray as xr

import scenarios
from scenarios.datasets.checksum import LENGTH, verify_checksum


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    imu = scenarios.Stream(np.arange(50.0), {"acceleration": np.linspace(-9.0, -1.0, 150).reshape(50, 3)})
    path = tmp_path_factory.mktemp("saved") / "record.nc"
    scenarios.Record({"imu": imu}, events={"parachute": 228.0}, source="A test").save(path)
    return path


def test_the_last_line_is_the_sha256_of_the_rest(saved):
    content = saved.read_bytes()
    assert content[-82:].decode() == f"\nedlrecon sha256 {hashlib.sha256(content[:-82]).hexdigest()}\n"
    assert verify_checksum(saved)


def test_a_changed_byte_is_refused_wherever_it_is(saved, write, refusal):
    whole = saved.read_bytes()
    ends = [*range(64), *range(len(whole) - LENGTH - 1, len(whole))]
    for place in (*ends, whole.index(b"228.0"), *np.random.default_rng(0).integers(len(whole), size=200)):
        content = bytearray(whole)
        content[place] ^= 1
        assert "match the checksum" in refusal(scenarios.read_record, write("b.nc", bytes(content))), place


def test_a_zeroed_sector_is_refused_even_if_it_held_the_checksum(saved, write, refusal):
    whole = saved.read_bytes()
    for start in range(0, len(whole), 512):
        content = whole[:start] + bytes(len(whole[start : start + 512])) + whole[start + 512 :]
        if content != whole:
            assert "match the checksum" in refusal(scenarios.read_record, write("b.nc", content)), start


def test_other_readers_see_no_trace_of_the_checksum(saved):
    found = xr.load_dataset(saved)
    for name in ("Conventions", "title", "history"):
        del found.attrs[name]
    xr.testing.assert_identical(found, scenarios.read_record(saved).to_dataset())


def test_a_copy_that_was_edited_in_xarray_is_read_with_its_edits(saved, tmp_path):
    dataset = xr.load_dataset(saved).isel(imu_time=slice(10)).assign_attrs(events='{"parachute": 5.0}')
    dataset.imu_acceleration[0, 0] = -7.0
    dataset.to_netcdf(tmp_path / "edited.nc")
    record = scenarios.read_record(tmp_path / "edited.nc")
    assert (record.streams["imu"].data["acceleration"][0, 0], record.events) == (-7.0, {"parachute": 5.0})


def test_a_file_that_was_edited_in_place_is_read_with_its_edits(saved, tmp_path):
    with h5py.File(path := shutil.copy(saved, tmp_path), "r+") as file:
        file["imu_acceleration"][0, 0] = -7.0
    assert scenarios.read_record(path).streams["imu"].data["acceleration"][0, 0] == -7.0
