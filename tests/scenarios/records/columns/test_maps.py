"""Raw counts, Celsius, chosen rows, and an attitude in its several forms."""

import numpy as np
import pandas as pd
import pytest

from scenarios import read_record

AXIAL = {"time [s]": [0.0, 1.0], "accel_axial [m/s2]": [1.0, 2.0]}
COUNTS = pd.DataFrame({"time [s]": [0, 1, 2], "AX [counts]": [100, 200, -9999]})


def axial(*tables, **keys):
    return -read_record(*tables, **keys).streams["imu"].data["acceleration"][:, 0]


@pytest.mark.parametrize(
    ("entry", "expected"),
    [
        ({"column": "AX", "scale": 0.0478, "unit": "m/s2"}, [4.78, 9.56]),
        ({"column": "-AX [g]", "scale": 0.01, "offset": -3}, [2 * 9.80665, 9.80665]),
        ({"column": "AX", "polynomial": [1, 0.5, 0.001], "unit": "m s-2"}, [61.0, 141.0]),
    ],
)
def test_counts_are_calibrated_after_their_fills_are_masked(entry, expected):
    found = axial(COUNTS, columns={"accel_axial": entry}, fill=-9999)
    assert found == pytest.approx([*expected, np.nan], nan_ok=True)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"columns": {"accel_axial": "AX"}}, 'accel_axial = { column = "ax", scale = 0.05, unit = "m/s2" }'),
        ({"columns": {"accel_axial": "AX [0.0478 m/s2]"}}, "needs a calibration"),
        ({"scale": 0.0478}, "record.scale: this belongs to one column"),
        (
            {"columns": {"accel_x": {"column": "AX", "scal": 2}}},
            "accel_x.scal: there is no such key. Did you mean 'scale'",
        ),
        ({"columns": {"accel_x": {"column": "AX", "scale": 0}}}, "one value for every count"),
        ({"columns": {"accel_x": {"column": "AX", "scale": 2, "polynomial": [0, 1]}}}, "either polynomial"),
        (
            {"columns": {"accel_x": {"column": "AX [g]", "polynomial": [0, 1e308, -1e308]}}},
            "Check the calibration",
        ),
        ({"columns": {"time": {"column": "time", "scale": -1}}}, "a scale above zero"),
        ({"where": {"mode": 1}}, "no column 'mode'"),
        ({"where": {"AX": 1}}, "leaves no row, once 'ax' must be 1. That column has '100', '200'"),
        ({"attitude": {"euler": ["a", "b", "c"]}}, "which axes"),
        (
            {"attitude": {"euler": ["a", "b", "c"], "axes": "planet", "sequence": "ZZX"}},
            "three axes in capitals",
        ),
        ({"attitude": {"axes": "ned"}}, "record.attitude.axes"),
    ],
)
def test_a_wrong_key_is_refused_with_its_cure(refusal, keys, message):
    assert message in refusal(lambda: read_record(COUNTS, **keys))


@pytest.mark.parametrize(
    ("unit", "value"),
    [("°C", -40), ("degC", -40), ("C", -40), ("degrees Celsius", -40), ("℉", -40), ("K", 233.15)],
)
def test_minus_forty_is_one_temperature(unit, value):
    record = read_record(pd.DataFrame(AXIAL | {f"air_temperature [{unit}]": [value] * 2}))
    assert record.streams["thermometer"].data["air_temperature"] == pytest.approx(233.15)


def test_rows_are_chosen_by_number_or_by_text_and_keep_their_lines(write, refusal):
    text = "time [s];id;n;accel_axial [m/s2]\n0;A;0,0;1,5\n0;gps;1;none\n1;a ;00;2,5\n2;B;0;x\n"
    path = write("log.csv", text)
    assert axial(path, where={"id": "A"}).tolist() == [1.5, 2.5]
    assert axial(path, where={"n": 0, "id": ["a", "gps"]}).tolist() == [1.5, 2.5]
    assert "line 5" in refusal(lambda: read_record(path, where={"n": 0}))


def interleaved(second):
    time = np.repeat(np.arange(400) / 32.0, 2) + np.tile([0.0, 0.004], 400)
    values = 50.0 + time + np.random.default_rng(1).normal(0.0, 0.02, 800) + np.tile([0.0, second], 400)
    return pd.DataFrame({"time [s]": time, "accel_axial [m/s2]": values, "I": np.tile([0, 1], 400)})


def test_two_interleaved_imus_are_never_read_as_one(write, refusal):
    both = interleaved(0.5)
    assert 'where = { i = "0" }' in refusal(read_record, both)
    assert "come in pairs" in refusal(read_record, both.drop(columns="I"))
    assert len(axial(interleaved(0.0))) == 800  # one sensor, with a frame counter
    path = write("both.csv", both.to_csv(index=False))
    record = read_record(tables={name: {"file": path, "where": {"I": n}} for n, name in enumerate("ab")})
    assert record.streams["b"].time == pytest.approx(record.streams["a"].time + 0.004)


ROOT = 0.5**0.5
# A yaw of 90 degrees and then a roll of 90: body x to y, y to z, and z to x.
FORMS = [
    ({"euler": ["a [deg]", "b [deg]", "c [deg]"], "axes": "planet"}, [90, 0, 90]),
    ({"euler": ["a [deg]", "b [deg]", "c [deg]"], "axes": "planet", "sequence": "XYZ"}, [90, 90, 0]),
    ({"quaternion": list("abcd"), "scalar": "last", "inverse": True}, [-0.5, -0.5, -0.5, 0.5]),
    ({"matrix": list("abcdefghi")}, [0, 0, 1, 1, 0, 0, 0, 1, 0]),
    ({"quaternion": list("abcd"), "to_planet": [[0, -1, 0], [1, 0, 0], [0, 0, 1]]}, [ROOT, ROOT, 0, 0]),
]


@pytest.mark.parametrize(("attitude", "row"), FORMS)
def test_every_form_of_an_attitude_gives_one_quaternion(attitude, row):
    table = pd.DataFrame(
        AXIAL | {name: [value, np.nan] for name, value in zip("abcdefghi", row, strict=False)}
    )
    (stream,) = read_record(table, attitude=attitude).holding("quaternion").values()
    parts = stream.data["quaternion"]
    assert parts[0] * np.sign(parts[0, 0]) == pytest.approx([0.5] * 4)
    assert stream.time.tolist() == [0.0]


def test_a_mirror_is_no_attitude(refusal):
    table = pd.DataFrame(AXIAL | dict(zip("abcdefghi", -np.eye(3).ravel(), strict=True)))
    assert "is no rotation" in refusal(lambda: read_record(table, attitude={"matrix": list("abcdefghi")}))


@pytest.mark.parametrize("names", [("yaw [deg]", "pitch [deg]", "roll [deg]"), ("q0", "q1", "q2", "q3")])
def test_an_attitude_that_is_passed_over_is_named(names):
    (remark,) = read_record(pd.DataFrame(AXIAL | dict.fromkeys(names, 0.5))).remarks
    assert names[1].partition(" ")[0] in remark.text
    assert not remark.cause
