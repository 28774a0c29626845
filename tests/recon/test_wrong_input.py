import math
from dataclasses import replace

import pytest

from scenarios import InputError

FORCE, TURN, DEGREE = ("acceleration", "delta_velocity"), ("angular_rate", "delta_angle"), math.pi / 180.0


def scaled(case, sensor, quantities, factor):
    return case.with_stream(
        sensor, lambda t, data: (t, {k: v * factor ** (k in quantities) for k, v in data.items()})
    )


@pytest.mark.parametrize(
    ("mission", "sensor", "quantities", "factor", "method", "cause"),
    [
        ("pathfinder", "imu", FORCE, 1.0 / 9.80665, "drag", "g given as m/s2"),
        ("msl", "imu", FORCE, 1.0 / 9.80665, "ekf", "g given as m/s2"),
        ("pathfinder", "imu", FORCE, 9.80665, "drag", "m/s2 given as g"),
        ("mer", "rover_imu", FORCE, 0.3048, "drag", "a wrong unit of acceleration"),
        ("phoenix", "imu", FORCE, 0.005, "inertial", "increments given as rates"),
        ("phoenix", "imu", FORCE, -1.0, "inertial", "sign is likely reversed"),
        ("phoenix", "imu", TURN, 1.0 / DEGREE, "inertial", "degrees given as radians"),
        ("phoenix", "imu", TURN, DEGREE, "inertial", "degrees given as radians, or the reverse"),
        ("mer", "rover_imu", TURN, 1.0 / DEGREE, "inertial", "degrees given as radians"),
        ("mer", "rover_imu", TURN, -1.0, "inertial", "their signs and mounting"),
        ("pathfinder", "radar", ("range",), 1e-3, "ekf", "km given as m"),
        ("pathfinder", "radar", ("range",), 1e3, "ekf", "m given as km"),
        ("pathfinder", "fix", ("radius",), 1e-3, "ekf", "km given as m"),
        ("pathfinder", "fix", ("latitude", "longitude"), 1.0 / DEGREE, "ekf", "degrees given as radians"),
        ("pathfinder", "weather", ("surface_pressure",), 0.01, "drag", "mbar given as Pa"),
        ("msl", "meads", ("port_pressure",), 0.145, "pressure", "a wrong unit of pressure"),
        ("msl", "meads", ("port_pressure",), 0.01, "ekf", "a wrong unit of pressure"),
    ],
)
def test_a_wrong_unit_is_refused_with_its_likely_cause(
    flight, mission, sensor, quantities, factor, method, cause
):
    with pytest.raises(InputError, match=cause):
        scaled(flight(mission), sensor, quantities, factor).estimate(method)


def believing(flight, key, value):
    return flight("pathfinder").believing({key: value, "reconstruction.entry_state": "scenario"})


@pytest.mark.parametrize(
    ("key", "value", "cause"),
    [
        ("entry.flight_path_deg", 14.06, "a level or climbing entry"),
        ("entry.flight_path_deg", -0.245, "climbs away again .* an angle in radians"),
        ("entry.flight_path_deg", -75.9, "under the ground"),
        ("entry.radius_km", 3522200.0, "in km"),
        ("entry.radius_km", 3597.2, "Pa at the ground"),
        ("vehicle.mass_kg", 585300.0, "Check vehicle.mass_kg"),
        ("entry.time_s", 1857.733, "does not cover the entry at 1857.733 s"),
    ],
)
def test_an_entry_that_cannot_have_given_the_record_is_refused(flight, key, value, cause):
    with pytest.raises(InputError, match=cause):
        believing(flight, key, value).estimate("drag")


@pytest.mark.parametrize(("late", "warning"), [(25.0, "Pa at the ground"), (-20.0, "under the ground")])
def test_a_wrong_entry_time_draws_a_warning(flight, late, warning):
    case = believing(flight, "entry.time_s", late)
    unaided = replace(case, record=replace(case.record, streams={"imu": case.record.streams["imu"]}))
    assert warning in unaided.estimate("drag").attrs["warnings"]
    assert unaided.estimate("drag").attrs["health"] == "suspect"


def test_a_misspelt_event_draws_a_warning(flight):
    case = flight("pathfinder")
    notes = replace(case, record=replace(case.record, events={"parachut": 164.0})).conditioned.notes
    assert "'parachut' is none of the scenario's segments" in notes.warnings[0]


@pytest.mark.parametrize("name", ["parachute", "touchdown"])
@pytest.mark.parametrize("time", [-828.6, 0.0, 1.0, 1246726488.1])
def test_an_event_on_another_clock_is_refused_by_name(flight, name, time):
    case = flight("pathfinder")
    with pytest.raises(InputError, match=f"event '{name}' is .* on the tables' clock"):
        replace(case, record=replace(case.record, events={name: time})).estimate("drag")


@pytest.mark.parametrize("factor", [1e-3, 1e3])
def test_a_wrong_unit_of_time_is_refused(flight, factor):
    with pytest.raises(InputError, match="a wrong unit of time"):
        flight("pathfinder").with_stream("imu", lambda time, data: (factor * time, data)).estimate("drag")
