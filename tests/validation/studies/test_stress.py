import pandas as pd
import pytest

import scenarios
import truthsim
import validation
from scenarios import InputError
from validation.studies.departures import departures_of


def test_it_shows_which_size_passes_unseen_and_what_is_named_above_it(edlrecon, tmp_path):
    line = "study stress phoenix --departure entry_time --scales 0.001,1 --runs 1 --workers 1 --out {0}"
    ran = edlrecon(line, tmp_path)
    table = pd.read_csv(tmp_path / "table.csv", comment="#", index_col=["departure", "size"])
    assert ran.code == 0
    assert list(table.index) == [("none", 0.0), ("entry_time", 0.0005), ("entry_time", 0.5)]
    assert (table.good.tolist(), table.repaired.tolist(), table.missed.sum()) == ([1, 1, 0], [0, 0, 1], 0)
    assert "the entry time (1)" in table.causes.iloc[-1]
    assert ran.out.split("entry time")[1].split()[:2] == ["0.0005", "s"]
    assert (tmp_path / "figure.png").stat().st_size > 10_000


def test_a_departure_that_no_sensor_can_see_is_missed():
    unaided = scenarios.load("phoenix", {"sensors.radar": False, "sensors.fix": False})
    study = validation.stress(unaided, 1, departures="entry_time", scales=[1], workers=1, progress=False)
    assert study.table.missed.tolist() == [0, 1]
    assert study.curves.largest_unseen.item() == 0.5


@pytest.mark.parametrize("mission", ["pathfinder", "msl", "msl_beams"])
def test_every_departure_is_a_valid_scenario_at_three_times_its_size_and_differs_from_the_healthy_one(
    mission,
):
    scenario = scenarios.load(mission)
    for departure in departures_of(scenario).values():
        assert scenarios.load(scenario, departure.keys(3.0 * departure.size)) != scenario


def test_every_departure_changes_the_record():
    scenario = scenarios.load("phoenix")
    healthy = truthsim.simulate(scenario)[1].to_dataset()
    for departure in departures_of(scenario).values():
        record = truthsim.simulate(scenarios.load(scenario, departure.keys(departure.size)))[1]
        assert not record.to_dataset().equals(healthy), departure.name


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"departures": "entry_attitude"}, "'pathfinder' can have no 'entry_attitude'"),
        ({"scales": ["big"]}, "scales: give one or more numbers"),
        ({"departures": "entry_time", "scales": [1000]}, "scales: entry_time cannot be 500 s"),
    ],
)
def test_bad_input_is_refused_before_any_flight(options, message):
    with pytest.raises(InputError, match=message):
        validation.stress("pathfinder", **options)
