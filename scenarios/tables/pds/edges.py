"""Fields of a text table whose edges cut a number: 1.500E-03 would be read as 1.5, and -35.0 as 35.0."""

from collections.abc import Sequence

import numpy as np

from scenarios.common.constants import Mask
from scenarios.tables.pds.layout import Field
from scenarios.tables.pds.values import PADDING, Bytes, FieldError, number_of

DIGITS, SIGNS, EXPONENTS = b"0123456789", b"+-", b"EeDd"


def _among(rows: Bytes, place: int, letters: bytes) -> Mask:
    """Whether each row has one of these letters at this byte, which may lie outside the row."""
    if not 0 <= place < rows.shape[1]:
        return np.zeros(len(rows), bool)
    return np.isin(rows[:, place], list(letters))


def _runs_across(rows: Bytes, edge: int) -> Mask:
    """Whether the bytes before and after an edge could be neighbours in one number."""

    def at(shift: int, letters: bytes) -> Mask:
        return _among(rows, edge + shift, letters)

    figures = DIGITS + b"."
    if not (at(-1, figures + SIGNS + EXPONENTS) & at(0, figures + SIGNS + EXPONENTS)).any():
        return np.zeros(len(rows), bool)
    return (
        (at(-1, figures) & at(0, figures))
        | (at(-1, figures) & at(0, EXPONENTS) & at(1, DIGITS + SIGNS))
        | (at(-2, figures) & at(-1, EXPONENTS) & at(0, DIGITS + SIGNS))
        | (at(-1, SIGNS) & at(0, figures))
    )


def _text(row: Bytes, field: Field) -> str:
    return row[field.start : field.start + field.size].tobytes().strip(PADDING).decode("latin-1")


def _first_cut(rows: Bytes, field: Field, edge: int, fields: Sequence[Field]) -> int | None:
    """Two fields may touch, or be parted by one mark as a date's are, so long as each holds a whole number."""
    left, across = edge == field.start, _runs_across(rows, edge)
    if not across.any():
        return None
    gaps = [(own, field.start - own.start - own.size if left else own.start - edge) for own in fields]
    if touching := [own for own, gap in gaps if gap == 0]:
        numeric = [own for own in (field, *touching) if own.kind == "number"]
        broken = (
            row
            for row in np.flatnonzero(across)
            if any(number_of(_text(rows[row], own)) is None for own in numeric)
        )
        return next(map(int, broken), None)
    between = edge - left
    parted = (
        _among(rows, between, b".-") & _among(rows, between - 1, DIGITS) & _among(rows, between + 1, DIGITS)
    )
    if parted.all() and any(gap == 1 for _, gap in gaps):
        return None
    return int(across.argmax())


def cut_fields(rows: Bytes, fields: Sequence[Field]) -> dict[int, FieldError]:
    """The fault of each numeric field that takes only part of a number, by the field's index."""
    faults = {}
    for index, field in enumerate(fields):
        for edge in (field.start, field.start + field.size) if field.kind == "number" else ():
            if (row := _first_cut(rows, field, edge, fields)) is not None:
                around = rows[row, max(field.start - 4, 0) : field.start + field.size + 4].tobytes()
                faults[index] = FieldError(
                    f"its bytes {field.start + 1} to {field.start + field.size} cut a number: they take "
                    f"'{_text(rows[row], field):.40}' from '{around.decode('latin-1').strip():.50}'",
                    row,
                )
    return faults
