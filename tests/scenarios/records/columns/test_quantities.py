import math

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from scenarios import InputError, read_record

TRIAD = {"time [s]": [0.0], "accel_x [m/s2]": [1.0], "accel_y [m/s2]": [2.0], "accel_z [m/s2]": [3.0]}


def imu(table, **keys):
    return {
        name: values[0]
        for name, values in read_record(pd.DataFrame(table), **keys).streams["imu"].data.items()
    }


def test_a_mounting_turns_the_sensor_s_axes_into_the_body_s():
    more = {
        f"{name}_{axis}{end}": [n]
        for n, axis in enumerate("xyz")
        for name, end in (("gain", ""), ("gyro", " [rad/s]"))
    }
    yawed = imu(TRIAD | more, mounting_deg=[90, 0, 0])  # the sensor's x lies along the body's y
    assert yawed["acceleration"].tolist() == [-2.0, 1.0, 3.0]
    assert yawed["angular_rate"].tolist() == [-1.0, 0.0, 2.0]
    assert yawed["gain_state"].tolist() == [1.0, 0.0, 2.0]
    assert imu(TRIAD, mounting=[[0, -1, 0], [1, 0, 0], [0, 0, 1]])["acceleration"].tolist() == [
        -2.0,
        1.0,
        3.0,
    ]


def test_an_oblique_mounting_mixes_sigmas_and_spreads_a_gap_only_where_it_must():
    sigmas = {f"accel_{axis}_sigma [m/s2]": [size] for axis, size in zip("xyz", (3.0, 4.0, 1.0), strict=True)}
    found = imu(TRIAD | sigmas | {"accel_z [m/s2]": [np.nan]}, mounting_deg=[45, 0, 0])
    np.testing.assert_allclose(found["acceleration"], [-(0.5**0.5), 3.0 * 0.5**0.5, np.nan])
    np.testing.assert_allclose(found["acceleration_sigma"], [5.0 * 0.5**0.5, 5.0 * 0.5**0.5, 1.0])


def test_a_map_can_swap_columns_that_have_our_own_names():
    found = imu(TRIAD, columns={"accel_x": "-accel_z", "Accel Z": "accel_x [g]"}, g_m_s2=10.0)
    assert found["acceleration"].tolist() == [-3.0, 2.0, 10.0]


def test_a_fill_in_single_precision_is_a_gap():
    found = imu(TRIAD | {"accel_y [m/s2]": np.float32([-9999.9])}, fill=-9999.9)
    assert math.isnan(found["acceleration"][1])


def test_a_dataset_s_vectors_and_clocks_are_told_apart():
    dataset = xr.Dataset(
        {
            "accel": (("imu_time", "axis"), [[1.0, 2.0, 3.0]] * 3, {"units": "m s-2"}),
            "port": (("meads_time", "port_number"), [[1.0, 2.0]] * 2, {"units": "kPa"}),
        },
        {
            "imu_time": ("imu_time", [0, 1, 2], {"units": "s"}),
            "meads_time": ("meads_time", [0, 8], {"units": "ms"}),
        },
    )
    streams = read_record(dataset.assign_coords(axis=["z", "y", "x"])).streams
    assert streams["imu"].data["acceleration"][0].tolist() == [3.0, 2.0, 1.0]
    assert (streams["meads"].time[1], *streams["meads"].data["port_pressure"][1]) == (0.008, 1e3, 2e3)


@pytest.mark.parametrize(
    ("more", "keys", "message"),
    [
        ({"gyro_x": [0.0]}, {}, "column 'gyro_x' has no unit"),
        ({"gyro_x [m/s]": [0.0]}, {}, "'m/s' is no angular rate"),
        ({"gyro_x [rad/s]": [1e30]}, {}, "row 1: gyro_x: 1e+30 is no measurement"),
        ({"gyro_x [rad/s]": ["fast"]}, {}, "row 1: gyro_x: 'fast' is not a number"),
        ({"AccelX [g]": [0.0]}, {}, "two columns named"),
        ({"port_1 [Pa]": [0.0], "port_3 [Pa]": [0.0]}, {}, "no column named 'port_2'"),
        ({"fix_radius [km]": [3389.0]}, {}, "no column named 'fix_latitude'"),
        (
            {"WX": [0.0]},
            {"columns": {"gyro_x": "WXX [deg/s]"}},
            "which the map gives for gyro_x. Did you mean 'wx'?",
        ),
        ({}, {"columns": {"WX": "gyro_x"}}, "'WX' is no column of a record. Ours goes on the left."),
        ({"gain_x": [0]}, {"mounting_deg": [30, 0, 0]}, "this mounting mixes those"),
        ({}, {"mounting": [[1, 0, 0], [0, 1, 0], [0, 0, -1]]}, "mounting is no rotation"),
        ({"gyro_x [dps]": [0.0]}, {"mounting_deg": [1, 0, 0]}, "mixes the axes, and there is no gyro_y"),
        ({}, {"mounting_deg": [90]}, "record.mounting_deg: give yaw, pitch and roll"),
        ({}, {"fil": [0]}, "record.fil: there is no such key. Did you mean 'fill'?"),
    ],
)
def test_a_faulty_column_or_key_is_refused(more, keys, message):
    with pytest.raises(InputError) as caught:
        imu(TRIAD | more, **keys)
    assert message in str(caught.value)


ACCEL = {"accel_x": ("time", [1.0, 1.0], {"units": "g"}), "time": ("time", [0, 1], {"units": "days"})}


def test_a_dataset_s_times_and_ports_are_found_under_any_name():
    more = {
        "gyro": (("axis", "n"), np.ones((3, 2)), {"units": "deg h-1"}),
        "gyro_time": ("n", [3, 4], {"units": "s"}),
        "port": (("t", "p"), [[3.0, 1.0, 2.0]], {"units": "hectopascal"}),
        "t": ("t", [5], {"units": "min"}),
        "p": ("p", ["P3", "P1", "P2"]),
    }
    streams = read_record(xr.Dataset(ACCEL | more)).streams
    assert [own.time[-1] for own in streams.values()] == [86400.0, 4.0, 300.0]
    assert streams["meads"].data["port_pressure"].tolist() == [[100.0, 200.0, 300.0]]


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ({"quaternion": (("time", "part"), np.ones((2, 4)))}, "its parts are not known"),
        ({"surface_pressure": ((), 600.0, {"units": "Pa"})}, "does not lie along a time"),
        ({"doppler": ("n", [1.0], {"units": "m/s"})}, "no column named 'time'"),
    ],
)
def test_a_dataset_s_sensor_is_never_dropped_in_silence(more, message):
    with pytest.raises(InputError, match=message):
        read_record(xr.Dataset(ACCEL | more))


def test_a_frame_without_names_counts_its_columns_from_1():
    assert imu([[0.0, 2.0]], columns={"time": "1 [s]", "accel_x": "2 [m/s2]"})["acceleration"][0] == 2.0
