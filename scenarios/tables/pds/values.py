"""A field's stored bytes as values: decoded, then masked, and only then scaled."""

import re
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from scenarios.common.constants import Array, Mask
from scenarios.common.errors import InputError
from scenarios.tables.delimited import MISSING, NUMBER, plain_number
from scenarios.tables.pds.layout import Field

Bytes = NDArray[np.uint8]  # a row of bytes for each row of the table
PADDING = b' \t",;|\0'  # some labels count a delimiter or a quotation mark into the field
RADIX = re.compile(r"(2|8|16)#([+-]?[0-9a-f]{1,64})#|0(x[0-9a-f]{1,16}|o[0-7]{1,22}|b[01]{1,64})", re.I)
BARE_EXPONENT = re.compile(r"(?<=\.)(\d+)([+-]\d{3})$")  # Fortran leaves out the E before three digits
FLOAT_DIGITS = 15  # a float holds any number of so many digits
TEXTS = ("text", "number", "base2", "base8", "base16")


class FieldError(InputError):
    """A field that cannot be read. The message lacks the place, which the caller adds."""

    def __init__(self, cause: str, row: int | None = None) -> None:
        super().__init__(cause)
        self.row = row


def number_of(cell: str) -> float | None:
    """NaN for a blank, and for PDS3's UNK, N/A and NULL. None if the text is no number."""
    if NUMBER.fullmatch(text := BARE_EXPONENT.sub(r"\1e\2", plain_number(cell))):
        return float(text)
    return np.nan if text == "unk" or MISSING.fullmatch(cell.strip()) else None


def _constant(text: str) -> tuple[int | float | None, bool]:
    """A label's number, and whether it is written in a radix."""
    if found := RADIX.fullmatch(text):
        with suppress(ValueError):
            return (int(found[2], int(found[1])) if found[1] else int(text, 0)), True
    if re.fullmatch(r"[+-]?\d{1,20}", text, re.ASCII):
        return int(text), False
    value = number_of(text)
    return (None if value is None or np.isnan(value) else value), False


def _from_text(cells: NDArray[np.bytes_], kind: str) -> Array:
    if kind in ("number", "text") and b"_" not in cells.tobytes():
        with suppress(ValueError), np.errstate(over="ignore"):
            return cells.astype(float)
    values = np.empty(len(cells))
    for row, raw in enumerate(cells.tolist()):
        cell = raw.decode("latin-1")
        based = kind.startswith("base") and cell
        value = _constant(f"{kind[4:]}#{cell}#")[0] if based else number_of(cell)
        if value is None:
            raise FieldError(f"'{cell:.40}' is not a number", row)
        values[row] = value
    return values


def _as_bits(stored: Bytes, kind: str) -> NDArray[np.uint64]:
    """The field's bytes as one unsigned integer, in the field's own byte order."""
    wide = np.zeros((len(stored), 8), np.uint8)
    wide[:, 8 - stored.shape[1] :] = stored[:, ::-1] if kind[0] == "<" or kind == "vax" else stored
    return wide.view(">u8")[:, 0].astype(np.uint64)


def _from_bits(bits: NDArray[np.uint64], kind: str, size: int) -> NDArray[Any]:
    """With the sign s, the exponent e and the fraction f from 0 to 1 (PDS3 Standards Reference, appendix C):

    VAX: (-1)^s (1 + f) 2^(e - 129), in 16-bit words that run from the highest.    IBM: (-1)^s f 16^(e - 64).
    """
    spare = 64 - 8 * size
    if kind[1:] in ("u", "i"):
        return bits if kind[1] == "u" else (bits << spare).view(np.int64) >> spare
    if kind[1:] == "f":
        return bits.astype(f"u{size}").view(f"f{size}")
    if kind == "ibm":
        top = bits << spare
        fraction, exponent = (top << 8) / 2.0**64, (top >> 56 & 0x7F).astype(int)
        return np.asarray(np.where(top >> 63, -1.0, 1.0) * np.ldexp(fraction, 4 * (exponent - 64)))
    top = np.bitwise_or.reduce([(bits >> shift & 0xFFFF) << (48 - shift) for shift in range(0, 64, 16)])
    fraction, exponent = (top << 9) / 2.0**64, (top >> 55 & 0xFF).astype(int)
    magnitude = np.where(exponent, np.ldexp(1.0 + fraction, exponent - 129), np.where(top >> 63, np.nan, 0.0))
    return np.asarray(np.where(top >> 63, -magnitude, magnitude))


def _stored_constant(text: str, field: Field) -> int | float | None:
    """In a binary field a radix gives the bits, as does an integer that is signed where the field is not."""
    value, radix = _constant(text)
    if isinstance(value, int) and field.kind not in TEXTS:
        span = 1 << 8 * field.size
        if (radix or field.kind[1:] in ("i", "u")) and -span // 2 <= value < span:
            found: int | float = _from_bits(
                np.array([value % span], np.uint64), field.kind, field.size
            ).item()
            return found
    return value


def _special(stored: NDArray[Any], scaled: NDArray[Any], field: Field) -> Mask:
    special, whole = np.zeros(len(stored), bool), stored.dtype.kind in "iu"
    single = field.size == 4 and field.kind not in TEXTS and not whole
    for text in field.fills:
        if (value := _stored_constant(text, field)) is None:
            continue
        if whole and value % 1:  # no stored value is this one, so the label means a scaled one
            special |= np.isclose(scaled, value, rtol=1e-12, atol=0.0)
        elif single and not _constant(text)[1]:  # a label seldom has all of a float's digits
            special |= np.isclose(stored.astype(float), float(value), rtol=1e-6, atol=0.0)
        else:
            special |= stored == (value if whole else float(value))
    low, high = (
        _stored_constant(text, field) if _constant(text)[1] else _constant(text)[0] for text in field.valid
    )
    if low is not None or high is not None:
        low, high = -np.inf if low is None else float(low), np.inf if high is None else float(high)
        slack = 1e-7 if single else 1e-15
        low, high = low - slack * abs(low), high + slack * abs(high)
        candidates = (stored, scaled) if field.valid_as_scaled else (stored,)
        special |= np.all(
            [(own.astype(float) < low) | (own.astype(float) > high) for own in candidates], axis=0
        )
    return special


def _factor(text: str, name: str, default: float) -> float:
    value = _constant(text)[0] if text else default
    if value is None or not np.isfinite(float(value)) or (default and not value):
        raise FieldError(f"its {name} is '{text:.40}', which cannot be applied")
    return float(value)


def _finished(stored: NDArray[Any], field: Field) -> NDArray[Any]:
    scale, offset = _factor(field.scale, "scaling factor", 1.0), _factor(field.offset, "offset", 0.0)
    with np.errstate(all="ignore"):
        counts = stored
        if field.bit_mask and stored.dtype.kind in "iu":
            if not isinstance(mask := _constant(field.bit_mask)[0], int) or not 0 < mask < 1 << 64:
                raise FieldError(f"its BIT_MASK is '{field.bit_mask:.40}', which cannot be applied")
            bits = stored.view(np.uint64) & np.uint64(mask % (1 << 8 * field.size))
            counts = _from_bits(bits, field.kind, field.size)
        scaled = counts if (scale, offset) == (1.0, 0.0) else counts.astype(float) * scale + offset
        special = _special(stored, scaled, field) | _special(counts, scaled, field)
    if not special.any():
        return scaled
    exact = scaled.dtype.kind in "iu" and field.size > 6  # as a float, a long count would lose digits
    return np.where(special, np.array(None if exact else np.nan), scaled)


def text_values(cells: NDArray[np.bytes_], field: Field) -> NDArray[Any]:
    """A number stays text if it has more digits than a float holds, as a time tag may."""
    cells = np.char.strip(cells, PADDING)
    cells = np.where(np.isin(cells, [text.encode() for text in field.fills]), b"", cells)
    if field.kind == "text" and not (field.scale or field.offset):
        with suppress(FieldError):
            if field.fills or any(field.valid):
                cells = np.where(np.isnan(_finished(_from_text(cells, "text"), field)), b"", cells)
        return cells
    stored = _from_text(cells, field.kind)
    values, codes = _finished(stored, field), cells.view(np.uint8).reshape(len(cells), -1)
    if field.kind == "number" and cells.itemsize > FLOAT_DIGITS and np.array_equal(values, stored, True):
        digits = ((codes >= ord("0")) & (codes <= ord("9"))).sum(axis=1)
        if digits.max() > FLOAT_DIGITS and not np.isnan(values).any():
            return cells
    return values


def field_values(stored: Bytes, field: Field) -> NDArray[Any]:
    """The values of a field of fixed width."""
    if field.kind in (*TEXTS, "ebcdic"):
        raw = stored.tobytes()
        if field.kind == "ebcdic":
            raw, field = raw.decode("cp500").encode("latin-1"), replace(field, kind="text")
        return text_values(np.frombuffer(raw, f"S{stored.shape[1]}"), field)
    integer, real = field.kind in ("<i", ">i", "<u", ">u"), field.kind in ("<f", ">f", "vax", "ibm")
    if not ((integer and field.size <= 8) or (real and field.size in (4, 8))):
        kind = "an integer" if integer else "a real" if real else f"the type '{field.kind:.40}'"
        raise FieldError(f"{kind} of {field.size} bytes is not read")
    return _finished(_from_bits(_as_bits(stored, field.kind), field.kind, field.size), field)
