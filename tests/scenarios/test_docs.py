import runpy
import shlex
from pathlib import Path

import numpy as np
import pytest

from scenarios import load
from scenarios.common.units import UNITS
from scenarios.models.aero.ports import load_port_table
from scenarios.models.aero.table import AXIAL, NORMAL, coefficient, load_table
from scenarios.records.columns.layout import Layout, Listed

DOCS = Path(__file__).parents[2] / "docs"


def test_the_key_tables_are_in_step_with_the_schema():
    page = (DOCS / "scenarios.md").read_text(encoding="utf-8")
    rewritten = runpy.run_path(str(DOCS / "scenario_keys.py"))["rewritten"]
    assert rewritten(page) == page, "Run: python docs/scenario_keys.py"


def test_the_example_of_a_user_s_flight_is_pathfinder_s(write, examples):
    path = write("pathfinder.toml", examples("own-data.md", "toml")[0])
    assert load(path) == load("pathfinder", ["description=false"])


def test_every_key_of_a_record_and_every_unit_is_described():
    page = (DOCS / "own-data.md").read_text(encoding="utf-8")
    units = [unit for name, own in UNITS.items() for unit in own if name not in ("number", "density")]
    assert not [
        word for word in (*Layout.model_fields, *Listed.model_fields, *units) if f"`{word}" not in page
    ]


def test_the_example_of_changes_does_what_it_says(write, examples):
    scenario = load(write("a.toml", examples("scenarios.md", "toml")[0]))
    assert "radar" not in scenario.sensors
    assert list(scenario.sequence())[:3] == ["parachute", "legs", "heat_shield"]
    assert scenario.faults["dropout"].end_s == 102.0


def test_the_example_overrides_load(examples):
    words = shlex.split(examples("scenarios.md", "sh")[1].replace("\\\n", ""))
    scenario = load("phoenix", [words[n + 1] for n, word in enumerate(words) if word == "--set"])
    assert (scenario.vehicle.mass_kg, scenario.simulation.disperse) == (600.0, ("wind", "entry"))


def test_the_example_tables_give_their_own_figures(write, examples):
    for name, text in zip(("aero.csv", "ports.csv"), examples("aerodynamics.md", "csv"), strict=True):
        write(name, text)
    scenario = load(write("a.toml", examples("aerodynamics.md", "toml")[0]))
    table, point = load_table(scenario.aerodynamics), (10.0, 1e-5, np.radians(20.0))
    assert [coefficient(table, column, *point) for column in (AXIAL, NORMAL)] == pytest.approx([1.42, 0.058])
    ports = load_port_table(scenario, scenario.sensors["meads"])
    assert ports.coefficient(3, np.array([20.0]), np.radians([20.0]), np.zeros(1)) == pytest.approx([1.64])
