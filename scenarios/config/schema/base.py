"""The base of every table, and the kinds of value."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Annotated

from annotated_types import Interval, MaxLen
from pydantic import AfterValidator, BaseModel, ConfigDict, Strict, StringConstraints

MOST_RELATIVE = 0.3  # beyond it an error is no longer small

# A kind that several keys share holds only frozen constraints, never a `Field`. Some releases of pydantic
# write a key's default into its `Field`, from where it passes to every other key of that kind.
Number = Annotated[float, Strict()]
Positive = Annotated[Number, Interval(gt=0)]
NonNegative = Annotated[Number, Interval(ge=0)]
Relative = Annotated[Number, Interval(ge=0, le=MOST_RELATIVE)]
Latitude = Annotated[Number, Interval(ge=-90, le=90)]
Bearing = Annotated[Number, Interval(ge=-360, le=360)]
Switch = Annotated[bool, Strict()]
Bits = Annotated[int, Strict(), Interval(ge=2, le=32)]
Name = Annotated[str, StringConstraints(pattern=r"^[a-z][a-z0-9_]*$")]
Vector = tuple[Number, Number, Number]


def _rising(span: tuple[float, float]) -> tuple[float, float]:
    if span[1] <= span[0]:
        raise ValueError(f"a span ends at {span[1]:g} s, which is not after its start at {span[0]:g} s")
    return span


Spans = Annotated[tuple[Annotated[tuple[Number, Number], AfterValidator(_rising)], ...], MaxLen(1000)]


class Section(BaseModel):
    """One TOML table: frozen, with no unknown keys and no NaN."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, use_attribute_docstrings=True)


def check_profile(axis_key: str, axis: Sequence[float], **columns: Sequence[float]) -> None:
    """Refuse lists that do not form a table on a rising axis."""
    if not axis or any(later <= earlier for earlier, later in pairwise(axis)):
        raise ValueError(f"{axis_key} must hold one or more values, in rising order")
    for key, column in columns.items():
        if len(column) != len(axis):
            raise ValueError(
                f"{key} has {len(column)} values but {axis_key} has {len(axis)}. Give one for each"
            )
