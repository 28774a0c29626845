"""One table's columns, as the record's quantities in SI units and body axes."""

import re
from contextlib import suppress

import numpy as np

from scenarios.common.constants import Array
from scenarios.common.errors import InputError
from scenarios.common.units import UNITS, to_si_with_zero
from scenarios.config.schema.quantities import BODY_AXES, MOST_NUMBERED, Numbered, Quantity
from scenarios.config.schema.sensors import Imu
from scenarios.records.catalogue import PARTS, QUANTITIES, Part
from scenarios.records.columns.layout import WHERE, Reading
from scenarios.records.columns.maps import Mapped
from scenarios.records.columns.names import TIMES, known_name, squashed
from scenarios.records.columns.selection import selected
from scenarios.tables.arrays import Source

LARGEST = 1e12  # in SI units: far above any measurement, and far below the usual fill values of 1e30
BOOLEANS = {"true": 1.0, "false": 0.0}
RAW = re.compile(r"counts?|lsbs?|dn|adu|ticks?|raw|m?v|volts?|[\d.].+")  # units that need a calibration
IMU_COLUMNS = {
    column
    for quantity in Imu.QUANTITIES
    if quantity.kind in ("measurement", "sigma")
    for column in (*quantity.possible_columns, quantity.axial_column)
    if column
}


def _by_short_names(part: Part, spare: list[str], found: set[str]) -> dict[str, str]:
    """The part's columns that a header gives by their short names, unless a required one is then lacking."""
    short = {own.plain_column: squashed(own.short_column) for own in part.quantities if own.short_column}
    short = {ours: name for ours, name in short.items() if name in spare}
    return short if found.union(short).issuperset(part.required_columns) else {}


class Columns:
    """Matches a table's columns to the record's: by the column map first, and then by the header."""

    def __init__(self, source: Source, reading: Reading) -> None:
        self.source, self.reading = source, reading
        self._names = [squashed(name) for name, _ in source.headings]
        mapped = reading.mapped
        self.found = {ours: own for ours, own in mapped.items() if squashed(own.name) in self._names}
        taken = {squashed(own.name) for ours, own in self.found.items() if not ours.startswith(WHERE)}
        spare = [name for name in self._names if name not in taken]
        by_header = {known_name(name): name for name in spare if known_name(name)}
        named = {*by_header, *self.found}
        for part in PARTS if named.isdisjoint(IMU_COLUMNS) else ():
            by_header = _by_short_names(part, spare, named) | by_header
        for quantity in QUANTITIES.values():
            if isinstance(quantity.components, Numbered):
                zeroth, first = quantity.column.format(0), quantity.column.format(1)
                if squashed(zeroth) in spare and first in by_header:
                    raise InputError(
                        f"{source.place}: {quantity.components.dimension}s count from 1, "
                        f"and it has a {zeroth}. Rename or map them."
                    )
        if time := next(
            (name for name in (*TIMES, squashed(getattr(source, "time", ""))) if name and name in spare), None
        ):
            by_header["time"] = time
        self.found = {ours: Mapped(name, "", 1.0) for ours, name in by_header.items()} | self.found
        if wanted := {
            self.index(WHERE + key): own for key, own in reading.where.items() if WHERE + key in self
        }:
            self.source = selected(source, wanted)

    def __contains__(self, ours: str) -> bool:
        return ours in self.found

    def index(self, ours: str) -> int:
        name = squashed(self.found[ours].name)
        if self._names.count(name) > 1:
            raise InputError(f"{self.source.place}: two columns named '{self.found[ours].name}'. Remove one.")
        return self._names.index(name)

    def unit(self, ours: str, dimension: str = "time") -> str:
        """That of the values after their calibration, if the map gives one."""
        own, (name, unit) = self.found[ours], self.source.headings[self.index(ours)]
        if RAW.fullmatch(unit := own.unit or unit):
            example = next(iter(UNITS[dimension]))
            raise InputError(
                f"{self.source.place}: column '{name}' is in '{unit}', which needs a calibration. Give it in "
                f'[record.columns], as in {ours} = {{ column = "{name}", scale = 0.05, unit = "{example}" }}.'
            )
        return unit

    @property
    def unused(self) -> list[int]:
        used = {squashed(own.name) for own in self.found.values()}
        return [index for index, name in enumerate(self._names) if name not in used]

    def header(self) -> str:
        return ", ".join(name for name, _ in self.source.headings[:20]) + ", ..." * (len(self._names) > 20)

    def values(self, ours: str, quantity: Quantity) -> Array:
        """One of the quantity's columns, in SI units. A fill value becomes NaN."""
        source, index = self.source, self.index(ours)
        name = source.headings[index][0]
        unit, mapped = self.unit(ours, quantity.dimension), self.found[ours]
        factor, zero = to_si_with_zero(
            f"{source.place}: column '{name}'", name, unit, quantity.dimension, self.reading.g_m_s2
        )
        if quantity.kind == "flag" and (cells := source.cells(index))[0].strip().lower() in BOOLEANS:
            with suppress(KeyError):
                return np.array([BOOLEANS[cell.strip().lower()] for cell in cells])
        numbers = source.numbers(index)
        with np.errstate(over="ignore"):  # a fill that was stored in single precision has other digits
            fills = np.array(self.reading.fill)
            numbers[np.isin(numbers, [*fills, *fills.astype(np.float32)])] = np.nan
        with np.errstate(all="ignore"):
            values = np.polyval(mapped.polynomial[::-1], numbers) if mapped.polynomial else numbers
        for row in np.flatnonzero(~(np.abs(values) <= LARGEST / factor) & ~np.isnan(numbers)).tolist():
            raise InputError(
                f"{source.place} {source.where(row)}: {name}: {numbers[row]:g} is no measurement. If it "
                "marks a missing one, list it in record.fill."
                + " Check the calibration."
                * bool(mapped.polynomial)
            )
        values = (1.0 if quantity.kind == "sigma" else mapped.sign) * factor * values
        return np.asarray(values + zero if zero else values, dtype=float)


def _sample_shape(columns: Columns, quantity: Quantity) -> tuple[int, ...]:
    """A numbered quantity has as many elements as the highest number among its columns."""
    if not isinstance(quantity.components, Numbered):
        return quantity.sample_shape(())
    numbers = [n for n in range(1, MOST_NUMBERED + 1) if quantity.column.format(n) in columns]
    if numbers and quantity.plain_column in columns:
        raise InputError(
            f"{columns.source.place}: {quantity.plain_column} is for a single "
            f"{quantity.components.dimension}, and it has {quantity.column.format(numbers[0])} too. "
            "Number them all."
        )
    return quantity.sample_shape(tuple(numbers[-1:]))


def _check_complete(columns: Columns, part: Part) -> None:
    """Refuse a table that has some of the part's columns, and lacks a required one or skips a number."""
    given = [own for own in part.quantities if any(name in columns for name in own.possible_columns)]
    for quantity in part.quantities if given else ():
        cure = "Add it"
        if isinstance(quantity.components, Numbered) and quantity in given:
            cure += f", with empty cells if that {quantity.components.dimension} is dead"
        elif not quantity.required:
            continue
        alike = [quantity, *(own for own in given if own.components == quantity.components)]
        for name in quantity.columns(max(_sample_shape(columns, own) for own in alike)):
            if name not in columns:
                raise InputError(
                    f"{columns.source.place}: no column named '{name}'. {cure}. "
                    f"The header has: {columns.header()}."
                )


def _read(columns: Columns, quantity: Quantity) -> Array | None:
    """The quantity's array, if the table has any of its columns. A component without a column is NaN."""
    shape = _sample_shape(columns, quantity)
    names, sign = quantity.columns(shape), 1.0
    if quantity.axial_column in columns:
        if quantity.kind == "measurement" and names[0] in columns:
            raise InputError(
                f"{columns.source.place}: {quantity.axial_column} and {names[0]} are one axis with opposite "
                "signs. Keep one."
            )
        names[0], sign = quantity.axial_column, -1.0 if quantity.kind == "measurement" else 1.0
    given = {index: columns.values(name, quantity) for index, name in enumerate(names) if name in columns}
    if not given:
        return None
    values = np.full((len(next(iter(given.values()))), len(names)), np.nan)
    for index, column in given.items():
        values[:, index] = sign * column if index == 0 else column
    return values if shape else values[:, 0]


def _apply_stray_flags(data: dict[str, Array]) -> None:
    """A stream keeps a flag only beside the measurements of its own part. Otherwise it blanks the row."""
    for part in (part for part in PARTS if data.keys().isdisjoint(part.measurements)):
        for flag in (own.name for own in part.quantities if own.kind == "flag" and own.name in data):
            for values in (own for name, own in data.items() if name != flag):
                values[data[flag] > 0.0] = np.nan


def _product(values: Array, matrix: Array) -> Array:
    """The matrix times each row. A missing axis makes NaN only of those that depend on it."""
    spoilt = np.isnan(values) @ (matrix != 0.0).T
    return np.where(spoilt, np.nan, np.nan_to_num(values) @ matrix.T)


def _in_body_axes(columns: Columns, quantity: Quantity, values: Array, body_from_sensor: Array) -> Array:
    """A measurement rotates as a vector, and a sigma as that of independent errors on the sensor's axes."""
    place, mixes = columns.source.place, not np.isin(body_from_sensor, (-1.0, 0.0, 1.0)).all()
    if quantity.kind == "sigma":
        return np.sqrt(_product(values**2, body_from_sensor**2))
    if quantity.kind != "measurement":
        if mixes:
            raise InputError(
                f"{place}: gain states are of the sensor's axes, and this mounting mixes those. Leave out "
                "the gain columns, and mark the samples after each switch in a column 'filled'."
            )
        return _product(values, body_from_sensor**2)
    if quantity.axial_column in columns:
        raise InputError(
            f"{place}: {quantity.axial_column} is along the body's axis, so it takes no mounting. Remove one."
        )
    if mixes and (lacking := [name for name in quantity.columns() if name not in columns]):
        raise InputError(
            f"{place}: this mounting mixes the axes, and there is no {lacking[0]}. Give all three in one "
            "table, or leave the mounting out."
        )
    return _product(values, body_from_sensor)


def quantities_of(columns: Columns) -> dict[str, Array]:
    """Each quantity that the table has a column of, in SI units and body axes."""
    for part in PARTS:
        _check_complete(columns, part)
    data = {name: values for name, own in QUANTITIES.items() if (values := _read(columns, own)) is not None}
    _apply_stray_flags(data)
    if (rotation := columns.reading.body_from_sensor) is not None:
        for name in [name for name in data if QUANTITIES[name].components == BODY_AXES]:
            data[name] = _in_body_axes(columns, QUANTITIES[name], data[name], rotation)
    return data
