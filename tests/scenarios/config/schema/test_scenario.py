from typing import get_args

import pytest

from scenarios import InputError, Scenario, load
from scenarios.config.messages import models_in
from scenarios.config.schema.sensors import Imu, Radar


def fields(model=Scenario):
    for key, field in model.model_fields.items():
        yield f"{model.__name__}.{key}", field
        for inner in models_in(field.annotation):
            yield from fields(inner)


def test_a_key_that_can_be_none_has_none_as_its_default():
    """TOML has no null, so any other default would come back when a scenario is stored and read."""
    defaults = {key: field.default for key, field in fields() if type(None) in get_args(field.annotation)}
    del defaults["Fault.sensor"]  # it has no default: a fault's kind decides whether it may be left out
    assert set(defaults.values()) == {None}, defaults


def test_segments_fly_as_written_unless_one_says_what_it_follows():
    scenario = load("pathfinder", {"segments.reef": {"after": "parachute", "start_delay_s": 1.0}})
    assert list(scenario.sequence()) == ["parachute", "reef", "heat_shield", "rockets", "bridle_cut"]


def test_two_segments_cannot_both_follow_one():
    segment = {"after": "parachute", "start_delay_s": 1.0}
    with pytest.raises(InputError, match=r"segments\.second\.after: 'first' follows 'parachute' too"):
        load("pathfinder", {"segments.first": segment, "segments.second": segment})


def test_sheets_are_chosen_by_kind_and_only_perfect_ones_lose_their_errors():
    scenario = load("mer", ["sensors.rover_imu.perfect=true"])
    assert list(scenario.sheets(Radar)) == ["radar"]
    biases = {name: sheet.gyro.bias_deg_h for name, sheet in scenario.sheets(Imu).items()}
    assert biases == {"rover_imu": 0.0, "backshell_imu": scenario.sensors["backshell_imu"].gyro.bias_deg_h}


@pytest.mark.parametrize(
    ("flag", "message"),
    [
        ("entry.radius_km=125", "distance from the centre, in km"),
        ("site.radius_km=3391130", "distance from the centre, in km"),
        ("entry.radius_km=3390", "not above site.radius_km"),
        ("entry.speed_m_s=6.08", "looks like km/s"),
        ("sensors.meads.ports_m=[[0, 110]]", "a port lies outside"),
        ("segments.backshell.mass_drop_kg=2900", "exceed vehicle.mass_kg"),
        ("segments.backshell.after=parachut", "Did you mean 'parachute'?"),
        ("segments.parachut.start_mach=2", "changes nothing. Did you mean 'parachute'?"),
        ("segments.touchdown.start_height_m=1", "every flight has an event of that name"),
        ("segments.heat_shield=false", "sensors.radar.from_segment: there is no 'heat_shield'"),
        ('faults.lost={sensor="mead", kind="gap"}', "Did you mean 'meads'?"),
        ("reconstruction.imu=radar", "reconstruction.imu: there is no 'radar'"),
    ],
)
def test_tables_that_contradict_each_other_are_refused(refusal, flag, message):
    assert message in refusal(load, "msl", [flag])
