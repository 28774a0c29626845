import numpy as np
import pandas as pd
import pytest
import xarray as xr

import scenarios
from scenarios import read_record


@pytest.fixture
def timed(write):
    def timed(heading, *cells, **keys):
        return read_record(
            write("t.csv", "\n".join([f"{heading};accel_x [g]", *(f"{c};0" for c in cells)])), **keys
        )

    return timed


@pytest.mark.parametrize(
    ("heading", "cells", "epoch"),
    [
        ("time [ns]", ("1700000000000000001", "1700000000000000004"), "1700000000"),
        ("time [s]", ("1700000000,000000001", "1700000000,000000004"), "1700000000"),
        ("time [s]", ("1.700000000000000001D9", "1700000000.000000004"), 1700000000),
        ("UTC", ("2023-11-14T22:13:20.000000001Z", "2023-318T22:13:20.000000004"), "2023-11-14 22:13:20"),
        (
            "time",
            ("2023-11-14T23:13:20.000000001+01:00", "2023-11-14T18:43:20.000000004-03:30"),
            "2023-318T22:13:20",
        ),
        ("time [ns since 2023-11-14 22:13:19]", ("1000000001", "1000000004"), "2023-11-14T22:13:20"),
    ],
)
def test_a_nanosecond_survives_on_any_clock(timed, heading, cells, epoch):
    assert timed(heading, *cells, epoch=epoch).streams["imu"].time == pytest.approx([1e-9, 4e-9], abs=1e-15)


def test_without_an_epoch_the_whole_seconds_are_kept_apart_and_stored(timed, tmp_path):
    timed("time [ns]", "1700000000250000001", "1700000000250000004").save(tmp_path / "record.nc")
    record = read_record(tmp_path / "record.nc")
    entry = record.entry_time(scenarios.load("pathfinder", {"entry.time_s": 1700000000.1}))
    assert record.streams["imu"].time - entry == pytest.approx([0.150000001, 0.150000004], abs=1e-15)


def test_ticks_are_no_decimals(timed):
    record = timed("sclk", "1/100.128", "1/101:64", "102-0", clock_ticks=256)
    assert record.streams["imu"].time.tolist() == [100.5, 101.25, 102.0]


def test_dates_and_durations_in_arrays_keep_their_nanoseconds():
    steps = np.array([1, 4], dtype="timedelta64[ns]")
    dated = pd.DatetimeIndex(np.datetime64("2023-11-14T22:13:20") + steps, tz="UTC").tz_convert("Asia/Tokyo")
    for given in (
        pd.DataFrame({"accel_x [g]": [0, 0]}, dated),
        xr.Dataset({"accel_x": ("time", [0, 0], {"units": "g"})}, {"time": steps}),
    ):
        time = read_record(given, epoch="2023-11-14T22:13:20").streams["imu"].time
        assert time == pytest.approx([1e-9, 4e-9], abs=1e-15)


def test_each_table_may_have_a_clock_of_its_own(write):
    write("a.csv", "sclk,accel_x [g]\n5000000.5,0\n")
    write("b.csv", "utc,doppler [m/s]\n1997-07-04T16:52:00,7\n")
    layout = """
        [record]
        epoch = 5000000
        events.parachute = 5000171.4
        tables.imu.file = "a.csv"
        tables.dsn = { file = "b.csv", epoch = 1997-07-04T16:51:50.5Z }
    """
    record = read_record(write("flight.toml", layout))
    assert [record.streams[name].time[0] for name in ("imu", "dsn")] == [0.5, 9.5]
    assert record.events == {"parachute": pytest.approx(171.4, abs=1e-12)}


@pytest.mark.parametrize(
    ("heading", "cells", "keys", "message"),
    [
        ("time", ("0", "1"), {}, "column 'time' has no unit"),
        ("time [sol]", ("0", "1"), {}, "'sol' is no time"),
        ("time [s]", ("0", ""), {}, "line 3: time: the cell is empty"),
        ("time [s]", ("1e300", "1"), {}, "line 2: time: '1e300' is too large"),
        ("utc", ("2016-12-31T23:59:59",), {}, "needs a zero"),
        ("utc", ("2016-12-31T23:59:59",), {"epoch": 5}, "needs a zero"),
        (
            "utc",
            ("2016-12-31T23:59:59", "2016-12-31T23:59:60.5"),
            {},
            "line 3: utc: '2016-12-31T23:59:60.5' is a leap",
        ),
        ("utc", ("2016-13-31T23:59:59",), {}, "is no UTC time"),
        ("utc", ("2015-366T23:59:59",), {}, "is no UTC time"),
        ("sclk", ("100:64",), {}, "record.clock_ticks"),
        ("sclk", ("100.300",), {"clock_ticks": 256}, "more ticks than a second's 256"),
        ("sclk", ("100.068", "100.1"), {"clock_ticks": 256}, "have lost their last zeros"),
        ("sclk", ("100.068",), {"clock_ticks": 256, "epoch": 100.200}, "Quote it."),
        ("time [s]", (*range(30), -1, 31), {"fill": -1}, "line 32: the time is a fill value"),
        ("time [s]", ("0",), {"epoch": "noon"}, "record.epoch: 'noon' is not a number"),
    ],
)
def test_a_faulty_time_is_refused(timed, heading, cells, keys, message):
    with pytest.raises(scenarios.InputError) as caught:
        timed(heading, *cells, **keys)
    assert message in str(caught.value)


def test_ticks_are_kept_in_an_archive_s_text_refused_in_floats_and_not_lent_to_another_clock(
    write_pds3, write, tmp_path
):
    counts = ("SCLK", "%s", ["100.068", "100.100"], {"DATA_TYPE": "CHARACTER"})
    label = write_pds3(tmp_path / "imu.lbl", [counts, ("ACCEL_X", "%d", [1, 1], {"UNIT": "GRAVITY"})])
    radar = write("radar.csv", "time [s],range [m]\n9.25,1\n9.5,1\n")
    tables = {"imu": {"file": label}, "radar": {"file": radar, "epoch": 0}}
    streams = read_record(tables=tables, clock_ticks=256, epoch=100).streams
    assert [streams[name].time.tolist() for name in tables] == [[68 / 256, 100 / 256], [9.25, 9.5]]
    with pytest.raises(scenarios.InputError, match="lost their last zeros"):
        read_record(pd.DataFrame({"sclk": [100.1], "accel_x [g]": [0]}), clock_ticks=256)
