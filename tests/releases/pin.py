"""Pin a release: store the files that it writes, its public interface, and some of its results.

Run `python tests/releases/pin.py` once, on the release's own commit. It writes a folder named for the
version, which is never edited afterwards. The tests beside this file hold every later commit to that folder.
"""

import inspect
import json
import shutil
import subprocess
import sys
import tempfile
import typing
import warnings
from importlib.metadata import version
from pathlib import Path

import numpy as np
from pydantic import BaseModel
from pydantic_core import to_jsonable_python
from typer.main import get_command

import recon
import scenarios
import truthsim
import validation
from scenarios.records.columns.layout import Layout
from validation import figures
from validation.cli.app import app
from validation.gates.limits import BUILT_IN, Limits

SEED = 11
METHODS = {
    "pathfinder": ("drag", "ratios", "ekf"),
    "phoenix": ("inertial", "ekf", "batch"),
    "mer": ("aerodatabase", "ekf", "ukf"),
    "msl": ("pressure", "ekf"),
}
TIMES = (0.0, 60.0, 100.0, 150.0, 280.0)  # s from entry
RESULTS = ("radius", "latitude", "longitude", "speed", "density", "temperature")
UNSTABLE = {"Campaign": {"rows"}}  # members that the manual says may change

SMALL = "--set reconstruction.output_hz=4 --set simulation.output_hz=2"
COMMANDS = (
    f"simulate mer --seed {SEED} {SMALL} --out flight",
    f"reconstruct mer flight/record.nc {SMALL} --out flight",
    "score flight/truth.nc flight/estimate.nc --out flight",
    "export flight/record.nc --out tables",
    "montecarlo pathfinder --runs 3 --method drag --method ekf --workers 1 --out campaign",
)
KEPT = (
    "flight/truth.nc",
    "flight/record.nc",
    "flight/estimate.nc",
    "flight/score.json",
    "campaign/campaign.sqlite",
    "campaign/runs.csv",
)


def _arguments(function):
    return [
        [
            argument.name,
            argument.kind.name,
            None if argument.default is argument.empty else repr(argument.default),
        ]
        for argument in inspect.signature(function).parameters.values()
    ]


def _members(name, cls):
    own = {key for base in cls.__mro__ if base is not BaseModel for key in vars(base)} - set(dir(BaseModel))
    own |= set(inspect.get_annotations(cls))
    return sorted({key for key in own if not key.startswith("_")} - UNSTABLE.get(name, set()))


def python_names():
    """Each public name, with its arguments if it can be called with any."""
    found = {}
    for package in (scenarios, truthsim, recon, validation, figures):
        for name in package.__all__:
            value, path = getattr(package, name), f"{package.__name__}.{name}"
            is_record = inspect.isclass(value) and package is scenarios and name in ("Record", "Stream")
            found[path] = _arguments(value) if inspect.isfunction(value) or is_record else []
            if inspect.isclass(value) and not issubclass(value, BaseException):
                for member in _members(name, value):
                    method = getattr(value, member, None)
                    found[f"{path}.{member}"] = _arguments(method) if callable(method) else []
    return found


def commands(command=None, path="edlrecon"):
    """Each command's positional arguments in order, and its flags with their defaults."""
    command = command or get_command(app)
    positional = [own.name for own in command.params if own.param_type_name == "argument"]
    flags = {
        flag: "required" if own.required else str(own.default)
        for own in command.params
        for flag in own.opts
        if own.param_type_name == "option"
    }
    found = {path: {"positional": len(positional), "flags": flags}}
    for name, subcommand in getattr(command, "commands", {}).items():
        found |= commands(subcommand, f"{path} {name}")
    return found


def _models_in(annotation):
    if inspect.isclass(annotation) and issubclass(annotation, BaseModel):
        return [annotation]
    return [model for inner in typing.get_args(annotation) for model in _models_in(inner)]


def keys(model, path):
    """Each TOML key, with its default. A sensor's keys are listed under its kind."""
    found = {}
    for name, field in model.model_fields.items():
        tables = list(dict.fromkeys(_models_in(field.annotation)))
        default = "required" if field.is_required() else field.get_default(call_default_factory=True)
        is_table = tables and name != "columns"  # a column's entry is text, or a table
        found[f"{path}.{name}"] = "table" if is_table else to_jsonable_python(default)
        for table in tables:
            kinds = typing.get_args(table.model_fields["kind"].annotation) if len(tables) > 1 else ()
            found |= keys(table, ".".join([path, name, *kinds]))
    return found


def toml_keys():
    return keys(scenarios.Scenario, "scenario") | keys(Layout, "record") | keys(Limits, "gates")


def variables(dataset):
    return {name: [list(own.dims), own.attrs.get("units")] for name, own in dataset.variables.items()} | {
        f"attribute {name}": [] for name in dataset.attrs
    }


def flown(scenario, methods):
    """The variables of each dataset of one flight, and each method's results at `TIMES`."""
    truth, record = truthsim.simulate(scenario, SEED)
    names, results = {"truth": variables(truth), "record": variables(record.to_dataset())}, {}
    for method in methods:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", recon.ReconstructionWarning)
            estimate = recon.reconstruct(scenario, record, method)
        names[method], chosen = variables(estimate), estimate.reindex(time=list(TIMES))
        results[method] = {
            name: [
                [None if np.isnan(x) else x for x in chosen[key].values] for key in (name, f"{name}_sigma")
            ]
            for name in RESULTS
        }
    names["score"] = variables(validation.score(truth, estimate))
    names["profile"] = variables(recon.altitude_profile(estimate))
    return names, results


def _write(path, content):
    """One line for each entry, so that the file can be searched."""
    lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in content.items())
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")


def pin(folder):
    folder.mkdir()
    with tempfile.TemporaryDirectory() as scratch:
        for line in COMMANDS:
            program = [sys.executable, "-c", "from validation.cli import main; main()"]
            subprocess.run([*program, *line.split()], cwd=scratch, check=True)
        for name in KEPT:
            (folder / name).parent.mkdir(exist_ok=True)
            shutil.copy(Path(scratch, name), folder / name)
        shutil.copytree(Path(scratch, "tables"), folder / "tables")
    shutil.copy(BUILT_IN, folder / "gates.toml")
    (folder / "scenarios").mkdir()
    names, results = {}, {}
    for mission, methods in METHODS.items():
        scenario = scenarios.load(mission)
        (folder / "scenarios" / f"{mission}.toml").write_text(scenario.to_toml(), encoding="utf-8")
        for pinned, found in zip((names, results), flown(scenario, methods), strict=True):
            pinned |= {f"{mission} {key}": value for key, value in found.items()}
    for name, content in (
        ("python", python_names()),
        ("commands", commands()),
        ("keys", toml_keys()),
        ("variables", names),
        ("results", results),
    ):
        _write(folder / f"{name}.json", content)


if __name__ == "__main__":
    pin(Path(__file__).with_name(version("edlrecon")))
