import re
from pathlib import Path

import pytest

import scenarios
import validation
from validation.scoring.case import reconstruct_quietly

PAGE = (Path(__file__).parents[2] / "docs/reference/validation/flights.md").read_text(encoding="utf-8")
NAMES = ("density", "pressure", "temperature")


def measured(flight, method, setting=""):
    scenario = scenarios.load(flight, [setting] if setting else [])
    estimate = reconstruct_quietly(scenario, scenarios.flight_record(flight), method=method)
    errors = validation.summarise(validation.compare(flight, estimate)).rms_error
    return pytest.approx([errors[name, "10 to 100 km"] for name in NAMES], rel=0.02)


def cells(start):
    return [
        [cell.strip(" `") for cell in row.split("|")]
        for row in re.findall(rf"^\| ({start} \|.*)\|$", PAGE, re.M)
    ]


@pytest.mark.parametrize(
    ("flight", "method", "column"), [("pathfinder", "drag", 1), ("phoenix", "inertial", 3)]
)
def test_the_documented_results_are_today_s(flight, method, column):
    stated = [float(cells(name.capitalize())[0][column].split()[0]) for name in NAMES]
    assert stated == measured(flight, method)


@pytest.mark.parametrize("flight", ["pathfinder", "phoenix"])
def test_the_documented_effect_of_each_setting_is_today_s(flight):
    assert cells(flight)
    for row in cells(flight):
        assert [float(cell) for cell in row[3:]] == measured(*row[:3]), row
