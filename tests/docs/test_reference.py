"""The reference pages list all that the code offers."""

import runpy
from pathlib import Path

from typer.main import get_command

from recon.conditioning.signals.edits import Edit
from scenarios.common.units import UNITS
from scenarios.datasets.variables import VARIABLES
from scenarios.records.columns.layout import Layout, Listed
from validation.campaign.statistics.measures import FIGURES
from validation.cli.app import app
from validation.gates.limits import Limits
from validation.studies.papers import EXPERIMENTS

KEYS = Path(__file__).parents[2] / "docs" / "scenario_keys.py"


def test_the_key_tables_are_in_step_with_the_schema(page):
    script, text = runpy.run_path(str(KEYS)), page("reference/scenarios")
    assert script["rewritten"](text) == text, "Run: python docs/scenario_keys.py"


def test_every_key_of_a_record_and_every_unit_is_described(page):
    units = [unit for name, own in UNITS.items() for unit in own if name not in ("number", "density")]
    words = (*Layout.model_fields, *Listed.model_fields, *units)
    assert not [word for word in words if f"`{word}" not in page("reference/records")]


def test_every_command_and_option_is_described(page):
    commands = get_command(app).commands
    options = {flag for command in commands.values() for option in command.params for flag in option.opts}
    assert "--overwrite" in options
    names = [*commands, *(flag for flag in options if flag.startswith("--"))]
    assert not [name for name in names if f"`{name}" not in page("reference/commands")]


def test_every_variable_and_edit_is_described(page):
    files = page("reference/files")
    assert not [name for name in VARIABLES if f"`{name}`" not in files]
    assert not [edit for edit in Edit if f"| {edit.value} | `{edit.name.lower()}` |" not in files]


def test_every_figure_of_merit_experiment_and_key_of_a_gate_is_described(page):
    lists = {"figures-of-merit": FIGURES, "validation/papers": EXPERIMENTS, "gates": Limits.model_fields}
    for own, names in lists.items():
        assert not [name for name in names if f"`{name}`" not in page(f"reference/{own}")]
