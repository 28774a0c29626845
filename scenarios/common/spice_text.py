"""SPICE's text kernels, as NAIF's "Kernel Required Reading" lays them out."""

import textwrap
from collections.abc import Iterable, Mapping
from datetime import date
from typing import Any

from scenarios.common import utc

MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")


def comment_lines(paragraphs: Iterable[str]) -> list[str]:
    """Printable ASCII, and no backslash, so that no text can open a block of data."""
    lines = []
    for paragraph in paragraphs:
        plain = "".join(own if " " <= own <= "~" and own != "\\" else "?" for own in paragraph)
        lines += [*textwrap.wrap(plain, 78), " "]
    return lines


def _value(value: Any) -> str:
    if isinstance(value, date):
        return f"@{value.year}-{MONTHS[value.month - 1]}-{value.day}"
    return f"'{value}'" if isinstance(value, str) else repr(value).upper()


def text_kernel(kind: str, about: Iterable[str], variables: Mapping[str, Any]) -> str:
    """A name that ends in " +" adds its values to those that are loaded already."""
    lines = [f"KPL/{kind}", "", *comment_lines(about), "\\begindata", ""]
    for name, given in variables.items():
        values = " ".join(map(_value, given if isinstance(given, list | tuple) else [given]))
        lines += textwrap.wrap(
            f"{name}{'=' if name.endswith('+') else ' ='} ( {values} )",
            78,
            subsequent_indent="    ",
            break_on_hyphens=False,
        )
    return "\n".join([*lines, "", "\\begintext", ""])


def leapseconds_kernel() -> str:
    variables = {
        "DELTET/DELTA_T_A": utc.TT_LESS_TAI,
        "DELTET/K": utc.K,
        "DELTET/EB": utc.ECCENTRICITY,
        "DELTET/M": (utc.M0, utc.M1),
        "DELTET/DELTA_AT": [value for day, offset in utc.leap_seconds() for value in (offset, day)],
    }
    return text_kernel("LSK", ["The leap seconds of ERFA's table, with NAIF's constants for TDB."], variables)
