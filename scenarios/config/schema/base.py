"""The base of every table, and the kinds of value."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Annotated

from pydantic import AfterValidator, BaseModel, ConfigDict, Field

MOST_RELATIVE = 0.3  # beyond it an error is no longer small

Number = Annotated[float, Field(strict=True)]
Positive = Annotated[float, Field(strict=True, gt=0)]
NonNegative = Annotated[float, Field(strict=True, ge=0)]
Relative = Annotated[float, Field(strict=True, ge=0, le=MOST_RELATIVE)]
Latitude = Annotated[float, Field(strict=True, ge=-90, le=90)]
Bearing = Annotated[float, Field(strict=True, ge=-360, le=360)]
Switch = Annotated[bool, Field(strict=True)]
Bits = Annotated[int, Field(strict=True, ge=2, le=32)]
Name = Annotated[str, Field(pattern=r"^[a-z][a-z0-9_]*$")]
Vector = tuple[Number, Number, Number]


def _rising(span: tuple[float, float]) -> tuple[float, float]:
    if span[1] <= span[0]:
        raise ValueError(f"a span ends at {span[1]:g} s, which is not after its start at {span[0]:g} s")
    return span


Spans = Annotated[
    tuple[Annotated[tuple[Number, Number], AfterValidator(_rising)], ...], Field(max_length=1000)
]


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
