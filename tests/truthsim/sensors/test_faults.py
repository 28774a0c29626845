import numpy as np
import pytest

import scenarios
from truthsim.common.draws import Draws
from truthsim.sensors import measure

WINDOW = {"start_s": 60.0, "end_s": 70.0}


@pytest.fixture(scope="module")
def streams(mission_flight):
    """MSL's streams with the given faults, and with its IMU slowed, and on an exact clock."""

    def make(*faults):
        listed = {f"fault_{n}": fault for n, fault in enumerate(faults)}
        scenario = scenarios.load(
            "msl",
            {"faults": listed, "sensors.imu": {"rate_hz": 4.0, "clock_offset_s": 0.0, "clock_rate": 0.0}},
        )
        return measure(scenario, mission_flight("msl")[1], Draws(0))

    return make


@pytest.fixture(scope="module")
def healthy(streams):
    return streams()


def inside(stream):
    return (stream.time >= 60.0) & (stream.time < 70.0)


def test_gap_removes_its_samples_and_no_others(streams, healthy):
    found, kept = streams({"sensor": "imu", "kind": "gap"} | WINDOW), ~inside(healthy["imu"])
    assert np.array_equal(found["imu"].time, healthy["imu"].time[kept])
    assert np.array_equal(found["imu"].data["delta_angle"], healthy["imu"].data["delta_angle"][kept])
    assert np.array_equal(found["meads"].data["port_pressure"], healthy["meads"].data["port_pressure"])


@pytest.mark.parametrize("kind", ["stuck", "dead"])
@pytest.mark.parametrize(
    ("sensor", "channel", "quantity", "column"),
    [
        ("imu", "accel_x", "delta_velocity", 0),
        ("imu", "gyro_z", "delta_angle", 2),
        ("meads", "port_4", "port_pressure", 3),
    ],
)
def test_stuck_or_dead_channel_changes_nothing_else(
    streams, healthy, kind, sensor, channel, quantity, column
):
    found = streams({"sensor": sensor, "kind": kind, "channel": channel} | WINDOW)[sensor]
    expected, struck = {name: values.copy() for name, values in healthy[sensor].data.items()}, inside(found)
    expected[quantity][struck, column] = expected[quantity][struck, column][0] if kind == "stuck" else 0.0
    np.testing.assert_equal(found.data, expected)


def test_fault_with_no_channel_or_window_strikes_all_of_the_sensor(streams):
    radar = streams({"sensor": "radar", "kind": "dead"})["radar"]
    assert radar.time.size
    assert not np.any(list(radar.data.values()))


def test_clock_offset_moves_the_time_tags_and_not_the_data(streams, healthy):
    found = streams({"sensor": "imu", "kind": "clock", "offset_s": 0.1, "start_s": 60.0})["imu"]
    assert found.time - healthy["imu"].time == pytest.approx(0.1 * (healthy["imu"].time >= 60.0))
    np.testing.assert_equal(found.data, healthy["imu"].data)


def test_clock_offset_does_not_move_another_fault_s_window(streams, healthy):
    found = streams(
        {"sensor": "imu", "kind": "clock", "offset_s": 5.0}, {"sensor": "imu", "kind": "gap"} | WINDOW
    )
    assert found["imu"].time == pytest.approx(healthy["imu"].time[~inside(healthy["imu"])] + 5.0)


def test_unknown_channel_is_refused_with_the_nearest_name(streams):
    with pytest.raises(scenarios.InputError, match=r"faults\.fault_0\.channel.*accel_x"):
        streams({"sensor": "imu", "kind": "dead", "channel": "acel_x"})


def test_clock_rate_accumulates_from_the_fault_s_start_or_from_entry(streams, healthy):
    fast, time = {"sensor": "imu", "kind": "clock", "rate": 1e-4}, healthy["imu"].time
    assert streams(fast)["imu"].time == pytest.approx(1.0001 * time, abs=1e-12)
    late = streams(fast | {"start_s": 60.0})["imu"].time
    assert late - time == pytest.approx(1e-4 * np.maximum(time - 60.0, 0.0), abs=1e-12)


def test_window_may_count_from_a_segment_and_last_a_duration(streams, healthy, mission_flight):
    gap = {"sensor": "imu", "kind": "gap", "from_segment": "parachute", "start_s": 2.0, "duration_s": 1.0}
    lost = np.setdiff1d(healthy["imu"].time, streams(gap)["imu"].time)
    assert len(lost) == 4
    assert 2.0 <= lost[0] - mission_flight("msl")[1].events["parachute"] < 2.25


@pytest.mark.parametrize(
    ("sensor", "channel", "quantity", "column", "keys", "level"),
    [
        ("imu", "gyro_y", "delta_angle", 1, {}, np.radians(375.0) / 4.0),
        ("imu", "accel_x", "delta_velocity", 0, {}, 360.9 / 4.0),
        ("imu", "accel_x", "delta_velocity", 0, {"value": -8.0}, 2.0),
        ("meads", "port_4", "port_pressure", 3, {}, 35000.0),
    ],
)
def test_latched_channel_stays_at_full_scale_on_the_side_where_it_was(
    streams, healthy, sensor, channel, quantity, column, keys, level
):
    found = streams({"sensor": sensor, "kind": "latched", "channel": channel} | WINDOW | keys)[sensor]
    expected, struck = healthy[sensor].data[quantity].copy(), inside(found)
    expected[struck, column] = level * np.sign(expected[struck, column][0])
    np.testing.assert_allclose(found.data[quantity], expected, rtol=1e-12)


def test_bias_step_is_a_rate_even_for_increments(streams, healthy):
    step = {"kind": "bias_step", "size": 0.02}
    found = streams(
        step | {"sensor": "imu", "channel": "accel_y"} | WINDOW,
        step | {"sensor": "radar", "channel": "range"},
    )
    gained = found["imu"].data["delta_velocity"] - healthy["imu"].data["delta_velocity"]
    assert gained.sum(axis=0) == pytest.approx([0.0, 0.02 * 10.0, 0.0])
    assert found["radar"].data["range"] - healthy["radar"].data["range"] == pytest.approx(0.02)


def test_noise_fault_multiplies_the_white_noise_of_its_channel_in_its_window(streams, healthy, assert_normal):
    loud = {"sensor": "radar", "kind": "noise", "channel": "range", "factor": 5.0, "duration_s": 40.0}
    gap = {"sensor": "radar", "kind": "gap", "duration_s": 1.0}
    found, before = streams(gap, loud)["radar"], streams(gap)["radar"]
    quiet = streams(gap, loud | {"factor": 0.0})["radar"].data["range"]
    struck = found.time < healthy["radar"].time[0] + 39.99
    assert_normal((found.data["range"] - quiet)[struck], 5.0)
    assert np.array_equal(found.data["range"][~struck], before.data["range"][~struck])
    assert np.array_equal(found.data["range_rate"], before.data["range_rate"])


def test_noise_fault_reaches_an_imu_s_triads(mission_flight, assert_normal):
    bare, flight = mission_flight("msl")
    sheet = {"kind": "imu", "rate_hz": 25.0, "accelerometer": {"noise_m_s2_rthz": 0.01}}
    keys = {"sensors.imu": sheet, "faults.loud": {"sensor": "imu", "kind": "noise", "factor": 3.0}}
    stream = measure(scenarios.load(bare, keys), flight, Draws(0))["imu"]
    assert_normal(stream.data["acceleration"][stream.time < -20.0], 3.0 * 0.01 * 5.0)


def test_false_lock_follows_a_receding_object_with_the_sheet_s_noise(streams, healthy, assert_normal):
    shield = {
        "sensor": "radar",
        "kind": "false_lock",
        "distance_m": 50.0,
        "speed_m_s": 20.0,
        "duration_s": 10.0,
    }
    found = streams(shield)["radar"]
    since = found.time - found.time[0]
    struck = since < 9.99
    assert_normal(found.data["range"][struck] - 50.0 - 20.0 * since[struck], 1.0)
    assert_normal(found.data["range_rate"][struck] - 20.0, 0.1)
    for name, values in healthy["radar"].data.items():
        assert np.array_equal(found.data[name][~struck], values[~struck])


def test_false_lock_of_one_beam_ends_where_the_ground_is_nearer(mission_flight):
    fault = {"sensor": "radar", "kind": "false_lock", "distance_m": 1000.0, "channel": "range_2"}
    scenario = scenarios.load("msl_beams", {"sensors.imu": False, "sensors.radar.perfect": True})
    expected, found = (
        measure(own, mission_flight("msl")[1], Draws(0))["radar"].data
        for own in (scenario, scenarios.load(scenario, {"faults.lock": fault}))
    )
    expected["range"][:, 1] = np.minimum(expected["range"][:, 1], 1000.0)
    np.testing.assert_equal(found, expected)


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ({"sensor": "radar", "kind": "latched", "channel": "range"}, "gives range no full scale"),
        ({"sensor": "fix", "kind": "noise", "factor": 2.0}, "has no white noise"),
    ],
)
def test_fault_that_the_sheet_cannot_size_is_refused(streams, fault, message):
    with pytest.raises(scenarios.InputError, match=rf"faults\.fault_0.*{message}"):
        streams(fault)
