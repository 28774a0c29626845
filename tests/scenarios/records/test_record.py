import numpy as np
import pytest

import scenarios
from scenarios import Record, Stream, read_record


@pytest.fixture
def record():
    scenario = scenarios.load("msl")
    streams = {
        "imu": Stream([1246726316.796, 1246726316.801], {"delta_velocity": [[1, np.nan, 3], [4, 5, 6]]}),
        "meads": Stream([0.1], {"port_pressure": [np.arange(7.0)]}),
        "spare_ports": Stream([0.2], {"port_pressure": [[1.0, 2.0]]}),
        "radar": Stream([], {"range": []}),
    }
    return Record(streams, scenario.entry, {"parachute": 259.0}, True, "Gale, 4.6° S", scenario)


def test_a_saved_record_reads_back_the_same(record, tmp_path):
    record.save(tmp_path / "record.nc")
    back = read_record(tmp_path / "record.nc")
    for name in ("entry", "events", "synthetic", "source", "scenario"):
        assert getattr(back, name) == getattr(record, name)
    assert list(back.streams) == list(record.streams)
    for name, stream in record.streams.items():
        np.testing.assert_array_equal(back.streams[name].time, stream.time)
        np.testing.assert_equal(back.streams[name].data, stream.data)


def test_an_entry_dispersed_past_360_degrees_reads_back(record):
    entry = record.entry.shifted(np.array([0, 0, 240.0, 0, 0, 270.0]))
    back = Record.from_dataset(Record({}, entry).to_dataset()).entry
    assert (back.longitude_deg, back.azimuth_deg) == pytest.approx(
        (record.entry.longitude_deg - 120.0, record.entry.azimuth_deg - 90.0)
    )


def test_a_record_reads_back_when_its_scenario_s_table_is_gone(write):
    table = write("aero.csv", "mach,axial_coefficient\n2,1.5\n")
    scenario = scenarios.load("mer", {"aerodynamics.table": table})
    table.unlink()
    assert Record.from_dataset(Record({}, scenario=scenario).to_dataset()).scenario == scenario


def test_streams_are_found_by_what_they_hold(record):
    assert list(record.holding("port_pressure", "doppler")) == ["meads", "spare_ports"]


def test_masked_values_become_gaps():
    stream = Stream([0, 1], {"range": np.ma.masked_equal([5, -1], -1)})
    np.testing.assert_array_equal(stream.data["range"], [5.0, np.nan])


@pytest.mark.parametrize(
    ("time", "data", "message"),
    [
        ([np.nan], {}, "finite numbers"),
        (np.array(["2008-05-25"], dtype="datetime64[ns]"), {}, "time is not an array of real numbers"),
        ([0, 1], {"acceleration": [[1, 2, 3], [1]]}, "acceleration is not an array of real numbers"),
        ([0], {"accelleration": [[1, 2, 3]]}, "Did you mean 'acceleration'?"),
        ([0], {"acceleration": [1]}, "(1, 3) is needed"),
        ([0], {"range": [1, 2]}, "(1,) is needed"),
    ],
)
def test_a_malformed_stream_is_refused(refusal, time, data, message):
    assert message in refusal(Stream, time, data)


def test_what_could_not_be_stored_is_refused_at_once(refusal):
    assert "cannot be named 'imu/a'" in refusal(Record, {"imu/a": Stream([], {})})
    assert "event 'parachute'" in refusal(Record, {}, None, {"parachute": np.nan})


@pytest.mark.parametrize(
    "attrs",
    [
        {"streams": "["},
        {"streams": "[]"},
        {"streams": '{"gone": []}'},
        {"streams": 3},
        {"entry": "{}"},
        {"events": "[1]"},
        {"events": '{"parachute": "soon"}'},
        {"scenario": "name = 3"},
    ],
)
def test_damaged_attributes_are_refused(record, refusal, attrs):
    dataset = record.to_dataset().assign_attrs(attrs)
    assert refusal(Record.from_dataset, dataset, "r.nc").startswith("r.nc: the record is damaged")


def test_a_variable_converted_to_other_units_is_refused(record, refusal):
    dataset = record.to_dataset()
    dataset["meads_port_pressure"].attrs["units"] = "mbar"
    assert "meads_port_pressure is in mbar, not Pa" in refusal(Record.from_dataset, dataset)
