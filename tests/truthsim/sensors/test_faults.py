import numpy as np
import pytest

import scenarios
from truthsim.common.draws import Draws
from truthsim.sensors import measure

WINDOW = {"start_s": 60.0, "end_s": 70.0}


@pytest.fixture(scope="module")
def streams(mission_flight):
    """MSL's streams with the given faults, and with its IMU slowed to keep them short."""

    def make(*faults):
        listed = {f"fault_{n}": fault for n, fault in enumerate(faults)}
        scenario = scenarios.load("msl", {"faults": listed, "sensors.imu.rate_hz": 4.0})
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
