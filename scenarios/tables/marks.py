"""Which of the point and the comma is a table's decimal mark, and which parts its thousands.

1.250 may be either. The table's other numbers decide, and where they do not, the user must.
"""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

OTHER = {".": ",", ",": "."}
SPACES = " '\N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}\N{THIN SPACE}\N{RIGHT SINGLE QUOTATION MARK}"
SIGN = r"\s*[+\N{MINUS SIGN}-]?"
LEAD = SIGN + r"[1-9]\d{0,2}"
WHOLE = re.compile(SIGN + r"\d{1,3}\s*")
EITHER = {mark: re.compile(rf"{LEAD}[{mark}]\d{{3}}\s*") for mark in OTHER}
DECIMAL = {mark: re.compile(rf"{SIGN}(\d+[{mark}]\d*|[{mark}]\d+)([eEdD][+-]?\d+)?\s*") for mark in OTHER}
GROUPED = {  # by the decimal mark
    mark: re.compile(rf"{LEAD}([{other}{SPACES}])\d{{3}}(?:\1\d{{3}})*([{mark}]\d*)?\s*")
    for mark, other in OTHER.items()
}


class Marks(NamedTuple):
    decimal: str = "."
    thousands: bool = False  # whether the other mark parts them
    proven: bool = True  # by a number such as 0.25, or by the user
    semicolons: bool = False

    def ungrouped(self, cell: str) -> str:
        found = GROUPED[self.decimal].fullmatch(cell)
        return cell.replace(found[1], "") if found and (self.thousands or found[1] in SPACES) else cell

    def doubtful_row(self, cells: Sequence[str]) -> int | None:
        """The first of a column's numbers whose mark, taken as decimal, may well part thousands.

        No program writes 950 beside 1.100 unless that is 1100. Semicolons come from countries that write so.
        """
        if self.proven:
            return None
        mark = self.decimal
        rows = [row for row, cell in enumerate(cells) if mark in cell and EITHER[mark].fullmatch(cell)]
        padded = any(cells[row].rstrip().endswith("0") for row in rows)
        mixed = padded and any(WHOLE.fullmatch(cell) for cell in cells)
        return rows[0] if rows and (mixed or (self.semicolons and mark == ".")) else None


def _marked(rows: Iterable[Sequence[str]], mark: str) -> Iterable[str]:
    return (cell for row in rows for cell in row if mark in cell)


def _is_decimal(cell: str, mark: str) -> bool:
    if DECIMAL[mark].fullmatch(cell):
        return not EITHER[mark].fullmatch(cell)
    return bool(GROUPED[mark].fullmatch(cell))


def marks_of(
    rows: Sequence[Sequence[str]], delimiter: str, stated: str = "", *, commas: bool = True
) -> Marks:
    """`stated` is the user's decimal mark. Without `commas`, it is known that no cell holds one."""
    if stated:
        return Marks(stated, thousands=True)
    present = [mark for mark in ".,"[: 1 + commas] if any(_marked(rows, mark))]
    for mark in present:
        if any(_is_decimal(cell, mark) for cell in _marked(rows, mark)):
            others = _marked(rows, OTHER[mark]) if OTHER[mark] in present else ()
            grouped = (
                GROUPED[mark].fullmatch(own) and not EITHER[OTHER[mark]].fullmatch(own) for own in others
            )
            return Marks(mark, thousands=any(grouped))
    either = [mark for mark in present if any(map(EITHER[mark].fullmatch, _marked(rows, mark)))]
    comma = either == [","] and delimiter == ";"
    return Marks("," if comma else ".", proven=False, semicolons=delimiter == ";")
