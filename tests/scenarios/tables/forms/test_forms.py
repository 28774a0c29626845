"""What holds for every form of file."""

import random

import numpy as np
import pytest

from scenarios import InputError, read_record
from scenarios.records.columns.sources import tables_in

SINGLE = ["gz", "bz2", "xz", "parquet"]
WITH_PARTS = ["zip", "xlsx", "xls", "v6.mat", "v7.mat", "v73.mat", "h5", "nc"]
IMU = {"time": ("ms", [0.0, 500.0, 1000.0]), "accel_x": ("km/s2", [1.125, np.nan, -2.5])}
LATER = {"time": ("s", [2.0, 3.0]), "accel_x": ("m/s2", [7.0, 8.0])}
RADAR = {"time": ("s", [0.0, 1.0]), "radar_range": ("km", [2.0, 1.0])}
POWER = {"time": ("s", [0.0, 1.0]), "battery": ("1", [0.9, 0.8])}


def axial(record):
    return record.streams["imu"].data["acceleration"][:, 0]


@pytest.mark.parametrize("suffix", SINGLE + WITH_PARTS)
def test_a_table_has_its_values_units_and_gaps_whatever_the_file_s_name(save, suffix):
    path = save(suffix, imu=IMU)
    record = read_record(path := path.rename(path.with_name("log.dat")))
    assert record.streams["imu"].time.tolist() == [0.0, 0.5, 1.0]
    np.testing.assert_array_equal(axial(record), [1125.0, np.nan, -2500.0])
    (table,) = tables_in(path)
    assert {("time", "ms"), ("accel_x", "km/s2")} <= set(table.headings)


@pytest.mark.parametrize("suffix", WITH_PARTS)
def test_each_sensor_s_part_is_read_a_rival_must_be_chosen_and_the_rest_is_named(save, refusal, suffix):
    path = save(suffix, first=IMU, second=LATER, radar=RADAR, power=POWER)
    assert "accel_x is in each of 'first', 'second'. Say which to read" in refusal(read_record, path)
    assert axial(read_record(path, within="Second")).tolist() == [7.0, 8.0]
    record = read_record(path, within=["first", "sec*", "radar", "power"])
    assert record.streams["imu"].time.tolist() == [0.0, 0.5, 1.0, 2.0, 3.0]
    assert record.streams["radar"].data["range"].tolist() == [2000.0, 1000.0]
    assert record.source.endswith(f"; passed over: {path.name}[power]")
    with pytest.raises(InputError, match=r"no part 'third'. For `within`, choose from: .*'radar'"):
        read_record(path, within="third")


def test_a_listed_table_chooses_its_own_sheet(save, write):
    save("xlsx", a=IMU, b=LATER)
    tables = (
        f'[record.tables.{name}]\nfile = "flight.xlsx"\nwithin = "{own}"\n' for name, own in ("xa", "yb")
    )
    streams = read_record(write("flight.toml", "".join(tables))).streams
    assert (len(streams["x"].time), len(streams["y"].time)) == (3, 2)
    with pytest.raises(InputError, match="Name it in `within`"):
        read_record(sheet="a")


@pytest.mark.parametrize("suffix", SINGLE + WITH_PARTS)
def test_a_file_that_is_cut_off_is_refused(save, refusal, suffix):
    path = save(suffix, imu=IMU)
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 2 // 3])
    assert "cut off or damaged" in refusal(read_record, path)


@pytest.mark.parametrize("suffix", [*SINGLE, "zip", "xlsx", "xls", "v6.mat", "v7.mat"])
def test_changed_bytes_end_in_a_record_or_a_refusal_and_never_in_other_values_under_a_checksum(save, suffix):
    path, draws, refused = save(suffix, imu=IMU), random.Random(suffix), 0
    whole = path.read_bytes()
    for _ in range(40):
        changed = bytearray(whole)
        changed[draws.randrange(len(whole))] ^= 1 << draws.randrange(8)
        path.write_bytes(changed)
        try:
            values = axial(read_record(path))
        except InputError:
            refused += 1
            continue
        if suffix not in ("xls", "v6.mat", "parquet"):  # these have none, or none over their headers
            np.testing.assert_array_equal(values, [1125.0, np.nan, -2500.0])
    assert refused


@pytest.mark.parametrize(
    ("start", "message"),
    [
        (b"\x93NUMPY\1\0", "NumPy files are not read"),
        (b"\x28\xb5\x2f\xfd", "Zstandard"),
        (b"a" * 257 + b"ustar\0", "tar"),
    ],
)
def test_a_form_that_is_not_read_is_named(write, refusal, start, message):
    assert message in refusal(read_record, write("imu.dat", start))


def test_the_manual_s_example_reads_its_sheet_and_its_struct(save, write, examples):
    book = save("xlsx", **{"Flight 1": IMU, "Flight 2": LATER})
    radar = save("v7.mat", altimeter={"t": ("", [0.0, 500.0]), "h": ("", [1000.0, 500.0])})
    book.rename(book.with_name("drop-tests.xlsx"))
    radar.rename(radar.with_name("radar.mat"))
    (text,) = (own for own in examples("how-to/read-your-tables.md", "toml") if "within" in own)
    record = read_record(write("flight.toml", text))
    assert axial(record).tolist() == [7.0, 8.0]
    assert record.streams["radar"].data["range"].tolist() == [304.8, 152.4]
