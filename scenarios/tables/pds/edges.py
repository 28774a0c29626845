"""Fields of a text table whose edges cut a number: 1.500E-03 would be read as 1.5, and -35.0 as 35.0."""

from collections.abc import Sequence
from itertools import takewhile

import numpy as np

from scenarios.common.constants import Mask
from scenarios.tables.pds.layout import Field
from scenarios.tables.pds.values import PADDING, Bytes, FieldError, number_of

DIGITS, SIGNS, EXPONENTS = b"0123456789", b"+-", b"EeDd"
NEAR = 6  # bytes beside a field that are looked at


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
    """Two fields may touch, or be parted by one mark as a date's are, if each still reads as a number."""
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


def _first_missed(rows: Bytes, field: Field, fields: Sequence[Field], claimed: Mask) -> int | None:
    """A short number may lie wholly beside its field, or in bytes that another field has too."""
    start, end = field.start, field.start + field.size
    for own in fields:
        low, high = max(start, own.start), min(end, own.start + own.size)
        if own.kind == "number" and low < high and (own.start, own.size) != (start, field.size):
            for row in np.flatnonzero(np.isin(rows[:, low:high], list(DIGITS)).any(axis=1))[:1]:
                return int(row)
    near = [
        place
        for side in (
            range(start - 1, max(start - NEAR, 0) - 1, -1),
            range(end, min(end + NEAR, rows.shape[1])),
        )
        for place in takewhile(lambda place: not claimed[place], side)
    ]
    beside = np.flatnonzero(np.isin(rows[:, near], list(DIGITS)).any(axis=1))
    blank = np.isin(rows[beside, start:end], list(PADDING)).all(axis=1)
    return int(beside[blank][0]) if blank.any() else None


def cut_fields(rows: Bytes, fields: Sequence[Field]) -> dict[int, FieldError]:
    """The fault of each numeric field that takes only part of a number, by the field's index."""
    faults, claimed = {}, np.zeros(rows.shape[1], bool)
    for field in fields:
        claimed[field.start : field.start + field.size] = True
    for index, field in [(index, own) for index, own in enumerate(fields) if own.kind == "number"]:
        start, end = field.start, field.start + field.size
        found = [_first_cut(rows, field, edge, fields) for edge in (start, end)]
        found.append(_first_missed(rows, field, fields, claimed))
        if (row := min((own for own in found if own is not None), default=None)) is not None:
            around = rows[row, max(start - NEAR, 0) : end + NEAR].tobytes().decode("latin-1").strip()
            faults[index] = FieldError(
                f"its bytes {start + 1} to {end} cut a number: they take '{_text(rows[row], field):.40}' "
                f"from '{around:.50}'",
                row,
            )
    return faults
