"""The entries of a column map: a column with its unit or its calibration, and the columns of an attitude."""

import re
from collections.abc import Sequence
from typing import Annotated, Literal, NamedTuple, Self

import numpy as np
from pydantic import Discriminator, Field, Tag, model_validator

from scenarios.common.constants import Array
from scenarios.common.units import plain_unit, split_heading
from scenarios.config.schema.base import Number, Section, Switch, Vector

ORTHONORMAL_TOLERANCE = 1e-4  # for a matrix whose figures are rounded
FORMS = ("euler", "quaternion", "matrix")


class Mapped(NamedTuple):
    """A table's own column for one of the record's: its name, its unit, and the sign to apply."""

    name: str
    unit: str
    sign: float
    polynomial: tuple[float, ...] = ()  # from raw counts to the unit, the constant first


class Calibrated(Section):
    """Raw counts n. The value is `offset + scale n`, or `polynomial[0] + polynomial[1] n + ...`."""

    column: str
    unit: str = ""
    scale: Number = 1.0
    offset: Number = 0.0
    polynomial: Annotated[tuple[Number, ...], Field(min_length=2, max_length=10)] | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.polynomial and self.model_fields_set & {"scale", "offset"}:
            raise ValueError("give either polynomial, or scale and offset")
        if not any(self.terms[1:]):
            raise ValueError("this calibration gives one value for every count. Check its scale")
        return self

    @property
    def terms(self) -> tuple[float, ...]:
        return self.polynomial or (self.offset, self.scale)


Entry = Annotated[
    Annotated[str, Tag("<text>")] | Annotated[Calibrated, Tag("<table>")],
    Discriminator(lambda given: "<table>" if isinstance(given, dict | Calibrated) else "<text>"),
]


def mapped_from(entry: str | Calibrated) -> Mapped:
    text = (entry if isinstance(entry, str) else entry.column).strip()
    own = Mapped(*split_heading(text.lstrip("+-")), -1.0 if text[:1] == "-" else 1.0)
    if isinstance(entry, str):
        return own
    return own._replace(unit=plain_unit(entry.unit[:200]) or own.unit, polynomial=entry.terms)


def rotation_of(rows: Sequence[Vector]) -> Array | None:
    """The orthonormal matrix that these rounded figures stand for, or None if they are no rotation."""
    matrix = np.clip(rows, -2.0, 2.0)
    if np.abs(matrix @ matrix.T - np.eye(3)).max() > ORTHONORMAL_TOLERANCE or np.linalg.det(matrix) < 0.0:
        return None
    left, _, right = np.linalg.svd(matrix)
    return np.asarray(np.round(left @ right, 15))


class Attitude(Section):
    """`attitude`: its columns, and its conventions. Without columns, those are the record's own four."""

    euler: tuple[Entry, Entry, Entry] | None = None
    quaternion: tuple[Entry, Entry, Entry, Entry] | None = None
    matrix: Annotated[tuple[Entry, ...], Field(min_length=9, max_length=9)] | None = None
    sequence: str = "ZYX"
    scalar: Literal["first", "last"] = "first"
    axes: Literal["planet", "inertial"] = "planet"
    to_planet: tuple[Vector, Vector, Vector] | None = None
    inverse: Switch = False

    @model_validator(mode="after")
    def _check(self) -> Self:
        if sum(getattr(self, form) is not None for form in FORMS) > 1:
            raise ValueError("give one of euler, quaternion and matrix")
        for key, form in (("sequence", "euler"), ("scalar", "quaternion")):
            if key in self.model_fields_set and self.form != form:
                raise ValueError(f"{key} belongs with {form}. Remove it")
        if not re.fullmatch(r"([XYZ])(?!\1)([XYZ])(?!\2)[XYZ]", self.sequence):
            raise ValueError('sequence is three axes in capitals, each unlike the last, as in "ZYX" or "ZXZ"')
        if self.euler and "axes" not in self.model_fields_set:
            raise ValueError(
                'say which axes the angles turn from: axes = "planet" or "inertial". Angles from north, east '
                "and down cannot be used, because those axes move with the trajectory"
            )
        if self.to_planet and rotation_of(self.to_planet) is None:
            raise ValueError("to_planet is no rotation. Check its rows")
        return self

    @property
    def form(self) -> str:
        return next((form for form in FORMS if getattr(self, form)), "quaternion")

    @property
    def columns(self) -> dict[str, str | Calibrated]:
        return {f"attitude.{self.form}[{n}]": own for n, own in enumerate(getattr(self, self.form) or ())}
