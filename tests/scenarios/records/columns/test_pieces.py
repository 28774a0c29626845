import numpy as np
import pytest

import scenarios
from scenarios import read_record


def rows(header, times, cells="1"):
    return "\n".join([header, *(f"{time},{cells}" for time in times), ""])


AXIAL = "time [s],accel_axial [m/s2]"


def test_every_kind_of_sensor_comes_in_a_table(write):
    files = {
        "radar.csv": "time [s],range [km],range_rate [m/s]\n280,1.5,-60\n",
        "imu.csv": rows(AXIAL, (0, 1)),
        "gyro.csv": rows("time [s],gyro_x [rpm]", (0, 0.5, 1), "60"),
        "ports.csv": "time [s],Port 01 [kPa],Port 02 [kPa]\n50,1,2\n",
        "doppler.csv": "time [s],doppler [km/s]\n3,7\n",
        "site.csv": "time [s],radius [km],latitude [deg],longitude [deg]\n305,3389.7,90,180\n",
        "met.csv": "time [s],surface_pressure [mbar]\n400,6.75\n",
        "events.csv": "event,time [s]\nParachute,171.4\nHeat shield,192\n",
    }
    record = read_record(*(write(name, text) for name, text in files.items()))
    first = {
        f"{name}.{key}": np.ravel(own[0])[0]
        for name, s in record.streams.items()
        for key, own in s.data.items()
    }
    assert first == pytest.approx(
        {
            "imu.acceleration": -1.0,
            "imu_gyro.angular_rate": 2.0 * np.pi,
            "radar.range": 1500.0,
            "radar.range_rate": -60.0,
            "meads.port_pressure": 1000.0,
            "doppler.doppler": 7000.0,
            "fix.radius": 3389700.0,
            "fix.latitude": 0.5 * np.pi,
            "fix.longitude": np.pi,
            "weather.surface_pressure": 675.0,
        }
    )
    assert record.events == {"parachute": 171.4, "heat_shield": 192.0}


def test_a_slower_sensor_in_the_same_table_keeps_its_own_rate(write):
    streams = read_record(write("a.csv", f"{AXIAL},radar_range [m]\n0,1,9\n1,1,\n2,,\n3,1,8\n")).streams
    assert (streams["imu"].time.tolist(), streams["radar"].time.tolist()) == ([0, 1, 2, 3], [0, 3])


def test_an_axis_to_a_file_makes_one_triad(write):
    files = [
        write(f"{axis}.csv", rows(f"time [s],accel_{axis} [m/s2]", (0, 1), n)) for n, axis in enumerate("xyz")
    ]
    assert read_record(*files).streams["imu"].data["acceleration"].tolist() == [[0, 1, 2]] * 2


def test_two_imus_are_not_shuffled_into_one(write, refusal):
    first, second = write("a.csv", rows(AXIAL, range(9))), write("b.csv", rows(AXIAL, np.arange(9) + 0.5))
    assert "list each under [record.tables.NAME]" in refusal(read_record, first, second)
    layout = write("f.toml", '[record.tables]\nrover.file = "a.csv"\nbackshell.file = "b.csv"')
    assert list(read_record(layout, first).streams) == ["rover", "backshell"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (rows(AXIAL, range(9)) + "4,2\n", "line 11: two different values at 4 s, here and in line 6"),
        (
            rows(AXIAL, range(40)) + rows("", np.arange(20) + 10.5),
            "line 43: time goes back from 39 s to 10.5 s",
        ),
        (rows(AXIAL, range(40)) + rows("", range(20), 2), "line 43: time goes back from 39 s to 0 s"),
        (rows(AXIAL, range(900, 940)) + rows("", range(20)), "line 43: time goes back from 939 s to 0 s"),
        (rows(AXIAL, range(40), "1.250e-03")[:-2], "line 41: the file ends with '1.250e-0'"),
        (rows(AXIAL, range(40), "12.500")[:-3], "line 41: the file ends with '12.5'"),
        (rows(AXIAL, range(40)) + "4", "line 42: 1 cells, but the header has 2. The file is likely cut off"),
        ("time [s],doppler [m/s]\n0,1\n", "The record has no accelerometer"),
        (f"{AXIAL},event\n0,1,$x^$<b>\n", "line 2: '$x^$<b>' is no event's name"),
        ("time [s]\taccel_x [mg]\n0\t900\n1\t1,200\n", "no thousands separator"),
        (f"{AXIAL},delta_velocity_y [m/s]\n0,1,1\n", "partly as rates and partly as increments"),
        (f"{AXIAL},port_0 [Pa],port_1 [Pa]\n0,1,1,1\n", "ports count from 1"),
        (
            f"{AXIAL},fix_radius [m],fix_latitude [deg],fix_longitude [deg]\n0,1,1,1,1\n1,1,1,1,1\n",
            "one point",
        ),
        ("met [s],accel_x [g]\n0,1\n", "say which column is the time"),
    ],
)
def test_a_faulty_table_is_refused_at_its_line(write, refusal, text, message):
    assert message in refusal(read_record, write("imu.csv", text))


def test_a_record_is_never_inherited(write, refusal):
    write("imu.csv", rows(AXIAL, (0, 1)))
    parent = write(
        "first.toml", 'extends = "pathfinder"\n[record]\nevents.parachute = 170\ntables.imu.file = "imu.csv"'
    )
    child = write("second.toml", 'extends = "first.toml"')
    assert read_record(parent).events == {"parachute": 170.0}
    assert scenarios.load(child).vehicle.mass_kg == 585.3
    assert "it names no table" in refusal(read_record, child)


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("Run 42\n0,2,,,\n1,2,1,1,1\n2,2,1,1,1\n", {"time": "1 [s]", "accel_x": "2 [m/s2]"}),
        ("Time [s]   Accel X [m/s2]\n0 2\n1 2\n2 2\n", {}),
        ("time,accel_x,filled\n\ns,m/s2,-\n0,2,False\n1,2,True\n2,2,False\n", {}),
        (
            "t [seconds since entry],acc[0],acc[1]\n0,1,2\n1,1,2\n2,1,2\n",
            {"time": "t", "accel_x": "acc[1] [m/s2]"},
        ),
        (
            "time [s],AZ (cal) [centimetres per second squared]\n0,200\n1,200\n2,200\n",
            {"accel_x": "AZ (cal) []"},
        ),
    ],
)
def test_unusual_headers_lose_no_row(write, text, columns):
    stream = read_record(write("a.txt", text), columns=columns).streams["imu"]
    assert (stream.time.tolist(), stream.data["acceleration"][:, 0].tolist()) == ([0, 1, 2], [2, 2, 2])


def test_short_names_count_beside_any_sensor_but_an_imu(write):
    other = write("b.csv", "time [s],ALT [m],range_rate [m/s],latitude [deg],event\n5,9,-1,20,heat_shield\n")
    streams = read_record(write("a.csv", rows(AXIAL, (0, 1))), other, columns={"radar_range": "ALT"}).streams
    assert (list(streams), list(streams["radar"].data)) == (["imu", "radar"], ["range", "range_rate"])


def test_a_stored_record_takes_no_layout(tmp_path, refusal):
    scenarios.Record({}).save(path := tmp_path / "record.nc")
    assert "takes no other table and no [record]" in refusal(
        lambda: read_record(path, events={"parachute": 1})
    )
