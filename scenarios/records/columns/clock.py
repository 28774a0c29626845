"""Time tags in seconds, clock counts, nanoseconds or UTC, read with every digit."""

import datetime
import re
from decimal import Decimal, InvalidOperation
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from scenarios.common.constants import Array
from scenarios.common.errors import InputError
from scenarios.common.units import plain_unit, to_si
from scenarios.records.columns.selection import Selection
from scenarios.tables.arrays import Arrays, Source
from scenarios.tables.delimited import NUMBER, plain_number

LARGE = 1e6  # s. Beyond it a float's steps pass 0.1 ns, so whole seconds are kept apart
LATEST = Decimal(10) ** 13  # s
LEADING = 3  # rows
DATE = r"(\d{4})-(?:(\d\d?)-(\d\d?)|(\d{3}))"
UTC = re.compile(
    DATE + r"(?:[T ](\d\d?):(\d\d)(?::(\d\d(?:[.,]\d*)?))?)? ?(?:Z|UTC|([+-]\d\d):?(\d\d))?", re.ASCII | re.I
)
TICKED = re.compile(r"(?:\d+/)?(\d{1,13})[.:-](\d{1,13})", re.ASCII)
UNQUOTED = " (unquoted)"  # marks a time that came as a float, and so has lost any zeros at its end
AN_EXAMPLE = "1997-07-04T16:51:50.482"


class Times(NamedTuple):
    """Each is `whole` plus its `rest`, in seconds. UTC counts from 1970, with no leap seconds."""

    whole: int
    rest: Array
    utc: bool = False
    tick: float = 1.0  # the column's unit, in seconds
    offset: float = 0.0  # the time at which the column reads zero

    def since(self, epoch: Decimal | int) -> Array:
        return self.rest + float(self.whole - epoch)


@lru_cache(16)
def _midnight(year: str, month: str | None, day: str | None, ordinal: str | None) -> int:
    date = datetime.date(int(year), int(month or 1), int(day or 1)) + datetime.timedelta(
        int(ordinal or 1) - 1
    )
    if date.year != int(year):
        raise ValueError(ordinal)
    return 86400 * (date - datetime.date(1970, 1, 1)).days


def _utc(text: str) -> Decimal:
    """Raises ValueError with the cause and the cure."""
    cure = f"is no UTC time. Write it as in {AN_EXAMPLE}, or 1997-185T16:51:50.482."
    if not (found := UTC.fullmatch(text)):
        raise ValueError(cure)
    hour, minute, second = (
        int(found[5] or 0),
        int(found[6] or 0),
        Decimal((found[7] or "0").replace(",", ".")),
    )
    if 60 <= second < 61:
        raise ValueError("is a leap second, and those are not counted. Give this table's times in seconds.")
    try:
        datetime.time(hour, minute, int(second))
        midnight = _midnight(*found.group(1, 2, 3, 4))
    except (ValueError, OverflowError):
        raise ValueError(cure) from None
    zone = 3600 * int(found[8]) + 60 * int(found[8][0] + found[9]) if found[8] else 0
    return midnight + 3600 * hour + 60 * minute - zone + second


def _count(text: str, ticks: int | None, decimal_comma: bool) -> Decimal:
    if ticks and (found := TICKED.fullmatch(text)):
        if int(found[2]) >= ticks:
            raise ValueError(f"has more ticks than a second's {ticks}. Check record.clock_ticks.")
        return int(found[1]) + Decimal(found[2]) / ticks
    if NUMBER.fullmatch(number := plain_number(text, decimal_comma)):
        return Decimal(number)
    if TICKED.fullmatch(text):
        raise ValueError("is a clock count with ticks. Give the ticks in a second as record.clock_ticks.")
    raise ValueError("is not a number. Correct it, or remove the row.")


def _is_utc(text: str) -> bool:
    return bool(re.match(DATE + r"([T ]|$)", text, re.ASCII | re.I)) and not TICKED.fullmatch(text)


def one_time(text: str, place: str, ticks: int | None = None) -> tuple[Decimal, bool]:
    """One time tag in seconds, and whether it is UTC."""
    if text != (text := text.removesuffix(UNQUOTED)) and ticks:
        raise InputError(
            f"{place}: as a number, {text} has lost any zeros at the end of its ticks. Quote it."
        )
    try:
        seconds = _utc(text) if (utc := _is_utc(text := text.strip())) else _count(text, ticks, False)
        if abs(seconds) > LATEST:
            raise ValueError("is too large. Give seconds.")
    except (ValueError, ArithmeticError) as error:
        cause = error if isinstance(error, ValueError) else "is too large. Give seconds."
        raise InputError(f"{place}: '{text:.40}' {cause}") from None
    return seconds, utc


def _check_ticks(source: Source, index: int, cells: list[str]) -> None:
    """After a point, 1 tick and 100 differ only in zeros, which a float or a spreadsheet drops."""
    whole = source.whole if isinstance(source, Selection) else source
    numeric = isinstance(whole, Arrays) and whole.columns[index].dtype.kind == "f"
    if numeric or len({len(cell.strip().partition(".")[2]) for cell in cells if "." in cell}) > 1:
        raise InputError(
            f"{source.place}: column '{source.headings[index][0]}' looks like decimal seconds, or like ticks "
            "that have lost their last zeros. Give the counts as text of one width, or set clock_ticks = "
            "false."
        )


def _whole_seconds(first: list[Decimal]) -> int:
    """Of the first tag, if it is large. If that tag is far from the next two, it may be the corrupt one."""
    middle = sorted(first)[(len(first) - 1) // 2]
    chosen = first[0] if abs(first[0] - middle) < LARGE else middle
    return int(chosen) if abs(chosen) >= LARGE else 0


def read_times(
    source: Source, index: int, unit: str, ticks: int | None, line: tuple[float, ...] = ()
) -> Times:
    """`line` is an offset and a scale, which take raw counts to the `unit`."""
    name, cells = source.headings[index][0], source.cells(index)
    column, origin, scale = f"{source.place}: column '{name}'", Decimal(0), Decimal(1)
    unit, since, date = unit.partition(" since ")
    stamped = not since and ("utc" in (unit, unit or name) or _is_utc(cells[0].strip()))
    if since:
        origin, _ = one_time(date, f"{column}: its unit's date")
    if not stamped:
        factor = to_si(column, name, plain_unit(unit or ("s" if name == "sclk" else "")), "time")
        scale = Decimal(repr(factor))
        if line:
            origin, scale = origin + scale * Decimal(repr(line[0])), scale * Decimal(repr(line[1]))
        if ticks:
            _check_ticks(source, index, cells)
        if not (since or ticks or line) and not re.fullmatch(r"\s*\d+[/:-][\d.:-]+\s*", cells[0]):
            counts = source.numbers(index, gaps=False)
            if np.abs(counts).max() < LARGE / factor:
                seconds = counts * factor if factor > 1.0 else counts / round(1.0 / factor)
                return Times(0, seconds, tick=factor)
    whole, rest = 0, np.empty(len(cells))
    first: list[Decimal] = []
    for row, cell in enumerate(cells):
        try:
            text = cell.strip()
            exact = _utc(text) if stamped else origin + scale * _count(text, ticks, source.decimal_comma)
            if abs(exact) > LATEST:
                raise InvalidOperation
        except (ValueError, ArithmeticError) as error:
            cause = error if isinstance(error, ValueError) else "is too large. Check it, and the unit."
            raise InputError(f"{source.place} {source.where(row)}: {name}: '{text:.40}' {cause}") from None
        first += [exact] * (row < LEADING)
        if row == min(LEADING, len(cells)) - 1:
            whole = _whole_seconds(first)
            rest[: row + 1] = [own - whole for own in first]
        elif row >= LEADING:
            rest[row] = exact - whole
    return Times(whole, rest, stamped or bool(since), float(scale), float(origin))
