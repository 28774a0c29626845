"""One table's columns, as the record's quantities in SI units and body axes."""

from contextlib import suppress

import numpy as np

from scenarios.common.constants import Array
from scenarios.common.errors import InputError
from scenarios.common.units import to_si
from scenarios.records.columns.layout import Mapped, Reading
from scenarios.records.columns.names import AXIAL, COLUMNS, SHORT, TIMES, known_name, squashed
from scenarios.records.record import QUANTITIES
from scenarios.tables.arrays import Source

LARGEST = 1e12  # in SI units: far above any measurement, and far below the usual fill values of 1e30
OF_AN_IMU = ("accel", "gyro", "delta", "quaternion")
TRUTHS = {"true": 1.0, "false": 0.0}
TURNED = ("acceleration", "delta_velocity", "angular_rate", "delta_angle")
WHOLE = (COLUMNS["quaternion"][0], ["fix_radius", "fix_latitude", "fix_longitude"])


class Columns:
    """Which of a table's columns is which of ours. The map comes first, and then the header."""

    def __init__(self, source: Source, reading: Reading) -> None:
        self.source, self.reading = source, reading
        self._names = [squashed(name) for name, _ in source.headings]
        mapped = reading.mapped
        self.found = {ours: own for ours, own in mapped.items() if squashed(own.name) in self._names}
        taken = {squashed(own.name) for own in self.found.values()}
        spare = [name for name in self._names if name not in taken]
        by_header = {known_name(name): name for name in spare if known_name(name)}
        if not any(ours.startswith(OF_AN_IMU) for ours in by_header | self.found):
            short = {ours: squashed(name) for name, ours in SHORT.items() if squashed(name) in spare}
            whole = all(ours in short | by_header | self.found for ours in WHOLE[1])
            by_header = {
                ours: name for ours, name in short.items() if whole or ours not in WHOLE[1]
            } | by_header
        if "port0" in spare and "port_1" in by_header:
            raise InputError(f"{source.place}: ports count from 1, and it has a port_0. Rename or map them.")
        if time := next(
            (name for name in (*TIMES, squashed(getattr(source, "time", ""))) if name and name in spare), None
        ):
            by_header["time"] = time
        self.found = {ours: Mapped(name, "", 1.0) for ours, name in by_header.items()} | self.found

    def __contains__(self, ours: str) -> bool:
        return ours in self.found

    def index(self, ours: str) -> int:
        name = squashed(self.found[ours].name)
        if self._names.count(name) > 1:
            raise InputError(f"{self.source.place}: two columns named '{self.found[ours].name}'. Remove one.")
        return self._names.index(name)

    def unit(self, ours: str) -> str:
        return self.found[ours].unit or self.source.headings[self.index(ours)][1]

    def header(self) -> str:
        return ", ".join(name for name, _ in self.source.headings[:20]) + ", ..." * (len(self._names) > 20)

    def values(self, ours: str, dimension: str) -> Array:
        source, index = self.source, self.index(ours)
        name = source.headings[index][0]
        factor = to_si(
            f"{source.place}: column '{name}'", name, self.unit(ours), dimension, self.reading.g_m_s2
        )
        if ours == "filled" and (cells := source.cells(index))[0].strip().lower() in TRUTHS:
            with suppress(KeyError):
                return np.array([TRUTHS[cell.strip().lower()] for cell in cells])
        numbers = source.numbers(index)
        with np.errstate(over="ignore"):  # a fill that was stored in single precision has other digits
            fills = np.array(self.reading.fill)
            numbers[np.isin(numbers, [*fills, *fills.astype(np.float32)])] = np.nan
        for row in np.flatnonzero(np.abs(numbers) > LARGEST / factor).tolist():
            raise InputError(
                f"{source.place} {source.where(row)}: {name}: {numbers[row]:g} is no measurement. If it "
                "marks a missing one, list it in record.fill."
            )
        return (1.0 if ours.endswith("_sigma") else self.found[ours].sign) * factor * numbers


def _check_company(columns: Columns) -> None:
    place = columns.source.place
    if "accel_axial" in columns and "accel_x" in columns:
        raise InputError(f"{place}: accel_axial and accel_x are one axis with opposite signs. Keep one.")
    ports = COLUMNS["port_pressure"][0]
    for names in (
        *WHOLE,
        ports[: max((n + 1 for n, name in enumerate(ports) if name in columns), default=0)],
    ):
        lacking = [name for name in names if name not in columns]
        if lacking and lacking != names:
            cure = "Add it, with empty cells if that port is dead" if lacking[0] in ports else "Add it"
            raise InputError(
                f"{place}: no column named '{lacking[0]}'. {cure}. The header has: {columns.header()}."
            )


def _product(values: Array, matrix: Array) -> Array:
    """A missing axis spoils only those that it is a part of."""
    spoilt = np.isnan(values) @ (matrix != 0.0).T
    return np.where(spoilt, np.nan, np.nan_to_num(values) @ matrix.T)


def _mounted(columns: Columns, data: dict[str, Array], rotation: Array) -> dict[str, Array]:
    place, square = columns.source.place, bool(np.isin(rotation, (-1.0, 0.0, 1.0)).all())
    if "accel_axial" in columns:
        raise InputError(
            f"{place}: accel_axial is along the body's axis, so it takes no mounting. Remove one."
        )
    if "gain_state" in data and not square:
        raise InputError(
            f"{place}: gain states are of the sensor's axes, and this mounting mixes those. Leave out the "
            "gain columns, and mark the samples after each switch in a column 'filled'."
        )
    for name in (name for name in TURNED if name in data and not square):
        if lacking := [own for own in COLUMNS[name][0] if own not in columns]:
            raise InputError(
                f"{place}: this mounting mixes the axes, and there is no {lacking[0]}. Give all three in one "
                "table, or leave the mounting out."
            )
    turned = {name: _product(data[name], rotation) for name in TURNED if name in data}
    if "gain_state" in data:
        turned["gain_state"] = _product(data["gain_state"], rotation**2)
    if "acceleration_sigma" in data:
        turned["acceleration_sigma"] = np.sqrt(_product(data["acceleration_sigma"] ** 2, rotation**2))
    return data | turned


def quantities_of(columns: Columns) -> dict[str, Array]:
    """An axis without a column is NaN."""
    _check_company(columns)
    data, axial = {}, {ours: name for name, ours in AXIAL.items() if name in columns}
    for quantity, (names, dimension) in COLUMNS.items():
        given = {
            place: columns.values(axial.get(name, name), dimension)
            for place, name in enumerate(names)
            if axial.get(name, name) in columns
        }
        if given:
            width = len(given) if quantity == "port_pressure" else len(names)
            data[quantity] = np.full((len(next(iter(given.values()))), width), np.nan)
            for place, values in given.items():
                data[quantity][:, place] = values
    if "accel_axial" in columns:
        data["acceleration"][:, 0] *= -1.0
    if (
        "filled" in data and not data.keys() & TURNED[:2]
    ):  # the record keeps that mark for accelerations alone
        for values in (own for name, own in data.items() if name != "filled"):
            values[data["filled"][:, 0] > 0.0] = np.nan
    if (rotation := columns.reading.body_from_sensor) is not None:
        data = _mounted(columns, data, rotation)
    return {name: values if QUANTITIES[name][2] else values[:, 0] for name, values in data.items()}
