"""pydantic's findings, turned into messages that name the file, the key and the cure."""

import re
from collections.abc import Iterator
from difflib import get_close_matches
from typing import Annotated, Any, get_args, get_origin

from pydantic import BaseModel, ValidationError

from scenarios.common.errors import suggest
from scenarios.config.hints import differs_in_unit, place_hint, unit_hint
from scenarios.config.schema.base import MOST_RELATIVE
from scenarios.config.schema.scenario import Scenario
from scenarios.config.schema.start import given_by_forms

HINTS = {
    "entry.speed_m_s": " Speed is in m/s.",
    "entry.time_s": " Give seconds on the record's clock. The state's UTC goes in entry.epoch, and that of "
    "the clock's zero in record.epoch.",
    "entry.axes": " EME2000 and ICRF are J2000, and IAU_MARS is planet.",
    "entry.frame": " The axes of a Cartesian state go in entry.axes.",
}
WORDING = {  # pydantic's words, and ours
    "Input should": "it should",
    "a valid tuple": "a list",
    "a valid boolean": "true or false",
    "a valid string": "text in quotes",
    "a valid integer": "a whole number",
    "a valid number": "a number",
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


def _unknown_key(keys: list[str], parent: Any) -> str:
    key, top = keys[-1], ["extends", "record", *Scenario.model_fields]
    valid = [*_children(field_at(tuple(keys[:-1])), parent.get("kind"))] if len(keys) > 1 else top
    if hint := place_hint(keys, parent.get(key)) or unit_hint(key, parent.get(key), valid):
        return f"unknown key. {hint}"
    tables = [name for name in Scenario.model_fields if get_origin(field_at((name,))) is not dict]
    homes = [name for name in tables if field_at((name, key)) is not None]
    if not get_close_matches(key, valid, cutoff=0.85):
        if key in top:
            return "unknown key. It belongs at the top level: in a file, above the first [table]."
        if homes:
            return f"unknown key. It belongs under [{'] or ['.join(homes)}]."
    caution = " Convert the value to that key's unit." * differs_in_unit(key, offer := suggest(key, valid))
    return f"unknown key. {offer}{caution}"


def _cause(finding: Any, keys: list[str], parent: Any) -> str:
    kind, value, context = finding["type"], finding["input"], finding.get("ctx", {})
    if kind == "extra_forbidden":
        return _unknown_key(keys, parent)
    if kind == "missing" and isinstance(finding["loc"][-1], int):
        return f"the list is too short. Give a value in place {finding['loc'][-1] + 1} too."
    if kind == "too_short":
        return f"the list is too short. Give at least {context['min_length']}."
    if kind == "too_long":
        return f"the list has {context['actual_length']} values. Give {context['max_length']}."
    if kind == "missing":
        return "missing. Give it, or inherit it with `extends`."
    if kind == "union_tag_not_found":
        others = suggest(keys[-1], [name for name in parent if name != keys[-1]])
        return f"there is no such sensor to change, and a new one needs its `kind`. {others}"
    if kind == "union_tag_invalid":
        kinds = re.findall(r"\w+", context["expected_tags"])
        return f"'{context['tag']}' is no kind of sensor. {suggest(context['tag'], kinds)}"
    if kind == "value_error":
        return f"{str(context['error']).rstrip('.')}.".replace("?.", "?")
    if kind == "string_pattern_mismatch" and keys[0] in ("entry", "planet"):
        return f"{value!r:.60} is refused: it is no name that SPICE takes."
    if kind == "string_pattern_mismatch":
        return "a name is lower-case letters, digits and underscores, and starts with a letter."
    if kind in ("model_type", "model_attributes_type", "dict_type"):
        if value is False:
            others = suggest(keys[-1], [name for name in parent if name != keys[-1]])
            return f"there is none of this name to remove. {others}"
        return f"{value!r:.60} is refused: this is a table of keys. Set one of its keys."
    rule = finding["msg"]
    for theirs, ours in WORDING.items():
        rule = rule.replace(theirs, ours)
    if kind == "float_type" and isinstance(value, str):
        rule += ", without quotes or a unit"
    if kind == "less_than_equal" and context["le"] == MOST_RELATIVE and not keys[-1].endswith("_rad"):
        rule += ". It is a fraction, not a percentage"
    return f"{value!r:.60} is refused: {rule}.{HINTS.get('.'.join(keys), '')}"


def _follows_from_another(keys: list[str], tree: dict[str, Any]) -> bool:
    """Whether a key is missing only because the form that gives it has a fault of its own."""
    given = given_by_forms(tree["entry"]) if keys[:1] == ["entry"] and len(keys) == 2 else {}
    return keys[-1] in given or (keys[-1] == "frame" and "speed_m_s" in given)


def explain(error: ValidationError, tree: dict[str, Any], origins: dict[str, str]) -> str:
    """One line for each key at fault. `origins` gives the file or flag that last set each key."""
    lines: dict[str, str] = {}
    for finding in sorted(error.errors(), key=lambda finding: finding["type"] != "extra_forbidden"):
        keys, parent = _walk(finding["loc"], tree, finding["type"] == "missing")
        key, cause = ".".join(keys), _cause(finding, keys, parent)
        if finding["type"] == "missing" and _follows_from_another(keys, tree):
            continue
        place = key or cause.partition(":")[0]  # a check across tables names its own key
        while place not in origins:
            place = place.rpartition(".")[0]
        origin = origins[place]
        lines.setdefault(key, f"{origin}: {key}: {cause}" if key else f"{origin}: {cause}")
    return "\n".join(lines.values())
