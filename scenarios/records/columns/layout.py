"""The `[record]` table of a TOML file: which files make the record, and how to read them."""

import datetime
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, ValidationError, field_validator, model_validator

from scenarios.common.constants import STANDARD_GRAVITY, Array
from scenarios.common.errors import InputError, suggest
from scenarios.common.file_names import readable
from scenarios.common.text import read_text
from scenarios.config.loading import parse_toml
from scenarios.config.schema.base import Bearing, Name, Number, Positive, Section, Spans, Switch, Vector
from scenarios.records.columns.clock import UNQUOTED
from scenarios.records.columns.maps import Attitude, Calibrated, Entry, Mapped, mapped_from, rotation_of
from scenarios.records.columns.names import KNOWN, known_name
from scenarios.records.remarks import Remark
from scenarios.tables.dates import iso_date

WHERE = "where."  # before the name of a column that chooses rows
INTERNAL = ("[key]", "<text>", "<table>", "constrained-float", "literal[False]")  # of pydantic's paths
CALIBRATION = ("scale", "offset", "polynomial")
CURES = {
    "epoch": 'give UTC as in "1997-07-04T16:51:50.482", or seconds as in "1246726316.796"',
    "events": 'give each as a time, as in parachute = 171.4 or parachute = "1997-07-04T16:54:41.9"',
    "columns": 'give each as text, as in accel_x = "-AZ [g]", or as { column = "AZ", scale = 0.05, '
    'unit = "m/s2" }',
    "where": 'give a column and the values to keep, as in { I = 0 } or { id = ["A", "B"] }',
    "wraps_at": "give the counter's range in the column's unit, as in 65536, or false",
    "fill": "give a list of numbers, as in [-9999.0]",
    "ignore": "give pairs of seconds, as in [[3.0, 22.0]]",
    "mounting_deg": "give yaw, pitch and roll, as in [90.0, 0.0, 0.0]",
    "mounting": "give three rows of three numbers",
    "within": 'give the name of a sheet, a group or a packed file, as in within = "IMU", or a list of them',
    "decimal": 'give "." or ","',
    "to_planet": "give three rows of three numbers",
    "euler": 'give three columns, as in ["yaw [deg]", "pitch [deg]", "roll [deg]"]',
    "quaternion": 'give four columns, as in ["q0", "q1", "q2", "q3"]',
    "matrix": "give nine columns, row by row",
    "polynomial": "give two to ten numbers, the constant first",
    "scale": "give a number",
    "offset": "give a number",
}


def _as_text(value: Any) -> Any:
    """A time, with every digit that it was given with."""
    if isinstance(value, datetime.datetime):
        return value.isoformat()
    if isinstance(value, float | np.floating):
        return f"{float(value)!r}{UNQUOTED}"
    if isinstance(value, str):
        return iso_date(value)
    return str(value) if isinstance(value, int | np.integer | np.datetime64) else value


class Reading(Section):
    """How to read a table."""

    columns: dict[str, Entry] = Field(default_factory=dict)
    where: dict[str, Annotated[tuple[str, ...], Field(min_length=1)]] = Field(default_factory=dict)
    attitude: Attitude | None = None
    fill: tuple[Number, ...] = ()
    ignore: Spans = ()
    g_m_s2: Annotated[Positive, Field(ge=1, le=30)] = STANDARD_GRAVITY
    epoch: str | None = None
    clock_ticks: Annotated[int, Field(strict=True, ge=2, le=10**12)] | None = None
    wraps_at: Positive | Literal[False] | None = None
    mounting_deg: tuple[Bearing, Bearing, Bearing] | None = None
    mounting: tuple[Vector, Vector, Vector] | None = None
    within: Annotated[
        tuple[str, ...], BeforeValidator(lambda own: [own] if isinstance(own, str) else own)
    ] = ()
    decimal: Literal[".", ","] | None = None

    _epoch = field_validator("epoch", mode="before")(_as_text)

    @field_validator("clock_ticks", mode="before")
    @classmethod
    def _removed(cls, value: Any) -> Any:
        return None if value is False else value

    @field_validator("fill", mode="before")
    @classmethod
    def _listed(cls, value: Any) -> Any:
        return [value] if isinstance(value, int | float) else value

    @field_validator("where", mode="before")
    @classmethod
    def _cells(cls, where: Any) -> Any:
        if not isinstance(where, dict):
            return where
        listed = {name: own if isinstance(own, list | tuple) else [own] for name, own in where.items()}
        return {
            name: [str(value) if isinstance(value, int | float | np.number) else value for value in values]
            for name, values in listed.items()
        }

    @field_validator("columns")
    @classmethod
    def _known(cls, columns: dict[str, str | Calibrated]) -> dict[str, str | Calibrated]:
        for name in columns:
            if not known_name(name):
                raise ValueError(
                    f"'{name}' is no column of a record. Ours goes on the left. {suggest(name, KNOWN)}"
                )
        return {known_name(name): text for name, text in columns.items()}

    @model_validator(mode="after")
    def _check_mounting(self) -> Self:
        if self.mounting and self.mounting_deg:
            raise ValueError("give either mounting or mounting_deg")
        if self.mounting and rotation_of(self.mounting) is None:
            raise ValueError("mounting is no rotation. Check its rows. A reversed axis goes in columns")
        line = self.mapped["time"].polynomial if "time" in self.columns else ()
        if line and (len(line) > 2 or line[1] <= 0.0 or self.clock_ticks):
            raise ValueError("the time takes a scale above zero and an offset, and then no clock_ticks")
        return self

    @property
    def mapped(self) -> dict[str, Mapped]:
        """Every column that these keys name, by what it is for."""
        parts = self.attitude.columns if self.attitude else {}
        chosen = {WHERE + name: name for name in self.where}
        return {name: mapped_from(entry) for name, entry in (self.columns | parts | chosen).items()}

    @property
    def body_from_sensor(self) -> Array | None:
        """The mounting as an orthonormal matrix, rounded so that a 90-degree rotation has exact zeros."""
        if self.mounting:
            return rotation_of(self.mounting)
        if self.mounting_deg:
            from scipy.spatial.transform import Rotation

            return np.asarray(
                Rotation.from_euler("ZYX", self.mounting_deg, degrees=True).as_matrix().round(15)
            )
        return None


class Listed(Reading):
    """`[record.tables.NAME]`."""

    file: str
    sensor: Name | None = None

    @field_validator("file", mode="before")
    @classmethod
    def _path(cls, value: Any) -> Any:
        return readable(os.fspath(value)) if isinstance(value, str | os.PathLike) else value


class Layout(Reading):
    """`[record]`. The keys that it inherits from `Reading` apply to the tables that it does not list."""

    tables: dict[Name, Listed] = Field(default_factory=dict)
    events: dict[str, str] = Field(default_factory=dict)
    source: str = ""
    synthetic: Switch = False
    remarks: tuple[Remark, ...] = ()

    @field_validator("events", mode="before")
    @classmethod
    def _times(cls, events: Any) -> Any:
        return {key: _as_text(value) for key, value in events.items()} if isinstance(events, dict) else events

    def for_table(self, name: str) -> Listed:
        """A listed table's keys. It inherits `fill`, `g_m_s2` and the clock, unless it sets its own."""
        own = self.tables[name]
        clock = {"epoch", "clock_ticks", "wraps_at"} if own.epoch is None else set()
        shared = ({"fill", "g_m_s2"} | clock) - own.model_fields_set
        return own.model_copy(update={key: getattr(self, key) for key in shared})


def _explain(error: ValidationError) -> str:
    first = min(error.errors(), key=lambda found: found["type"] != "extra_forbidden")
    keys = [key for key in first["loc"] if isinstance(key, str) and key not in INTERNAL]
    cause = first["msg"].removeprefix("Value error, ")
    if first["type"] == "extra_forbidden":
        inner: dict[str, type[Section]] = {"columns": Calibrated, "attitude": Attitude, "remarks": Remark}
        table = next((inner[key] for key in keys[:-1] if key in inner), Listed if len(keys) > 1 else Layout)
        cause = f"there is no such key. {suggest(keys[-1], table.model_fields)}"
        if keys[-1] in CALIBRATION:
            cause = f"this belongs to one column. In columns, {CURES['columns']}"
    elif first["type"] == "string_pattern_mismatch":
        cause = "a name is lower-case letters, digits and underscores, and starts with a letter"
    elif first["type"] == "missing" and keys[-1] == "file":
        cause = 'missing. Name the table\'s file, as in file = "imu.csv"'
    elif first["type"] != "value_error":
        cause = next((CURES[key] for key in keys[::-1] if key in CURES), cause[0].lower() + cause[1:])
    if first["type"] == "extra_forbidden" and keys[-1] in ("sheet", "sheet_name", "group", "struct"):
        cause = "there is no such key. Name it in `within`"
    return f"{'.'.join(['record', *keys])}: {cause}{'' if cause[-1] in '.?' else '.'}"


def record_table(path: Path) -> dict[str, Any]:
    """The file's own `[record]`, with each path made to count from the file."""
    tree = parse_toml(read_text(path), str(path)).get("record", {})
    if not isinstance(tree, dict):
        raise InputError(f"{path}: record: this is a table of keys. Start it with the line [record].")
    for table in tree["tables"].values() if isinstance(tree.get("tables"), dict) else ():
        if isinstance(table, dict) and isinstance(table.get("file"), str):
            table["file"] = str(path.parent / os.path.expanduser(table["file"]))  # noqa: PTH111
    return tree


def layout_of(keys: Mapping[str, Any], origin: str) -> Layout:
    try:
        return Layout.model_validate(keys)
    except ValidationError as error:
        raise InputError(f"{origin}: {_explain(error)}") from None
