"""A `[record]` table for the files that were surveyed. Each guess is marked, for the user to check."""

import datetime
import os
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

import tomli_w

from scenarios.common.file_names import readable
from scenarios.common.units import UNITS
from scenarios.records.catalogue import QUANTITIES
from scenarios.records.columns.quantities import RAW
from validation.inspection.guesses import unit_in_name
from validation.inspection.survey import Column, Survey

HEAD = """\
# A draft: check each line with a comment. Then add it to your scenario's file. Paths count from its folder.
# Body x points forward, so accel_x is negative in drag. A minus sign before a column's name reverses it.
"""
NO_SENSOR = """\
# No column looks like a sensor's. Map them by name or by number, as in:
# columns = { time = "1 [s]", accel_x = "-4 [g]" }
"""
DOUBTFUL = {"air_temperature": "only if this is the air's, and not the board's"}
DIMENSIONS = {column: own.dimension for own in QUANTITIES.values() for column in own.possible_columns}
DIMENSIONS["accel_axial"] = DIMENSIONS["accel_x"]


def _quoted(text: str) -> str:
    return tomli_w.dumps({"key": text}).removeprefix("key = ").strip()


def _line(column: Column) -> Iterator[str]:
    """Nothing for a column that is read as it stands."""
    dimension = DIMENSIONS.get(column.ours, "number")
    unit = column.unit or unit_in_name(column.name, dimension)
    checks = ["guessed from its name"] * column.guessed
    if RAW.fullmatch(unit):
        units = ", ".join(UNITS[dimension])
        value = f'{{ column = {_quoted(column.name)}, scale = 0.0, offset = 0.0, unit = "UNIT" }}'
        checks.append(f"it is raw: give the calibration, and one of {units}")
    else:
        checks += [f"give its unit: {', '.join(UNITS[dimension])}"] * (not unit and dimension != "number")
        value = _quoted(column.name + f" [{unit or 'UNIT'}]" * (dimension != "number"))
    if column.guessed and column.ours in DOUBTFUL:
        yield f"# {column.ours} = {value}  # {DOUBTFUL[column.ours]}"
    elif checks or not (column.unit or dimension == "number"):
        yield f"{column.ours} = {value}" + f"  # {'; '.join(checks)}" * bool(checks)


def _time_line(survey: Survey) -> Iterator[str]:
    if not (clock := survey.clock):
        yield '# time = "NAME [s]"  # name the column of times'
    elif (column := survey.columns[clock.column]).guessed or (
        column.unit != clock.unit and not clock.times.utc
    ):
        value = _quoted(column.name + f" [{clock.unit}]" * bool(clock.unit))
        yield f"time = {value}" + "  # the unit is guessed from its steps" * clock.unit_guessed


def has_a_sensor(survey: Survey) -> bool:
    return any(own.ours not in ("", "time", *DOUBTFUL) for own in survey.columns)


def _table(survey: Survey, name: str, folder: Path, several: bool) -> Iterator[str]:
    yield f"[record.tables.{name}]"
    yield f"file = {_quoted(readable(Path(os.path.relpath(survey.path, folder)).as_posix()))}"
    if several and survey.part:
        yield f"within = {_quoted(survey.part)}"
    for own in [own for own in survey.columns if own.labels][:1]:
        chosen = f"{_quoted(own.name)} = {_quoted(own.labels[0])}"
        yield f"where = {{ {chosen} }}  # its values take turns. Remove this unless it names the sensor"
    sensed = [own for own in survey.columns if own.ours not in ("", "time")]
    if lines := [*_time_line(survey), *(line for own in sensed for line in _line(own))]:
        yield from (f"\n[record.tables.{name}.columns]", *lines)


def _epoch(surveys: Sequence[Survey]) -> Iterator[str]:
    if clocks := [own.clock.times for own in surveys if own.clock and own.clock.times.utc]:
        first = datetime.datetime.fromtimestamp(min(own.whole + own.rest[0] for own in clocks), datetime.UTC)
        yield f"[record]\nepoch = \"{first:%Y-%m-%dT%H:%M:%S.%f}\"  # the first row's: give the entry's\n"


def drafted(surveys: Sequence[Survey], folder: Path) -> str:
    """As it is to stand in `folder`."""
    sensors, names, parts = [own for own in surveys if has_a_sensor(own)], set[str](), [HEAD]
    parts += _epoch(sensors)
    for survey in sensors:
        stem = re.sub(r"[^a-z0-9]+", "_", (survey.part or survey.path.name.partition(".")[0]).lower()).strip(
            "_"
        )
        stem = stem if stem[:1].isalpha() else f"table_{stem}".strip("_")
        name = next(own for n in range(len(names) + 1) if (own := stem + f"_{n + 1}" * bool(n)) not in names)
        names.add(name)
        several = sum(own.path == survey.path for own in surveys) > 1
        parts.append("\n".join(_table(survey, name, folder, several)) + "\n")
    if not sensors:
        parts.append(NO_SENSOR)
    return "\n".join(parts)
