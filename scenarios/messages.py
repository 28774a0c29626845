"""pydantic's findings, turned into messages that name the file, the key and the cure."""

from collections.abc import Iterator
from typing import Annotated, Any, get_args, get_origin

from pydantic import BaseModel, ValidationError

from scenarios.errors import suggest
from scenarios.schema.scenario import Scenario

HINTS = {
    "entry.flight_path_deg": " The flight-path angle is negative down.",
    "entry.speed_m_s": " Speed is in m/s.",
}


def models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    """The tables that a field's type can hold."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from models_in(argument)


def _children(annotation: Any, kind: Any = None) -> dict[str, Any]:
    models = list(models_in(annotation))
    chosen = [m for m in models if len(models) > 1 and kind in get_args(m.model_fields["kind"].annotation)]
    return {key: field.annotation for model in chosen or models for key, field in model.model_fields.items()}


def field_at(path: tuple[str, ...]) -> Any:
    """The type of the key at `path`, or None if there is no such key."""
    annotation: Any = Scenario
    for key in path:
        named = get_origin(annotation) is dict
        annotation = get_args(annotation)[1] if named else _children(annotation).get(key)
    return get_args(annotation)[0] if get_origin(annotation) is Annotated else annotation


def _walk(location: tuple[int | str, ...], tree: Any, missing: bool) -> tuple[list[str], Any]:
    """The keys of a location without pydantic's own labels, and the table that holds the last."""
    keys: list[str] = []
    parent = tree
    for index, part in enumerate(location):
        if isinstance(tree, dict) and part == tree.get("kind") and len(keys) == 2 == index:
            continue
        if isinstance(tree, dict) and (part in tree or (missing and index == len(location) - 1)):
            keys.append(str(part))
            parent, tree = tree, tree.get(part)
    return keys, parent


def _cause(finding: Any, keys: list[str], parent: Any) -> str:
    kind = finding["type"]
    if kind == "extra_forbidden":
        valid = [*_children(field_at(tuple(keys[:-1])), parent.get("kind")), *["extends"] * (len(keys) == 1)]
        homes = [name for name in Scenario.model_fields if field_at((name, keys[-1])) is not None]
        homes = [name for name in homes if get_origin(field_at((name,))) is not dict]
        if homes and len(keys) == 1:
            return f"unknown key. It belongs under [{'] or ['.join(homes)}]."
        return f"unknown key. {suggest(keys[-1], valid)}"
    if kind == "missing" and isinstance(finding["loc"][-1], int):
        return "the list is too short."
    if kind == "missing":
        return "missing. Give it, or inherit it with `extends`."
    if kind == "union_tag_not_found":
        return "there is no such sensor to change, and a new one needs its `kind`."
    if kind == "value_error":
        return f"{str(finding['ctx']['error']).rstrip('.')}.".replace("?.", "?")
    if kind == "string_pattern_mismatch":
        return "a name is lower-case letters, digits and underscores, and starts with a letter."
    if kind in ("model_type", "model_attributes_type", "dict_type"):
        return f"{finding['input']!r} is refused: this is a table of keys."
    rule = finding["msg"].replace("Input should", "it should").replace("a valid tuple", "a list")
    return f"{finding['input']!r:.60} is refused: {rule}.{HINTS.get('.'.join(keys), '')}"


def explain(error: ValidationError, tree: dict[str, Any], origins: dict[str, str]) -> str:
    """One line for each key at fault. `origins` gives the file or flag that last set each key."""
    lines: dict[str, str] = {}
    for finding in sorted(error.errors(), key=lambda finding: finding["type"] != "extra_forbidden"):
        keys, parent = _walk(finding["loc"], tree, finding["type"] == "missing")
        key, cause = ".".join(keys), _cause(finding, keys, parent)
        origin = origins.get(key or cause.partition(":")[0], origins[""])
        lines.setdefault(key, f"{origin}: {key}: {cause}" if key else f"{origin}: {cause}")
    return "\n".join(lines.values())
