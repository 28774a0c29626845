"""From a name or a TOML file, through `extends` and overrides, to a checked scenario."""

import os
import re
import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import reduce
from pathlib import Path

from pydantic import ValidationError

from scenarios.common.errors import InputError, suggest
from scenarios.common.file_names import on_disk, readable
from scenarios.common.text import read_text
from scenarios.config.files import KERNELS, built_in_for, is_path
from scenarios.config.inheritance import Tree, implied, leaves, merge, superseded
from scenarios.config.messages import explain
from scenarios.config.overrides import Overrides, override_trees
from scenarios.config.schema.scenario import Scenario
from scenarios.config.schema.start import given_by_forms

MISSIONS = Path(__file__).parents[1] / "data" / "missions"
BASES = ("mars", "earth", "titan")  # files to extend, which are no mission by themselves
SCENARIO_FORMAT = 1
MAX_EXTENDS_DEPTH = 32
MAX_TABLE_DEPTH = 16


@dataclass(frozen=True)
class Layer:
    """One file or override, laid over those before it."""

    origin: str
    tree: Tree
    text: str = ""
    heir: str = ""  # the file that was asked for, if this layer is one that it inherits


def names() -> list[str]:
    """List the built-in scenarios.

    Returns
    -------
    list of str
        Their names, in alphabetical order. `load` takes any of them.

    Examples
    --------
    >>> import scenarios
    >>> "phoenix" in scenarios.names()
    True
    """
    return sorted(path.stem for path in MISSIONS.glob("*.toml") if path.stem not in BASES)


def load(source: str | os.PathLike[str] | Scenario, overrides: Overrides = ()) -> Scenario:
    """Load a scenario, resolve what it inherits, and check it.

    Parameters
    ----------
    source : str, path or Scenario
        A built-in scenario's name, a TOML file, or another scenario.
    overrides : mapping or iterable of str, optional
        Values that replace the source's: a mapping such as ``{"vehicle.mass_kg": 600}``, or strings such as
        ``"vehicle.mass_kg=600"``, as ``--set`` takes them. False removes a table, or resets a key that is not
        a switch.

    Returns
    -------
    Scenario

    Raises
    ------
    InputError
        If a file cannot be read or a key is wrong. The message names the file and the key.

    Examples
    --------
    >>> import scenarios
    >>> scenario = scenarios.load("phoenix", {"vehicle.mass_kg": 600, "sensors.radar": False})
    >>> scenario.vehicle.mass_kg, "radar" in scenario.sensors
    (600.0, False)
    """
    layers = _layers(source, overrides)
    scenario = _resolve(layers)
    _check_tables(layers, trusted=source if isinstance(source, Scenario) else None)
    return scenario


def loads(text: str, origin: str) -> Scenario:
    """A resolved scenario, from the text that a stored file carries."""
    return _resolve([Layer(origin, parse_toml(text, origin))])


def annotated(source: str, overrides: Overrides = ()) -> str:
    """The resolved scenario as TOML, each value with the comment that names its source."""
    overrides = overrides if isinstance(overrides, Mapping | str) else list(overrides)  # read twice
    layers = _layers(source, overrides)
    notes: dict[str, str] = {}
    for layer in layers:
        notes |= {key: " ".join(layer.origin.split()) for key, _ in leaves(layer.tree)}
        notes |= {key: line.partition("  # ")[2] for key, line in _keyed(layer.text) if "  # " in line}
    notes = {key: notes[key] for key, _ in leaves(_merged(layers)) if key in notes}
    entry = _merged(layers).get("entry")
    given = given_by_forms(entry) if isinstance(entry, dict) else {}
    notes = {f"entry.{key}": f"from entry.{form}" for key, form in given.items()} | notes
    text = re.sub(r"\[\n(.*?),\n\]", _on_one_line, load(source, overrides).to_toml(), flags=re.DOTALL)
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


def _layers(source: str | os.PathLike[str] | Scenario, overrides: Overrides) -> list[Layer]:
    if isinstance(source, Scenario):
        layers = [Layer(source.name, source.model_dump(mode="json", exclude_none=True))]
    elif str(source) in BASES:
        raise InputError(f"'{source}' is a base for `extends`, with no vehicle. Use {', '.join(names())}.")
    else:
        *inherited, own = _read_chain(os.fspath(source), Path(), [])
        layers = [*(replace(layer, heir=own.origin) for layer in inherited), own]
    changes = [
        Layer(origin, _anchor_paths(_shallow(tree, origin), Path()))
        for origin, tree in override_trees(overrides)
    ]
    dropped = superseded(_merged(layers), _merged(changes))
    return [*layers, *[Layer("the overrides", dropped)] * bool(dropped), *changes]


def _read_chain(source: str, folder: Path, children: list[Path]) -> list[Layer]:
    built_in = source in (*names(), *BASES)
    path = MISSIONS / f"{source}.toml" if built_in else on_disk(folder / os.path.expanduser(source))  # noqa: PTH111
    place = f"{children[-1]}: extends: " if children else ""
    if not os.path.isfile(path):  # noqa: PTH113  (Path.is_file raises on a name that is too long)
        raise InputError(f"{place}'{source}' is no file and no built-in scenario. {suggest(source, names())}")
    if any(path.samefile(child) for child in children):
        raise InputError(f"{place}'{source}' leads back to itself. Remove one `extends`.")
    if len(children) >= MAX_EXTENDS_DEPTH:
        raise InputError(f"{place}more than {MAX_EXTENDS_DEPTH} files deep. Merge some of them.")
    text = read_text(path)
    tree = parse_toml(text, str(path))
    tree.pop("record", None)  # it describes measurements, which no scenario holds or inherits
    parent = tree.pop("extends", None)
    if parent is not None and not isinstance(parent, str):
        raise InputError(f"{path}: extends: expected one name or path in quotes.")
    layers = [] if parent is None else _read_chain(parent, path.parent, [*children, path])
    own = {"name": readable(path.stem), "description": ""} | _anchor_paths(tree, path.parent)
    origin = source if built_in else str(path)
    if changes := implied(_merged(layers), own, origin):
        layers.append(Layer(f"{parent}, scaled to the vehicle of {path.name}", changes))
    return [*layers, Layer(origin, own, text)]


def decode_toml(text: str, origin: str) -> Tree:
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        number = re.search(r"at line (\d+)", str(error))
        line = text.split("\n")[int(number[1]) - 1] if number else ""
        shown = f" in {line.strip()!r:.80}" if line else ""
        raise InputError(
            f"{origin}: not valid TOML: {error}{shown}. {_toml_cure(str(error), line)}"
        ) from None


def parse_toml(text: str, origin: str) -> Tree:
    tree = decode_toml(text, origin)
    version = tree.pop("format_version", SCENARIO_FORMAT)
    if version != SCENARIO_FORMAT:
        raise InputError(
            f"{origin}: format_version is {version!r}, and this release reads {SCENARIO_FORMAT}. "
            "Upgrade edlrecon."
        )
    return _shallow(tree, origin)


def _toml_cure(cause: str, line: str) -> str:
    if cause.startswith(("Cannot overwrite", "Cannot declare")):
        return "Give each key and each [table] once."
    if "\\" in line:
        return "Write a path with forward slashes."
    if not line.partition("#")[0].isascii():
        return "Retype the line with plain spaces, quotes and minus signs."
    return "Write key = value, with text in quotes and numbers as in 0.5, without a unit."


def _shallow(tree: Tree, origin: str) -> Tree:
    tables = [tree]
    for _ in range(MAX_TABLE_DEPTH):
        tables = [value for table in tables for value in table.values() if isinstance(value, dict)]
    if tables:
        raise InputError(f"{origin}: a key is more than {MAX_TABLE_DEPTH} tables deep. Check its dots.")
    return tree


def _anchor_paths(tree: Tree, folder: Path, prefix: str = "") -> Tree:
    """Make the path of each table absolute: it counts from the file that names it."""
    anchored = dict(tree)
    for key, value in tree.items():
        if isinstance(value, dict):
            anchored[key] = _anchor_paths(value, folder, f"{prefix}{key}.")
        elif is_path(prefix + key, value):
            anchored[key] = _anchored(value, folder)
        elif prefix + key == KERNELS and isinstance(value, str | list | tuple):
            paths = [value] if isinstance(value, str) else value
            anchored[key] = [_anchored(own, folder) if isinstance(own, str) else own for own in paths]
    return anchored


def _anchored(path: str, folder: Path) -> str:
    return readable(str((folder / os.path.expanduser(path)).absolute()))  # noqa: PTH111


def _check_tables(layers: list[Layer], trusted: Scenario | None) -> None:
    """Refuse a table that is not there. Those of a `trusted` scenario may lie on another machine."""
    known = dict(leaves(layers[0].tree)) if trusted else {}
    for key, value in leaves(_merged(layers)):
        built_in = built_in_for(key)
        if built_in is None or value in (None, *built_in, known.get(key)):
            continue
        if not is_path(key, value) or not os.path.isfile(on_disk(value)):  # noqa: PTH113
            names = "".join(f"'{name}', " for name in built_in) + "or " * bool(built_in)
            raise InputError(
                f"{_origins(layers)[key]}: {key}: there is no file '{value}'. "
                f"Give {names}a path from the folder of the file that names it."
            )


def _merged(layers: list[Layer]) -> Tree:
    return reduce(merge, (layer.tree for layer in layers), Tree())


def _origins(layers: list[Layer]) -> dict[str, str]:
    """What last set each key and each table. The empty key has the scenario that was asked for."""
    origins = {"": layers[0].heir or layers[0].origin}
    for layer in layers:
        origin = f"{layer.heir} (inherited from {layer.origin})" if layer.heir else layer.origin
        for key, _ in leaves(layer.tree):
            parts = key.split(".")
            origins |= {".".join(parts[: depth + 1]): origin for depth in range(len(parts))}
    return origins


def _resolve(layers: list[Layer]) -> Scenario:
    tree = _merged(layers)
    try:
        return Scenario.model_validate(tree)
    except ValidationError as error:
        raise InputError(explain(error, tree, _origins(layers))) from None
