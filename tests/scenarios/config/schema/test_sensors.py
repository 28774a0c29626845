import math

import numpy as np
import pytest

from scenarios import load
from scenarios.config.schema.sensors import Accelerometer, Gyro


def test_pathfinder_s_finest_step_is_the_one_seen_in_its_flight_record():
    step = 4.897717e-05 - 2.938630e-05  # two neighbouring levels before entry
    assert load("pathfinder").sensors["imu"].accelerometer.triad.resolution[0] == pytest.approx(
        step, rel=0.03
    )


def test_a_gyro_s_data_sheet_converts_to_si():
    triad = Gyro(bias_deg_h=15.0411, noise_deg_rth=1.0, range_deg_s=180.0, bits=2).triad
    assert triad.bias == pytest.approx(7.2921e-5, rel=1e-4)  # the Earth's rate
    assert triad.noise_density * math.sqrt(3600.0) == pytest.approx(math.radians(1.0))
    assert triad.resolution == pytest.approx([math.pi / 2.0])


def test_one_position_serves_all_three_axes():
    np.testing.assert_array_equal(Accelerometer(position_m=(1.0, 2.0, 3.0)).lever_arms, [[1, 2, 3]] * 3)


def test_a_perfect_sensor_keeps_its_layout_and_nothing_else():
    sensors = load("msl").sensors
    imu, ports = sensors["imu"].without_errors(), sensors["meads"].without_errors()
    assert (imu.rate_hz, imu.output, imu.gyro) == (200.0, "increment", Gyro())
    assert imu.accelerometer == Accelerometer(position_m=sensors["imu"].accelerometer.position_m)
    assert set(ports.model_dump(exclude_defaults=True)) == {"kind", "rate_hz", "phase_s", "ports_m"}


@pytest.mark.parametrize(
    ("flag", "message"),
    [
        ("sensors.imu.output=rate", 'belong to output = "increment"'),
        ("sensors.imu.accelerometer.bits=14", 'belong to output = "rate"'),
        ("sensors.imu.accelerometer.offsets_m_s2=[0, 0]", "offsets_m_s2 has 2 values"),
        ("sensors.imu.gyro={range_deg_s=false, bits=8}", "bits needs range_deg_s"),
        ("sensors.meads.range_pa=false", "bits needs range_pa"),
        ("sensors.radar.beams=[[1, 0, 0], [0, 0, 0]]", "beam 2 of beams is zero"),
        ("sensors.radar.position_m=[1, 0, 0]", "need beams"),
        ("sensors.radar.misalignment_rad=0.01", "need beams"),
        ("sensors.weather.clock_offset_s=1", "unknown key"),
        ("segments.parachute.canopy={wrist_rate_deg_s=600, wrist_hz=1}", "by 95 degrees"),
        ("entry.delivery.time_s=1", "Use sigma.time_s"),
        ('faults.f={sensor="imu", kind="gap", start_s=5, end_s=4}', "end_s must be after start_s"),
        ('faults.f={sensor="imu", kind="gap", channel="accel_x"}', "strikes the whole sensor"),
    ],
)
def test_a_data_sheet_that_contradicts_itself_is_refused(refusal, flag, message):
    assert message in refusal(load, "msl", [flag])
