"""Single values that replace a scenario's, from `--set` or from Python."""

import os
import tomllib
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, get_origin

import numpy as np

from scenarios.common.errors import InputError
from scenarios.config.inheritance import Tree
from scenarios.config.messages import field_at

Overrides = Mapping[str, Any] | Iterable[str]


def override_trees(overrides: Overrides) -> Iterator[tuple[str, Tree]]:
    """Each override's name in messages, and the tables that it stands for."""
    if isinstance(overrides, Mapping):
        for key, value in overrides.items():
            yield f"override {key}", _nest(str(key), _plain(value), f"override {key}")
        return
    for flag in [overrides] if isinstance(overrides, str) else overrides:
        origin = f"--set {flag!s:.100}"
        key, equals, text = str(flag).partition("=")
        if not equals:
            raise InputError(f"{origin}: expected table.key=value, such as vehicle.mass_kg=600.")
        yield origin, _nest(key, _typed(text.strip(), field_at(tuple(key.strip().split(".")))), origin)


def _nest(key: str, value: Any, origin: str) -> Tree:
    parts = [part.strip() for part in key.split(".")]
    if not all(parts):
        raise InputError(f"{origin}: a part of the key is empty. Write it as in vehicle.mass_kg.")
    if parts[0] == "extends":
        raise InputError(f"{origin}: only a file can extend another. Name that scenario instead.")
    if parts[0] == "record":
        raise InputError(f"{origin}: [record] is no part of the scenario. Change it in the TOML file.")
    for part in reversed(parts[1:]):
        value = {part: value}
    return {parts[0]: value}


def _plain(value: Any) -> Any:
    """A Python value as TOML would give it."""
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list) and any(isinstance(item, os.PathLike) for item in value):
        return [_plain(item) for item in value]
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    return value


def _typed(text: str, field: Any) -> Any:
    """The value that a flag's text stands for. A shell strips quotes, so words need none."""
    value = _scalar(text)
    if field is str and value is not False and not isinstance(value, str):
        return text
    if get_origin(field) is tuple and isinstance(value, str) and value:
        return [_scalar(item.strip()) for item in value.removeprefix("[").removesuffix("]").split(",")]
    return value


def _scalar(text: str) -> Any:
    if text.lower() in ("true", "false"):
        return text.lower() == "true"
    try:
        (value,) = tomllib.loads(f"value = {text}").values()
    except (ValueError, RecursionError):
        try:
            return float(text)  # TOML has no .5 or 5.
        except ValueError:
            return text
    return value
