"""The examples in the manual do what their pages say."""

import shlex
from pathlib import Path

import numpy as np
import pytest

from scenarios import load
from scenarios.models.aero.ports import load_port_table
from scenarios.models.aero.table import AXIAL, NORMAL, coefficient, load_table
from validation.cli import jobs


def write(name, text):
    Path(name).write_text(text, encoding="utf-8")
    return name


def test_the_example_of_a_user_s_flight_is_pathfinder_s(examples):
    path = write("pathfinder.toml", examples("tutorials/own-flight", "toml")[0])
    assert load(path) == load("pathfinder", ["description=false"])


def test_the_example_of_changes_does_what_it_says(examples):
    scenario = load(write("a.toml", examples("how-to/write-a-scenario", "toml")[0]))
    assert "radar" not in scenario.sensors
    assert list(scenario.sequence())[:3] == ["parachute", "legs", "heat_shield"]
    assert scenario.faults["dropout"].end_s == 102.0


def test_the_example_overrides_load(examples):
    words = shlex.split(examples("how-to/write-a-scenario", "sh")[1].replace("\\\n", ""))
    scenario = load("phoenix", [words[n + 1] for n, word in enumerate(words) if word == "--set"])
    assert (scenario.vehicle.mass_kg, scenario.simulation.disperse) == (600.0, ("wind", "entry"))


def test_the_example_tables_give_their_own_figures(examples):
    guide = "how-to/use-your-own-aerodynamics"
    for name, text in zip(("aero.csv", "ports.csv"), examples(guide, "csv"), strict=True):
        write(name, text)
    scenario = load(write("a.toml", examples(guide, "toml")[0]))
    table, point = load_table(scenario.aerodynamics), (10.0, 1e-5, np.radians(20.0))
    assert [coefficient(table, column, *point) for column in (AXIAL, NORMAL)] == pytest.approx([1.42, 0.058])
    ports = load_port_table(scenario, scenario.sensors["meads"])
    assert ports.coefficient(3, np.array([20.0]), np.radians([20.0]), np.zeros(1)) == pytest.approx([1.64])


def test_the_example_commands_run_and_their_files_read_as_described(page, examples, shell, monkeypatch):
    monkeypatch.setattr(jobs, "write_report", lambda cases, path: path.touch())
    shell(examples("reference/commands", "sh")[0])
    exec(examples("reference/files", "python")[0], found := {})
    columns = [heading.split()[0].removesuffix("_sigma") for heading in found["profile"]]
    assert not [name for name in (*found["summary"], *columns) if f"`{name}`" not in page("reference/files")]


def test_the_example_campaign_and_gates_run(examples, shell):
    code = examples("how-to/run-a-campaign", "python")[0]
    exec(code.replace("runs=200", "runs=2, workers=1"), found := {})
    assert found["density"].dims == ("altitude",)
    assert list(found["estimates"]) == ["drag", "ekf"]
    exec(examples("how-to/run-a-campaign", "python")[1], found)
    assert "touchdown_latitude" in found["placement"].table.index
    write("gates.toml", examples("how-to/set-accuracy-gates", "toml")[0])
    shell(examples("how-to/set-accuracy-gates", "sh")[0].strip() + " --workers 1")


@pytest.mark.parametrize(
    "name",
    [
        "../README",
        "how-to/compare-results",
        *(
            f"theory/{name}"
            for name in ("methods", "airdata", "descent", "filters", "simulator", "consistency")
        ),
    ],
)
def test_each_page_s_python_runs_and_ends_in_an_estimate_a_truth_or_a_table(name, examples):
    found = {}
    for code in examples(name, "python"):
        exec(code.replace("range(20)", "range(2)"), found)
    assert found.keys() & {"estimate", "truth", "table"}


def test_the_example_flight_test_loads_and_its_withheld_fixes_are_reported(examples, shell):
    guide = "how-to/reconstruct-a-flight-test"
    assert load(write("flight.toml", examples(guide, "toml")[0])).entry.at_rest
    shell(examples(guide, "sh")[0])
    assert "Withheld measurements" in Path("drop/report.html").read_text(encoding="utf-8")


def test_the_example_exports_load_in_spice_and_the_example_entry_states_are_phoenix_s(
    examples, shell, monkeypatch
):
    monkeypatch.setattr(jobs, "write_report", lambda cases, path: path.touch())
    shell(examples("how-to/hand-results-on", "sh")[0])
    exec(examples("how-to/hand-results-on", "python")[0], found := {})
    assert 3400.0 < np.linalg.norm(found["position_km"]) < 3522.2
    for text in examples("how-to/write-a-scenario", "toml")[1:]:
        entry = load(write("a.toml", text)).entry
        assert [entry.radius_km, entry.longitude_deg] == pytest.approx([3522.2, 197.716], abs=1e-5)
        assert entry.speed_m_s == pytest.approx(5600.34, abs=1e-3)
