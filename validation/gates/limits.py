"""The file of limits: its keys, and its reading. docs/reference/gates.md describes it."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, Field, ValidationError, model_validator

import scenarios
from scenarios import InputError, Scenario
from scenarios.common.errors import suggest
from scenarios.common.text import read_text
from scenarios.config.files import is_path
from scenarios.config.inheritance import leaves
from scenarios.config.loading import decode_toml
from scenarios.config.schema.base import Name, Number, Positive, Section
from scenarios.datasets.variables import GAS
from scenarios.records.flights import real_flight
from validation.campaign.plan import MOST_RUNS, Plan
from validation.campaign.statistics.measures import ERRORS, FIGURES
from validation.scoring.consistency.tally import MOVING, NEES, NIS, RATIO, TRAJECTORY, WHOLE

BUILT_IN = Path(__file__).with_name("accuracy.toml")
GATES_FORMAT = 1
CONSISTENCY = {"nees": (NEES, "navigation", WHOLE), "nis": (NIS, WHOLE, WHOLE)} | {
    name: (RATIO, name, MOVING if name == "speed" else WHOLE) for name in (*TRAJECTORY, *GAS)
}


def _known(key: str, names: Iterable[str], choices: Iterable[str]) -> None:
    for name in names:
        if name not in choices:
            raise ValueError(f"{key} has no '{name}'. {suggest(name, choices)}")


class Limits(Section):
    """One case."""

    scenario: str | None = None
    flight: str | None = None
    set: dict[str, Any] = Field(default_factory=dict)
    set_truth: dict[str, Any] = Field(default_factory=dict)
    methods: tuple[str, ...] = ("auto",)
    runs: Annotated[int, Field(strict=True, ge=1, le=MOST_RUNS)] = 1
    rms: dict[str, Positive] = Field(default_factory=dict)
    within: dict[str, Positive | tuple[Number, Number]] = Field(default_factory=dict)
    consistent: tuple[str, ...] = ()
    health: Literal["good", "repaired", "suspect"] | None = None
    causes: tuple[str, ...] = ()

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.scenario is None) == (self.flight is None):
            raise ValueError("give either a scenario or a flight")
        if self.flight and (self.runs > 1 or self.rms or self.consistent or self.set_truth):
            raise ValueError(
                "a real flight is one record with no truth. It takes no runs, rms, consistent or set_truth"
            )
        if not (self.rms or self.within or self.consistent or self.health or self.causes):
            raise ValueError(
                "it has no limit, so it could not fail. Give rms, within, consistent, health or causes"
            )
        _known("rms", self.rms, ERRORS)
        _known("within", self.within, FIGURES)
        _known("consistent", self.consistent, CONSISTENCY)
        for name, (low, high) in self.ranges.items():
            if low >= high:
                raise ValueError(f"within.{name} runs from {low:g} to {high:g}. Give the lower end first")
        return self

    @property
    def ranges(self) -> dict[str, tuple[float, float]]:
        return {
            name: ends if isinstance(ends, tuple) else (-ends, ends) for name, ends in self.within.items()
        }


class _File(Section):
    format_version: Annotated[int, Field(strict=True, ge=1)] = GATES_FORMAT
    false_alarm: Annotated[Number, Field(ge=1e-9, le=0.1)] = 1e-3
    cases: Annotated[dict[Name, Limits], Field(min_length=1)]


@dataclass(frozen=True)
class Gate:
    """A case, ready to run. `chance` is each of its statistical limits' share of the file's false alarms."""

    name: str
    limits: Limits
    plan: Plan
    chance: float


def _explain(error: ValidationError) -> str:
    first = error.errors()[0]
    keys = [str(key) for key in first["loc"] if "[" not in str(key) and key != "constrained-float"]
    cause = first["msg"].removeprefix("Value error, ")
    if first["type"] == "extra_forbidden":
        model: type[BaseModel] = Limits if len(keys) > 1 else _File
        cause = f"there is no such key. {suggest(keys[-1], model.model_fields)}"
    elif keys[-1:] == ["cases"]:
        cause = "there are none. Give a table such as [cases.mine]"
    elif first["type"] == "string_pattern_mismatch":
        cause = "name a case in small letters, digits and underscores"
    elif keys[2:3] == ["within"] and len(keys) > 3:
        keys, cause = keys[:4], "give one number above 0, or a low and a high end as in [-1.0, 2.0]"
    return f"{'.'.join(keys)}: {cause[0].lower()}{cause[1:]}{'' if cause[-1] in '.?' else '.'}"


def _parsed(path: Path) -> _File:
    tree = decode_toml(read_text(path), str(path))
    if isinstance(version := tree.get("format_version"), int) and version > GATES_FORMAT:
        raise InputError(
            f"{path}: format_version is {version}, and this release reads {GATES_FORMAT}. Upgrade edlrecon."
        )
    try:
        return _File.model_validate(tree)
    except ValidationError as error:
        raise InputError(f"{path}: {_explain(error)}") from None


def _changed(scenario: Scenario | Path | str, changes: dict[str, Any], folder: Path) -> Scenario:
    def anchored(key: str, value: Any) -> Any:
        return folder / Path(value).expanduser() if is_path(key, value) else value

    return scenarios.load(scenario, {key: anchored(key, value) for key, value in leaves(changes)})


def _plan(limits: Limits, folder: Path, seed: int) -> Plan:
    """Paths count from the file of limits."""
    if limits.flight is not None:
        real_flight(limits.flight)
    name = limits.flight or limits.scenario or ""
    scenario = _changed(
        name if name in scenarios.names() else folder / Path(name).expanduser(), limits.set, folder
    )
    return Plan.of(scenario, seed, limits.methods, _changed(scenario, limits.set_truth, folder))


def read_gates(path: Path, names: Iterable[str], seed: int) -> tuple[list[Gate], float]:
    """The named cases, or all, and the file's false-alarm rate. The choice moves no bound."""
    file, plans = _parsed(path), {}
    for name, limits in file.cases.items():
        try:
            plans[name] = _plan(limits, path.parent, seed)
        except InputError as error:
            raise InputError(f"{path}: cases.{name}: {error}") from None
    for name in (chosen := dict.fromkeys(names)):
        if name not in plans:
            raise InputError(f"{path}: there is no case '{name}'. {suggest(name, plans)}")
    count = sum(len(plans[n].methods) * (len(own.rms) + len(own.consistent)) for n, own in file.cases.items())
    chance = file.false_alarm / max(count, 1)
    return [Gate(name, file.cases[name], plans[name], chance) for name in chosen or plans], file.false_alarm
