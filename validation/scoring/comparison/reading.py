"""Whatever is given to be compared, as a `Side`. The table readers hold a file to their limits."""

import os
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from scenarios import InputError
from scenarios.common.constants import Array
from scenarios.common.errors import suggest
from scenarios.common.units import DEGREE, UNITS, plain_unit, to_si_with_zero
from scenarios.datasets.files import check_dataset
from scenarios.datasets.variables import GAS, LABELS, VARIABLES
from scenarios.records.columns.layout import Reading
from scenarios.records.columns.maps import Mapped, mapped_from
from scenarios.records.columns.names import squashed
from scenarios.records.columns.sources import NOTE, opened, sources_in, tables_in
from scenarios.tables.arrays import Source
from scenarios.tables.headers import NoHeaderError
from validation.common.words import first_few, title
from validation.scoring.comparison.side import MARKS, Side

HEIGHTS = ("altitude", "radius", "datum_altitude", "geodetic_height")
AXES = ("time", *HEIGHTS)
PER_CENT = ("%", "percent", "pct")
OTHER_UNITS = {  # that no sensor's column has
    "kg/m3": {"g/cm3": 1e3, "g/m3": 1e-3, "kg/km3": 1e-9},
    "W/m2": {"W/m2": 1.0, "kW/m2": 1e3, "W/cm2": 1e4},
    "J/m2": {"J/m2": 1.0, "kJ/m2": 1e3, "J/cm2": 1e4},
}


def _parts(name: str, *, sigma: bool = False) -> list[str]:
    """A variable's columns. The sigma of a quaternion is three angles."""
    second = VARIABLES[name][2] if name in VARIABLES else None
    columns = [f"{name}_{label}" for label in LABELS["axis" if sigma else second]] if second else [name]
    return [f"{column}_sigma" for column in columns] if sigma else columns


def _spellings() -> dict[str, str]:
    """Our name for a column, by each name that it may have."""
    found = {name: name for name in ("time", *MARKS)}
    for name in VARIABLES:
        found |= {column: column for column in _parts(name)}
        for column in _parts(name, sigma=True):
            stem = column.removesuffix("_sigma")
            found |= dict.fromkeys([column, f"sigma_{stem}", stem.replace(name, f"{name}_sigma")], column)
        if _parts(name) == [name]:
            found = {title(name): name, f"{title(name)} sigma": f"{name}_sigma"} | found
    return {squashed(spelling): column for spelling, column in found.items()}


def column_map(columns: Mapping[str, str]) -> dict[str, Mapped]:
    known = _spellings()
    for ours in columns:
        if squashed(ours) not in known:
            choices = dict.fromkeys(known.values())
            raise InputError(f"columns: '{ours}' is no variable of an estimate. {suggest(ours, choices)}")
    return {known[squashed(ours)]: mapped_from(str(theirs)) for ours, theirs in columns.items()}


class _Columns:
    """A table's columns by our names."""

    def __init__(self, source: Source, mapped: Mapping[str, Mapped]) -> None:
        self.source, self.mapped, known = source, mapped, _spellings()
        renamed = {squashed(own.name): ours for ours, own in mapped.items()}
        self.found: dict[str, list[int]] = {}
        for index, (name, _) in enumerate(source.headings):
            ours = known.get(squashed(name), "")
            ours = renamed.get(squashed(name)) or renamed.get(str(index + 1)) or ours * (ours not in mapped)
            if ours:
                self.found.setdefault(ours, []).append(index)

    @property
    def usable(self) -> bool:
        return len(self.found.keys() - set(MARKS)) > 1 and any(axis in self.found for axis in AXES)

    def read(self, ours: str, unit: str, value: Array | None = None) -> Array:
        """In our `unit`. A sigma is read with its `value`, of which it may be a per cent."""
        (index, *others), place = self.found[ours], self.source.place
        if others:
            raise InputError(f"{place}: two columns give '{ours}'. Remove one, or map it by its number.")
        (name, theirs), mapped = self.source.headings[index], self.mapped.get(ours, Mapped("", "", 1.0))
        if mapped.unit and theirs and mapped.unit != theirs:
            raise InputError(
                f"{place}: '{name}' is in '{theirs}' there, and mapped as '{mapped.unit}'. Remove one unit."
            )
        numbers, theirs = mapped.sign * self.source.numbers(index), mapped.unit or theirs
        if value is not None and theirs in PER_CENT and value.ndim == 1:
            return np.asarray(0.01 * numbers * np.abs(value))
        factor, zero = _conversion(f"{place}: column '{name}'", name, theirs, unit)
        with np.errstate(over="ignore"):
            numbers = factor * numbers + zero * (value is None)
        if (huge := np.flatnonzero(np.abs(numbers) > 1e100)).size:
            raise InputError(f"{place} {self.source.where(huge[0])}: {name} is too large. Correct it.")
        return numbers

    def variable(self, name: str, value: Array | None = None) -> Array | None:
        """All of a variable's columns; or, given its `value`, all of its sigma's."""
        parts = _parts(name, sigma=value is not None)
        if not (given := [part for part in parts if part in self.found]):
            return None
        if lacking := [part for part in parts if part not in given]:
            raise InputError(
                f"{self.source.place}: it has '{given[0]}' but no '{lacking[0]}'. Give them all."
            )
        unit = VARIABLES[name][0] if name in VARIABLES else "s" if name == "time" else "1"
        unit = "degree" if name == "quaternion" and value is not None else unit
        columns = [self.read(part, unit, value) for part in parts]
        return np.column_stack(columns) if len(columns) > 1 else columns[0]


def _conversion(place: str, name: str, theirs: str, ours: str) -> tuple[float, float]:
    """The factor and the zero that take a column from their unit to ours."""
    others = OTHER_UNITS.get(ours, {}) | {ours: 1.0}
    for unit, factor in others.items():
        if plain_unit(unit) == theirs:
            return factor, 0.0
    if ours == "degree":
        return to_si_with_zero(place, name, theirs, "angle")[0] / DEGREE, 0.0
    if dimension := next((key for key, units in UNITS.items() if ours in units), None):
        return to_si_with_zero(place, name, theirs, dimension)
    raise InputError(f"{place}: the unit '{theirs}' is not known for it. Give it in {' or '.join(others)}.")


def _chosen(sources: list[Source], place: str, mapped: Mapping[str, Mapped]) -> _Columns:
    tables = [_Columns(source, mapped) for source in sources]
    names = [name for source in sources for name, _ in source.headings]
    for ours, theirs in mapped.items():
        if not any(ours in table.found for table in tables):
            raise InputError(f"{place}: no column '{theirs.name}' for {ours}. {suggest(theirs.name, names)}")
    if not (usable := [table for table in tables if table.usable]):
        raise InputError(
            f"{place}: found no time or altitude with a variable to compare, among: {first_few(names, 12)}. "
            "Name the columns as an estimate does, or map them: --column 'density=RHO [kg/m3]'."
        )
    if len(usable) > 1:
        parts = first_few([f"'{table.source.part}'" for table in usable], 8)
        raise InputError(f"{place}: several tables could be compared: {parts}. Name one with --within.")
    return usable[0]


def _table_side(table: _Columns, by: str | None) -> Side:
    source, values, notes = table.source, {}, []
    sigmas: dict[str, Array] = {}
    first = min((indices[0], name) for name, indices in table.found.items() if name in AXES)[1]
    for name in ("time", *VARIABLES, *MARKS):
        try:
            value = table.variable(name)
        except InputError as error:
            if name != "time":
                raise
            if (by or first) == "time":
                raise InputError(f"{error} Times are seconds from entry. Or use --by altitude.") from None
            continue
        if value is None:
            continue
        sigma = table.variable(name, value) if name in VARIABLES else None
        if name in (*GAS, "radius") and (void := value <= 0.0).any():
            notes.append(
                f"{source.place}: {void.sum()} values of {name} are not above zero, and are left out."
            )
            value = np.where(void, np.nan, value)
        if sigma is not None and (void := sigma < 0.0).any():
            notes.append(f"{source.place}: {void.sum()} sigmas of {name} are negative, and are left out.")
            sigma = np.where(void, np.nan, sigma)
        if name == "quaternion":
            length = np.linalg.norm(value, axis=1, keepdims=True)
            value = value / np.where(length > 0.0, length, np.nan)
        values[name] = value
        sigmas |= {} if sigma is None else {name: sigma}
    used = {index for indices in table.found.values() for index in indices}
    if passed := [name for index, (name, _) in enumerate(source.headings) if index not in used and name]:
        notes.append(f"{source.place}: passed over {first_few(passed, 8)}. To use one, map it with --column.")
    return Side(source.place, values, sigmas, is_profile=first != "time", notes=notes)


def _tables(path: Path, mapped: Mapping[str, Mapped], within: str | None) -> list[Source]:
    """The readers look for a header by the name of its time. A profile's is found by that of its height."""
    reading = Reading(within=(within,) if within else ())
    try:
        return tables_in(path, reading)
    except NoHeaderError:
        for key in (mapped[name].name if name in mapped else name for name in AXES):
            with suppress(NoHeaderError):
                return tables_in(path, reading.model_copy(update={"columns": {"time": key}}))
        raise


def side_of(given: Any, label: str, mapped: Mapping[str, Mapped], within: str | None, by: str | None) -> Side:
    """`label` stands in messages for an object, which has no path."""
    place, found = os.fspath(given) if isinstance(given, str | os.PathLike) else label, opened(given)
    content = found.attrs.get("content") if isinstance(found, xr.Dataset) else None
    if content == "truth":
        raise InputError(f"{place}: this is a truth. Score the estimate against it, with 'score'.")
    if content and content != "profile" and "format_version" in found.attrs:
        check_dataset(found, "estimate", place)
        return Side.of_estimate(found, place)
    if isinstance(found, Path):
        sources = _tables(found, mapped, within)
        notes = (NOTE.match(line) for source in sources for line in getattr(source, "preamble", ()))
        synthetic = any(note and note[1] == "synthetic" and note[2] != "0" for note in notes)
    else:
        sources, synthetic = sources_in(found, place, Reading())
    side = _table_side(_chosen(sources, place, mapped), by)
    return replace(side, synthetic=synthetic)
