"""Counters that wrap, and single bad tags, as the tables' reader mends them."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import scenarios
from scenarios import InputError, read_record
from scenarios.records.wraps import find_wraps

MS = 1204 + 250 * np.arange(840)


def table(ticks, unit="ms", column="accel_axial [m/s2]"):
    return pd.DataFrame({f"time [{unit}]": ticks, column: np.sqrt(np.arange(len(ticks)))})


def times(*tables, sensor="imu", **keys):
    return read_record(*tables, **keys).streams[sensor].time


@given(bits=st.integers(10, 40), unit=st.sampled_from(["ms", "us"]), signed=st.booleans(), data=st.data())
def test_a_counter_of_any_width_is_unwrapped(bits, unit, signed, data):
    step, before = data.draw(st.integers(5, 20)), data.draw(st.integers(10, 40))
    lowest = -(2 ** (bits - 1)) * signed
    ticks = lowest + 2**bits + step * np.arange(-before, 400) + 3
    record = read_record(table((ticks - lowest) % 2**bits + lowest, unit))
    time = record.streams["imu"].time
    assert time - time[0] == pytest.approx((ticks - ticks[0]) * {"ms": 1e-3, "us": 1e-6}[unit], abs=1e-6)
    assert f"wraps at 2^{bits} {unit}" in record.remarks[0].text


def test_seconds_of_the_day_run_on_past_midnight():
    assert times(table((86390 + np.arange(30)) % 86400, "s")).tolist() == list(range(86390, 86420))


def test_a_counter_of_the_user_s_own_ticks_is_unwrapped():
    ticks = 60000 + 328 * np.arange(900)
    line = {"column": "time", "scale": 2.0**-15, "unit": "s"}
    assert times(table(ticks % 2**16, "counts"), columns={"time": line}) == pytest.approx(ticks / 2**15)


def test_an_unusual_range_is_refused_until_it_is_given(refusal):
    assert "wraps_at" in refusal(read_record, table(MS % 50_100))
    assert times(table(MS % 50_100), wraps_at=50_100) == pytest.approx(MS / 1e3)
    assert "goes back" in refusal(lambda: read_record(table(MS % 2**16), wraps_at=False))
    assert "span more than wraps_at" in refusal(lambda: read_record(table(MS), wraps_at=1000))


@pytest.mark.parametrize("order", [(0, 1, 2), (2, 0, 1), (1, 2, 0)])
@pytest.mark.parametrize(("bits", "cuts"), [(16, [300, 700]), (32, [400, 600])])
def test_files_are_joined_across_a_wrap_in_any_order(order, bits, cuts):
    ticks = MS if bits == 16 else 2**32 + 1000 * (MS - MS[400] + 100)
    whole = table(ticks % 2**bits, "ms" if bits == 16 else "us")
    parts = [whole.iloc[rows] for rows in np.split(np.arange(len(MS)), cuts)]
    time = np.sort(times(*(parts[n] for n in order)))
    assert time - time[0] == pytest.approx((MS - MS[0]) / 1e3)


def test_halves_that_end_at_a_round_time_are_no_wrap():
    time = np.arange(1000) / 10
    assert find_wraps(np.roll(time, 500)) is find_wraps(np.tile(time, 2)) is None
    assert not read_record(table(time[500:], "s"), table(time[:500], "s")).remarks


def test_another_sensor_s_file_takes_the_cycle_of_the_flight(refusal):
    radar = table(1000 * np.arange(60_000, 90_000, 100), "us", "radar_range [m]")
    imu = table((2**32 + 1000 * (MS - 100_000)) % 2**32, "us")
    assert times(imu, radar, sensor="radar")[0] == pytest.approx(2**32 / 1e6 + 60.0)
    short = table(np.arange(20_000, 30_000, 100), "ms", "radar_range [m]")
    assert "fits more than one of its cycles" in refusal(read_record, table(MS % 2**16), short)


def test_an_epoch_may_be_a_count_from_after_the_wrap():
    imu = table((2**32 + 1000 * (MS - 21_204)) % 2**32, "us")
    assert times(imu, epoch="18.8")[0] == pytest.approx(-38.8)


def test_a_long_gap_on_a_short_counter_is_suspect():
    record = read_record(table(np.delete(MS, slice(300, 360)) % 2**16))
    assert [remark.suspect for remark in record.remarks] == [True, False]


@pytest.mark.parametrize("wrong", [1024_000, -7_100, 2**15, 4e12])
@pytest.mark.parametrize("period", [2**16, 2**62])
def test_one_corrupt_tag_goes_back_between_its_neighbours(wrong, period):
    ticks = MS % period
    ticks[378] += wrong
    record = read_record(table(ticks))
    assert record.streams["imu"].time == pytest.approx(MS / 1e3)
    assert "row 379" in record.remarks[-1].text


@pytest.mark.parametrize(("row", "wrong"), [(0, 4e12), (0, -1e6), (-1, 1e6)])
def test_a_corrupt_tag_at_either_end_is_left_out(row, wrong):
    ticks = MS.copy()
    ticks[row] += wrong
    record = read_record(table(ticks))
    assert record.streams["imu"].time == pytest.approx(np.delete(MS, row) / 1e3)
    assert "left out" in record.remarks[0].text


@pytest.mark.parametrize("tags", [(0, 25, 25, 75, 100), (0, 25, 75, 75, 100)])
def test_a_duplicate_tag_takes_the_empty_place_beside_it(tags):
    assert times(table(tags)) == pytest.approx([0.0, 0.025, 0.05, 0.075, 0.1])


def test_a_row_that_is_only_out_of_order_keeps_its_tag():
    order = np.insert(np.delete(np.arange(len(MS)), 100), 500, 100)
    record = read_record(table(MS).iloc[order])
    assert (record.remarks, record.streams["imu"].time.tolist()) == ((), (MS[order] / 1e3).tolist())


def test_what_was_mended_survives_saving_and_export(tmp_path):
    record = read_record(table(MS % 2**16))
    record.save(tmp_path / "record.nc")
    exported = scenarios.export_record(record, tmp_path)
    assert (
        read_record(tmp_path / "record.nc").remarks == read_record(exported).remarks == record.remarks != ()
    )


TAGS = st.one_of(
    st.from_regex(r"[+-]?(\d{1,2}/)?\d{1,22}([.:,-]\d{0,14})?([eEdD][+-]?\d{1,9})?", fullmatch=True),
    st.from_regex(
        r"\d{4}-(\d\d-\d\d|\d{3})([T ]\d\d:\d\d(:\d\d(\.\d*)?)?)?(Z|[+-]\d\d:?\d\d)?", fullmatch=True
    ),
    st.integers(0, 300).map(str),
    st.text(max_size=5),
)


@settings(max_examples=200)
@given(
    tags=st.lists(TAGS, min_size=1, max_size=4),
    places=st.lists(st.integers(0, 59), min_size=4, max_size=4),
    count=st.sampled_from([1, 2, 7, 60]),
    unit=st.sampled_from(["s", "ms", "ns", "day", "utc", "s since 1997-07-04", "counts"]),
    keys=st.fixed_dictionaries(
        {},
        optional={
            "epoch": TAGS,
            "clock_ticks": st.just(256),
            "wraps_at": st.sampled_from([1e-300, 256, 1e300]),
        },
    ),
)
def test_any_tags_give_finite_times_or_our_own_error(tags, places, count, unit, keys):
    cells = [str(10 * row % 256) for row in range(count)]
    for place, tag in zip(places, tags, strict=False):
        cells[place % count] = tag
    try:
        outcome = np.isfinite(times(table(cells, unit), **keys)).all()
    except InputError as error:
        outcome = str(error).endswith((".", "?"))
    assert outcome
