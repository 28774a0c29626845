import numpy as np
import pytest

from scenarios import Record, Stream, read_record


def imu(path):
    return read_record(path).streams["imu"]


def test_axial_deceleration_is_negative_body_x_and_the_other_axes_are_missing(write):
    stream = imu(write("imu.csv", "time [s],accel_axial [g],accel_axial_sigma [mg]\n0,2,1\n1,,1\n"))
    np.testing.assert_allclose(stream.data["acceleration"], [[-19.6133, np.nan, np.nan], [np.nan] * 3])
    np.testing.assert_allclose(stream.data["acceleration_sigma"][:, 0], 0.00980665)


def test_columns_are_placed_by_name_and_not_by_order(write):
    header = "gyro_z [deg/s],delta_velocity_y [mm/s],time [s],delta_velocity_x [m/s],gyro_x [rad/s]"
    stream = imu(write("imu.csv", f"{header}\n180,5,7,-1,2\n"))
    assert stream.time.tolist() == [7.0]
    np.testing.assert_allclose(stream.data["delta_velocity"], [[-1.0, 0.005, np.nan]])
    np.testing.assert_allclose(stream.data["angular_rate"], [[2.0, np.nan, np.pi]])


def test_rows_keep_the_order_in_which_they_were_written(write):
    assert imu(write("imu.csv", "time [s],accel_x [g]\n2,0\n1,0\n1,0\n")).time.tolist() == [2.0, 1.0, 1.0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time [s],accel [g]\n0,1\n", "The header has: time, accel."),
        ("time [s],accel_y [g]\n0,1\n", "no values along the axis"),
        ("time [s],accel_axial [g]\n0,\n1,\n", "no values of any sensor"),
        ("time [s],accel_axial [g],accel_x [g]\n0,1,-1\n", "one axis with opposite signs"),
        ("time [s],accel_x [g],quaternion_w\n0,1,1\n", "no column named 'quaternion_x'"),
    ],
)
def test_a_table_that_is_no_record_is_refused(write, refusal, text, message):
    assert message in refusal(read_record, write("imu.csv", text))


def test_a_stored_record_is_known_by_its_content_whatever_its_name(tmp_path):
    Record({"radar": Stream([1.0], {"range": [20.0]})}).save(tmp_path / "flight.dat")
    assert read_record(tmp_path / "flight.dat").streams["radar"].data["range"].tolist() == [20.0]
