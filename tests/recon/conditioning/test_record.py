"""Whole flights from faulty logs: the right result, with what was mended in the edits and the health."""

import warnings
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.transform import Rotation

import recon
import scenarios
from recon.common.findings import Notes
from recon.conditioning.imu.conditioned import _screen, _signal
from recon.conditioning.record import condition_record
from recon.conditioning.signals.edits import Edit
from recon.conditioning.signals.samples import tidy
from recon.conditioning.tags import with_mended_tags
from scenarios import InputError, Record, Stream, read_record

SLOW_PHOENIX = {"sensors.imu.rate_hz": 50.0}


def solved(scenario, record, method="auto"):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", recon.ReconstructionWarning)
        return recon.reconstruct(scenario, record, method=method)


def flagged(estimate, edit):
    return np.count_nonzero(estimate.accel_edit.values[:, 0] & np.uint16(edit))


def sigmas_off(estimate, expected, name, time=150.0):
    own = estimate.sel(time=time)
    return abs(float((own[name] - expected[name].sel(time=time)) / own[f"{name}_sigma"]))


@pytest.fixture(scope="module")
def pathfinder():
    """The real flight's times and decelerations, their table, and its estimate."""
    imu = scenarios.flight_record("pathfinder").streams["imu"]
    time, drag = imu.time, -imu.data["acceleration"][:, 0]

    def table(time=time, drag=drag, unit="s"):
        return pd.DataFrame(
            {f"time [{unit}]": time, "accel_axial [m/s2]": drag, "filled": imu.data["filled"]}
        )

    return time, drag, table, solved("pathfinder", read_record(table()))


def test_late_increments_give_the_clean_flight(flight):
    case = flight("phoenix", SLOW_PHOENIX)
    latency = np.minimum(
        np.random.default_rng(1).exponential(0.003, len(case.record.streams["imu"].time)), 0.018
    )
    estimate = case.with_stream("imu", lambda time, data: (time + latency, data)).estimate("inertial")
    assert sigmas_off(estimate, case.estimate("inertial"), "altitude", 220.0) < 0.05
    assert (estimate.attrs["health"], flagged(estimate, Edit.GAP)) == ("repaired", 0)
    assert flagged(estimate, Edit.RETIMED) > 0.9 * len(latency)


def test_summed_increments_give_the_clean_flight(flight):
    def summed(time, data):
        rows = np.arange(6000, 12000, 137)
        for values in data.values():
            values[rows + 1] += values[rows]
        return np.delete(time, rows), {key: np.delete(own, rows, axis=0) for key, own in data.items()}

    case = flight("phoenix", SLOW_PHOENIX)
    estimate = case.with_stream("imu", summed).estimate("inertial")
    assert sigmas_off(estimate, case.estimate("inertial"), "altitude", 220.0) < 0.05
    assert (estimate.attrs["health"], flagged(estimate, Edit.SUMMED)) == ("repaired", 88)


def test_bunched_tags_give_the_clean_profile(pathfinder):
    time, _, table, expected = pathfinder
    read = np.ceil(time / 0.5)
    estimate = solved(
        "pathfinder",
        read_record(table(0.5 * read + 1e-4 * (np.arange(len(time)) - np.searchsorted(read, read)))),
    )
    assert sigmas_off(estimate, expected, "density") < 0.1
    assert float(estimate.deceleration.max()) == pytest.approx(float(expected.deceleration.max()), rel=1e-3)
    assert "late, jittered or bunched" in estimate.attrs["warnings"]


def test_what_the_reader_mended_shows_in_the_edits_and_the_findings(pathfinder):
    time, _, table, expected = pathfinder
    ticks = np.round(1e6 * (time - 100.0)) % 2**32
    ticks[3000] -= 1024e6
    estimate = solved("pathfinder", read_record(table(ticks, unit="us"), epoch="4194.967296"))
    assert sigmas_off(estimate, expected, "density") < 1e-3
    assert flagged(estimate, Edit.RETIMED) == np.count_nonzero(time >= 100.0) + 1
    assert {"a time counter that wraps", "single time tags of 'imu'"} < set(estimate.finding_cause.values)


def test_a_stream_from_python_has_its_bad_tags_mended_too(flight):
    def spoilt(time, data):
        time[3000] += 1024.0
        time[4000] = time[3999]

    case = flight("pathfinder")
    estimate = case.with_stream("imu", spoilt).estimate("drag")
    assert sigmas_off(estimate, case.estimate("drag"), "density") < 1e-3
    assert (estimate.attrs["health"], flagged(estimate, Edit.RETIMED)) == ("repaired", 2)


def test_a_file_that_lands_outside_the_flight_is_named(pathfinder):
    time, _, table, _ = pathfinder
    record = read_record(table()[time < 100.0], table(time - 5000.0)[time >= 100.0])
    text = solved("pathfinder", record).attrs["warnings"]
    assert f"{np.count_nonzero(time >= 100.0):,} of the 6,430 rows of 'imu', from -4900.0" in text


def test_a_noisy_plateau_is_bridged_within_its_sigma(pathfinder):
    _, drag, table, expected = pathfinder
    counts = np.random.default_rng(1).integers(-1, 2, len(drag))
    estimate = solved(
        "pathfinder", read_record(table(drag=np.where(drag > 137.3, 137.3 + 0.0478 * counts, drag)))
    )
    assert sigmas_off(estimate, expected, "speed") < 2.0
    assert flagged(estimate, Edit.SATURATED) >= np.count_nonzero(drag > 137.3)
    assert "flat top at -137.3 m/s2" in estimate.attrs["warnings"]


@pytest.mark.parametrize(
    "declared", [{}, {"sensors.imu.accelerometer.ranges_m_s2": [0.15673, 7.8363, 137.3]}]
)
def test_an_overflow_is_undone(pathfinder, declared):
    _, drag, table, expected = pathfinder
    record = read_record(table(drag=(drag + 137.3) % 274.6 - 137.3))
    estimate = solved(scenarios.load("pathfinder", declared), record)
    assert sigmas_off(estimate, expected, "speed") < 0.5
    assert flagged(estimate, Edit.OVERFLOWED) == np.count_nonzero(drag > 137.3)


@pytest.mark.parametrize("every", [1, 8])
def test_a_record_that_simply_ends_has_no_parachute(pathfinder, every):
    time, _, table, _ = pathfinder
    scenario = scenarios.load("pathfinder")
    for end in (*np.arange(90.0, 170.0, 10.0), 99.9, 171.0):
        rows = table()[(time <= end) & (np.arange(len(time)) % every == 0)]
        assert condition_record(scenario, read_record(rows)).imu.mortar is None


def test_a_radar_s_zeros_before_its_lock_are_left_out(flight):
    def with_zeros(time, data):
        early = np.arange(0.0, time[0] - 0.05, 0.1)
        return np.append(early, time), {key: np.append(0.0 * early, own) for key, own in data.items()}

    case = flight("phoenix", SLOW_PHOENIX)
    conditioned = case.with_stream("radar", with_zeros).conditioned
    for quantity, expected in case.conditioned.series["radar"].items():
        assert np.array_equal(conditioned.series["radar"][quantity], expected)
    assert conditioned.notes.health == "repaired"


def test_an_attitude_in_inertial_axes_gives_the_same_flight():
    scenario, record = scenarios.load("phoenix"), scenarios.flight_record("phoenix")
    time, data = record.streams["imu"].time, dict(record.streams["imu"].data)
    expected = solved(scenario, record, "inertial")
    turned = Rotation.from_rotvec(np.outer(time, [0.0, 0.0, scenario.planet.rotation_rad_s]))
    attitude = Rotation.from_quat(data.pop("quaternion"), scalar_first=True)

    def having(**more):
        return replace(record, streams={**record.streams, "imu": Stream(time, data | more)})

    inertial = having(inertial_quaternion=(turned * attitude).as_quat(scalar_first=True))
    assert sigmas_off(solved(scenario, inertial, "inertial"), expected, "altitude", 220.0) < 1e-3
    with pytest.raises(InputError, match='scalar = "last"'):
        solved(scenario, having(quaternion=attitude.as_quat()))


def test_new_shepard_s_jittered_tags_make_no_outlier(reference):
    columns = {"time": "TIME_NANOSECONDS_TAI [ns]"}
    for number, axis in enumerate("xyz", 1):
        columns[f"delta_velocity_{axis}"] = f"DATA_DELTA_VEL[{number}] [m/s]"
        columns[f"delta_angle_{axis}"] = f"DATA_DELTA_ANGLE[{number}] [rad]"
    raw = read_record(reference("newshepard/NASA_preignition.csv"), columns=columns)
    scenario = scenarios.load("phoenix")
    mended = with_mended_tags(scenario, raw, Notes())[1]

    def outliers(record: Record):
        samples = tidy(record.streams["imu"], "delta_velocity", 0.0, "imu")
        triad = scenario.sensors["imu"].accelerometer.triad
        _signal(samples, triad, _screen(samples, triad, drag=False)[1], np.inf, None, None)
        return np.count_nonzero(samples.edits & np.uint16(Edit.OUTLIER | Edit.GAP))

    assert np.diff(mended.streams["imu"].time) == pytest.approx(0.02, rel=1e-4)
    assert outliers(mended) == 0 < outliers(raw)


def test_a_gyro_that_clips_inside_its_range_is_named(flight):
    def clipped(_, data):
        turn = data["delta_angle"][:, 1]
        limit = 0.5 * np.quantile(np.abs(turn), 0.99)
        over = np.abs(turn) > limit
        turn[over] = np.sign(turn[over]) * limit * np.random.default_rng(1).normal(1.0, 1e-3, over.sum())

    conditioned = flight("phoenix", SLOW_PHOENIX).with_stream("imu", clipped).conditioned
    assert "the range of gyro y of 'imu'" in [own.cause for own in conditioned.notes.findings]


def test_a_port_that_clips_inside_its_range_is_flagged(flight):
    def clipped(_, data):
        pressure = data["port_pressure"][:, 2]
        over = pressure > (limit := 0.8 * np.nanquantile(pressure, 0.99))
        pressure[over] = np.random.default_rng(1).normal(limit, 3.0, over.sum())
        counts.append(over.sum())

    counts = []
    edits = flight("msl").with_stream("meads", clipped).conditioned.ports.samples.edits
    saturated = np.count_nonzero(edits & np.uint16(Edit.SATURATED), axis=0)
    assert saturated.sum() == saturated[2] > 0.9 * counts[0]


def test_a_real_rocket_s_log_keeps_its_tags_and_regains_them_from_bursts(reference):
    path = reference("hedy/flight.toml")
    scenario, record, notes = scenarios.load(path), read_record(path), Notes()
    with_mended_tags(scenario, record, notes)
    assert not notes.warnings
    time, data = record.streams["imu"].time, record.streams["imu"].data
    bunched = Record({"imu": Stream(np.ceil(time / 0.073) * 0.073 + 1e-3 * (time % 0.073), data)})
    mended = with_mended_tags(scenario, bunched, notes)[1]
    assert mended.streams["imu"].time == pytest.approx(time, abs=0.002)
