"""The names of the columns that a record's table may have, and the spellings that count as the same."""

import re

from scenarios.common.units import plain_name
from scenarios.config.schema.quantities import Numbered
from scenarios.records.catalogue import QUANTITIES

TIMES = ("time", "utc", "sclk")
KNOWN = [
    "time",
    *(quantity.axial_column for quantity in QUANTITIES.values() if quantity.axial_column),
    *(column for quantity in QUANTITIES.values() for column in quantity.possible_columns),
    "event",
]

_STEMS = [
    own.column.partition("{}")[0] for own in QUANTITIES.values() if isinstance(own.components, Numbered)
]
_LEADING_ZEROS = re.compile(rf"^({'|'.join(_STEMS).replace('_', '')})0+(?=\d)")


def squashed(name: str) -> str:
    """A name without case, spaces or leading zeros: "Port 01", "Port1" and "port_1" give the same."""
    return _LEADING_ZEROS.sub(r"\1", plain_name(name).replace("_", ""))


_BY_SQUASHED = {squashed(name): name for name in KNOWN}


def known_name(name: str) -> str:
    """The record's spelling of a column's name, or "" if it is no column of a record."""
    return _BY_SQUASHED.get(squashed(name), "")
