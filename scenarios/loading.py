"""From a name or a TOML file, through `extends` and overrides, to a checked scenario."""

import os
import re
import tomllib
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import ValidationError

from scenarios.errors import InputError, suggest
from scenarios.messages import explain, field_at
from scenarios.schema.scenario import Scenario
from scenarios.text import read_text

MISSIONS = Path(__file__).parent / "data" / "missions"
BASES = ("mars",)  # files to extend, which are no mission by themselves
BUILT_IN_TABLES = ("cone70", "viking", "newtonian")
SCENARIO_FORMAT = 1
MAX_EXTENDS_DEPTH = 32

Tree = dict[str, Any]
Overrides = Mapping[str, Any] | Iterable[str]


@dataclass(frozen=True)
class Layer:
    """One file or override, laid over those before it."""

    origin: str
    tree: Tree
    text: str = ""


def names() -> list[str]:
    """The built-in scenarios."""
    return sorted(path.stem for path in MISSIONS.glob("*.toml") if path.stem not in BASES)


def load(source: str | os.PathLike[str] | Scenario, overrides: Overrides = ()) -> Scenario:
    """A scenario from a built-in name, a TOML path or another scenario.

    `overrides` is a mapping such as `{"vehicle.mass_kg": 600}`, or strings as `--set` takes them.
    """
    return _resolve(_layers(source, overrides))


def loads(text: str, origin: str) -> Scenario:
    """A resolved scenario, from the text that a stored file carries."""
    return _resolve([Layer(origin, _parse(text, origin))])


def annotated(source: str, overrides: Overrides = ()) -> str:
    """The resolved scenario as TOML, each value with the comment that names its source."""
    layers = _layers(source, overrides)
    notes: dict[str, str] = {}
    for layer in layers:
        notes |= dict.fromkeys(_leaves(layer.tree), layer.origin)
        notes |= {key: line.partition("  # ")[2] for key, line in _keyed(layer.text) if "  # " in line}
    text = re.sub(r"\[\n(.*?),\n\]", _on_one_line, _resolve(layers).to_toml(), flags=re.DOTALL)
    return "\n".join(f"{line}  # {notes.get(key, 'default')}" if key else line for key, line in _keyed(text))


def _on_one_line(array: re.Match[str]) -> str:
    return "[" + " ".join(array[1].split()).replace("[ ", "[").replace(", ]", "]") + "]"


def _keyed(text: str) -> Iterator[tuple[str, str]]:
    """Each line of a TOML text with the dotted key that it sets, if any."""
    table = ""
    for line in text.splitlines():
        if header := re.match(r"\[([\w.]+)\]", line):
            table = f"{header[1]}."
        key = re.match(r"(\w+) *=", line)
        yield (table + key[1] if key else ""), line


def _leaves(tree: Tree, prefix: str = "") -> Iterator[str]:
    for key, value in tree.items():
        if isinstance(value, dict) and value:
            yield from _leaves(value, f"{prefix}{key}.")
        else:
            yield prefix + key


def _layers(source: str | os.PathLike[str] | Scenario, overrides: Overrides) -> list[Layer]:
    if isinstance(source, Scenario):
        layers = [Layer(source.name, source.model_dump(mode="json", exclude_none=True))]
    elif str(source) in BASES:
        raise InputError(f"'{source}' is a base for `extends`, with no vehicle. Use {', '.join(names())}.")
    else:
        layers = _read_chain(os.fspath(source), Path(), [])
    if isinstance(overrides, Mapping):
        return layers + [_override(key, value, f"override {key}") for key, value in overrides.items()]
    return layers + [_from_flag(flag) for flag in ([overrides] if isinstance(overrides, str) else overrides)]


def _from_flag(flag: str) -> Layer:
    key, equals, text = flag.partition("=")
    if not equals or not key.strip():
        raise InputError(f"--set {flag}: expected table.key=value, such as vehicle.mass_kg=600.")
    try:
        value = tomllib.loads(f"value = {text}")["value"]
    except tomllib.TOMLDecodeError:
        try:
            value = float(text)  # TOML has no .5 or 5.
        except ValueError:
            value = text.strip()
    return _override(key.strip(), value, f"--set {flag}")


def _override(key: str, value: Any, origin: str) -> Layer:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    elif isinstance(value, os.PathLike):
        value = os.fspath(value)
    for part in reversed(key.split(".")):
        value = {part: value}
    return Layer(origin, _anchor_paths(value, Path()))


def _read_chain(source: str, folder: Path, children: list[Path]) -> list[Layer]:
    built_in = source in (*names(), *BASES)
    path = MISSIONS / f"{source}.toml" if built_in else folder / os.path.expanduser(source)  # noqa: PTH111
    place = f"{children[-1]}: extends: " if children else ""
    if not os.path.isfile(path):  # noqa: PTH113  (Path.is_file raises on a name that is too long)
        raise InputError(f"{place}'{source}' is no file and no built-in scenario. {suggest(source, names())}")
    if any(path.samefile(child) for child in children):
        raise InputError(f"{place}'{source}' leads back to itself. Remove one `extends`.")
    if len(children) >= MAX_EXTENDS_DEPTH:
        raise InputError(f"{place}more than {MAX_EXTENDS_DEPTH} files deep. Merge some of them.")
    text = read_text(path)
    tree = _parse(text, str(path))
    parent = tree.pop("extends", None)
    if parent is not None and not isinstance(parent, str):
        raise InputError(f"{path}: extends: expected one name or path in quotes.")
    layers = [] if parent is None else _read_chain(parent, path.parent, [*children, path])
    own = {"name": path.stem, "description": ""} | _anchor_paths(tree, path.parent)
    return [*layers, Layer(source if built_in else str(path), own, text)]


def _parse(text: str, origin: str) -> Tree:
    try:
        tree = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{origin}: not valid TOML: {error}.") from None
    version = tree.pop("format_version", SCENARIO_FORMAT)
    if version != SCENARIO_FORMAT:
        raise InputError(
            f"{origin}: format_version is {version}, and this release reads {SCENARIO_FORMAT}. Upgrade edlrecon."
        )
    return tree


def _anchor_paths(tree: Tree, folder: Path) -> Tree:
    """Make the path of each table absolute: it counts from the file that names it."""
    anchored = dict(tree)
    for key, value in tree.items():
        if isinstance(value, dict):
            anchored[key] = _anchor_paths(value, folder)
        elif key == "table" and isinstance(value, str) and value not in BUILT_IN_TABLES:
            anchored[key] = str((folder / value).absolute())
    return anchored


def _merge(base: Tree, top: Tree, path: tuple[str, ...] = ()) -> Tree:
    """Lay `top` over `base`, table by table. `false` removes what is inherited, unless the key is a switch."""
    merged = dict(base)
    for key, value in top.items():
        if value is False and key in base and field_at((*path, key)) is not bool:
            del merged[key]
        elif isinstance(value, dict):
            inherited = base.get(key)
            merged[key] = _merge(inherited if isinstance(inherited, dict) else {}, value, (*path, key))
        else:
            merged[key] = value
    return merged


def _resolve(layers: list[Layer]) -> Scenario:
    tree: Tree = {}
    origins: dict[str, str] = {}
    for layer in layers:
        tree = _merge(tree, layer.tree)
        for key in _leaves(layer.tree):
            parts = key.split(".")
            origins |= {".".join(parts[:depth]): layer.origin for depth in range(len(parts) + 1)}
    try:
        return Scenario.model_validate(tree)
    except ValidationError as error:
        raise InputError(explain(error, tree, origins)) from None
