"""Each log here has one known fault, or known names."""

import tomllib

import numpy as np
import pandas as pd
import pytest

import scenarios
from validation.inspection.guesses import guessed_column
from validation.inspection.survey import surveys_of

TIME = np.arange(4000) / 100.0
PULSE = 100.0 * np.exp(-(((TIME - 20.0) / 6.0) ** 2)) + np.random.default_rng(0).normal(0.0, 0.01, len(TIME))


@pytest.fixture
def log(tmp_path):
    def write(columns, name="log.csv"):
        pd.DataFrame(columns).to_csv(tmp_path / name, index=False)
        return tmp_path / name

    return write


@pytest.mark.parametrize(
    ("name", "ours"),
    [
        ("ax", "accel_x"),
        ("imu.accel_z", "accel_z"),
        ("calib_y_axis_acceleration", "accel_y"),
        ("gy", "gyro_y"),
        ("data_delta_vel[3]", "delta_velocity_z"),
        ("gps_lat", "gnss_latitude"),
        ("p", "static_pressure"),
        ("accel_x_bias", ""),
        ("max", ""),
        ("altitude", ""),
    ],
)
def test_a_column_is_guessed_from_its_name(name, ours):
    assert guessed_column(name, []) == ours


def test_the_rate_a_gap_and_a_wrap_are_found(log):
    kept = np.r_[:1000, 1050:4000]
    (survey,) = surveys_of(log({"t [ms]": (10 * kept + 50_000) % 2**16, "ax [g]": PULSE[kept]}))
    rate, gap, wrap = survey.clock.notes
    assert rate == "100.0 Hz"
    assert gap.startswith("1 gap of 50 samples in all, the longest from 9.990 to 10.500 s")
    assert wrap == "wraps at 2^16 ms, at line 1506"


def test_a_plateau_a_placeholder_and_text_are_named(log):
    columns = {
        "time [s]": TIME,
        "a": PULSE.clip(None, 70.0),
        "b": np.where(TIME < 5.0, 0.0, 900.0 - TIME + 1e-3 * PULSE),
    }
    (survey,) = surveys_of(log(columns | {"state": "armed"}))
    assert survey.columns[1].notes[0].startswith("a plateau at 70.00")
    assert survey.columns[2].notes == ["500 rows hold a placeholder, 0"]
    assert survey.columns[3].notes == ["text"]


def test_the_draft_reads_the_log_once_its_units_are_given(edlrecon, log, tmp_path):
    imu = log(
        {"stamp_us": 10**4 * np.arange(4000), "id": [0, 1] * 2000, "AX": -PULSE, "volts": 3.3}, "My IMU.csv"
    )
    ran = edlrecon("inspect {0} --out {1}", imu, out := tmp_path / "seen")
    assert ran.code == 0
    assert "passed over" in next(line for line in ran.out.splitlines() if line.startswith("volts"))
    assert "<img" in (out / "report.html").read_text()
    with pytest.raises(scenarios.InputError, match="'unit' is no acceleration"):
        scenarios.read_record(draft := out / "record.toml")
    draft.write_text(draft.read_text().replace("UNIT", "m/s2"))
    (stream,) = scenarios.read_record(draft).streams.values()
    assert stream.time == pytest.approx(TIME[::2])
    assert stream.data["acceleration"][:, 0] == pytest.approx(-PULSE[::2])


def test_an_exported_record_is_drafted_as_it_stands(edlrecon, chain, tmp_path):
    record = scenarios.read_record(chain[0] / "record.nc")
    scenarios.export_record(record, tmp_path)
    files = sorted(tmp_path.glob("*.csv"))
    ran = edlrecon(
        "inspect --out {0} " + " ".join(f"{{{n + 1}}}" for n in range(len(files))), tmp_path / "o", *files
    )
    assert "guessed" not in ran.out
    assert scenarios.read_record(tmp_path / "o/record.toml").streams.keys() == record.streams.keys()


def test_a_user_s_text_stays_text_in_the_draft_and_the_report(edlrecon, log, tmp_path):
    path = log({"utc": [f"2020-01-01T00:00:{n:02}" for n in range(30)], "<b>$\\ ax [g]": PULSE[:30]})
    assert edlrecon("inspect {0} --out {1}", path, tmp_path / "o").code == 0
    assert "<b>" not in (tmp_path / "o/report.html").read_text()
    assert tomllib.loads((tmp_path / "o/record.toml").read_text())["record"]["epoch"].startswith(
        "2020-01-01T00:00:00"
    )
    assert len(scenarios.read_record(tmp_path / "o/record.toml").streams["log"].time) == 30


def test_a_table_that_is_refused_points_to_inspect(edlrecon, log, tmp_path):
    ran = edlrecon("reconstruct pathfinder {0} --out {1}", log({"a": TIME, "b": PULSE}), tmp_path / "o")
    assert ran.code == 2
    assert "edlrecon inspect" in ran.err
