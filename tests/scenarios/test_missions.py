import re
import tomllib
from pathlib import Path

import pytest

import scenarios
from scenarios.config.inheritance import leaves
from scenarios.config.loading import MISSIONS

SOURCES = Path(__file__).parents[2] / "docs" / "reference" / "sources.md"


def test_the_missions_are_built_in():
    assert scenarios.names() == ["drop_test", "huygens", "mer", "msl", "msl_beams", "pathfinder", "phoenix"]


@pytest.mark.parametrize("path", sorted(MISSIONS.glob("*.toml")), ids=lambda path: path.stem)
def test_every_built_in_value_names_a_listed_source_or_says_assumed(path):
    short_names = re.findall(
        r"`([^`]+)`", "".join(re.findall(r"^\| `[^|]*", SOURCES.read_text("utf-8"), re.M))
    )
    text = path.read_text("utf-8")
    comments = re.findall(r"^(?!extends|description)(\w+) = [^#\n]*(?:  # (.*))?$", text, re.M)
    assert len(comments) == sum(
        key not in ("extends", "description") for key, _ in leaves(tomllib.loads(text))
    )
    assert [(key, note) for key, note in comments if not any(name in note for name in short_names)] == []


@pytest.mark.parametrize(
    ("name", "state", "capsule"),
    [
        ("pathfinder", (22.6303, 337.9976, 7264.2, -14.0614, 253.1481), (585.3, 2.65, 3389.715)),
        ("phoenix", (69.3660, 197.7160, 5600.34, -13.010, 77.6720), (572.743, 2.65, 3376.340)),
        ("msl", (-3.9186, 126.72, 6083.3, -15.4892, 93.2065), (3152.5, 4.520, 3391.13)),
    ],
)
def test_a_mission_has_its_published_entry_state_and_capsule(name, state, capsule):
    scenario = scenarios.load(name)
    entry, vehicle = scenario.entry, scenario.vehicle
    assert (entry.frame, entry.radius_km) == ("inertial", 3522.2)
    assert (entry.latitude_deg, entry.longitude_deg) == state[:2]
    assert (entry.speed_m_s, entry.flight_path_deg, entry.azimuth_deg) == state[2:]
    assert (vehicle.mass_kg, vehicle.diameter_m, scenario.site.radius_km) == capsule
