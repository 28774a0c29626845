"""Rewrite the key tables of reference/scenarios.md from the schema: `python docs/scenario_keys.py`."""

import inspect
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any, get_args, get_origin

from pydantic import BaseModel

from scenarios import Scenario
from scenarios.config.messages import models_in
from scenarios.config.schema.quantities import Numbered
from scenarios.config.schema.sheet import Sheet

PAGE = Path(__file__).parent / "reference" / "scenarios.md"
MARK = "<!-- The rest of this page is written by docs/scenario_keys.py. -->\n"
TYPES = {"number": "number", "integer": "whole number", "boolean": "true, false", "string": "text"}
BOUNDS = {"exclusiveMinimum": ">", "minimum": "≥", "exclusiveMaximum": "<", "maximum": "≤"}


def allowed(schema: dict[str, Any]) -> str:
    """A key's type and limits, from its JSON schema."""
    if "anyOf" in schema:
        return " or ".join(allowed(choice) for choice in schema["anyOf"] if choice.get("type") != "null")
    if "enum" in schema or "const" in schema:
        return ", ".join(f"`{choice}`" for choice in schema.get("enum") or [schema["const"]])
    if "prefixItems" in schema:
        return f"list of {len(schema['prefixItems'])} ({allowed(schema['prefixItems'][0])})"
    if "items" in schema:
        return f"list ({allowed(schema['items'])})"
    limits = [f"{sign} {schema[bound]:g}" for bound, sign in BOUNDS.items() if bound in schema]
    return ", ".join(limits) or TYPES[schema["type"]]


def rows(model: type[BaseModel]) -> Iterator[str]:
    properties = model.model_json_schema()["properties"]
    for key, field in sorted(model.model_fields.items(), key=lambda item: item[0] != "kind"):
        if any(models_in(field.annotation)):
            continue
        if not field.description:
            raise SystemExit(f"{model.__name__}.{key} has no docstring. Write its meaning under it.")
        value = field.get_default(call_default_factory=True)
        default = "required" if field.is_required() else "none" if value is None else f"`{json.dumps(value)}`"
        meaning = " ".join(field.description.split()).replace("|", r"\|")
        yield f"| `{key}` | {default} | {allowed(properties[key])} | {meaning} |"


def columns(sheet: type[Sheet]) -> str:
    """A sentence that names the sensor's columns in a record's table."""
    names = []
    for quantity in sheet.QUANTITIES:
        if isinstance(quantity.components, Numbered):
            single = f"`{quantity.plain_column}` or " if quantity.may_be_scalar else ""
            names.append(f"{single}`{quantity.column.format(1)}` and so on")
        else:
            names += [f"`{name}`" for name in quantity.columns()]
    return f"Columns in a record: {', '.join(names)}."


def sections(model: type[BaseModel], path: str, note: str, seen: dict[type, str]) -> Iterator[str]:
    """A section for this table, and for each table inside it."""
    title = f"`[{path}]`" if path else "Top level"
    if "kind" in model.model_fields and len(kinds := get_args(model.model_fields["kind"].annotation)) == 1:
        title += f' with `kind = "{kinds[0]}"`'
    if model in seen:
        yield f"### {title}\n\n{note} It has the keys of `[{seen[model]}]`.\n"
        return
    seen[model] = path
    if issubclass(model, Sheet):
        note += f"\n\n{columns(model)}"
    header = "| Key | Default | Values | Meaning |\n|---|---|---|---|"
    yield "\n".join([f"### {title}\n", f"{note}\n", header, *rows(model), ""])
    for key, field in model.model_fields.items():
        inner_path = f"{path}.{key}".lstrip(".") + (".NAME" if get_origin(field.annotation) is dict else "")
        for inner in models_in(field.annotation):
            optional = "Absent unless given." if field.default is None else ""
            notes = " ".join(filter(None, [field.description or inspect.getdoc(inner), optional]))
            yield from sections(inner, inner_path, notes, seen)


def rewritten(page: str) -> str:
    return (
        page[: page.index(MARK)]
        + MARK
        + "\n"
        + "\n".join(sections(Scenario, "", "In a file, these stand above the first table.", {}))
    )


if __name__ == "__main__":
    PAGE.write_text(rewritten(PAGE.read_text(encoding="utf-8")), encoding="utf-8")
