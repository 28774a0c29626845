"""What reading its tables had to mend in a record, or passed over. An estimate reports each."""

from collections.abc import Sequence

from scenarios.config.schema.base import Number, Section, Switch

LISTED = 3  # places that a message names


class Remark(Section):
    """With a `cause` it is a repair, and counts in the estimate's health. Without, it is only a warning."""

    text: str
    cause: str = ""
    action: str = ""
    suspect: Switch = False  # it could not be mended
    sensors: tuple[str, ...] = ()
    retimed: tuple[tuple[Number, Number], ...] = ()  # spans of those sensors' rows whose tags were changed

    def later(self, shift: float) -> "Remark":
        spans = tuple((first + shift, last + shift) for first, last in self.retimed)
        return self.model_copy(update={"retimed": spans})


def some_of(names: Sequence[str], count: int) -> str:
    """The first few of `count` things, as in "line 4, line 9, line 12 and 20 more"."""
    return ", ".join(names[:LISTED]) + f" and {count - LISTED:,} more" * (count > LISTED)
