"""How a data sheet declares what its sensor puts in a record: quantities, their units and their columns."""

from dataclasses import KW_ONLY, dataclass
from typing import Literal

from scenarios.common.units import UNITS

MOST_NUMBERED = 64  # ports or beams of one sensor


@dataclass(frozen=True)
class Components:
    """The fixed components of a vector, and the name of their dimension in a dataset."""

    dimension: str
    labels: tuple[str, ...]


@dataclass(frozen=True)
class Numbered:
    """Any number of like elements, such as ports or beams, counted from 1.

    With `or_single`, a sensor that has one element may instead give a plain series, in a column without
    a number.
    """

    dimension: str
    or_single: bool = False


BODY_AXES = Components("axis", ("x", "y", "z"))  # a table's `mounting` rotates these


@dataclass(frozen=True)
class Quantity:
    """One array of a `Stream`, and the columns that hold it in a table.

    Attributes
    ----------
    name
        Its key in `Stream.data`. No two sheets may share one.
    units
        Its SI unit, as `scenarios.common.units.UNITS` spells it. A table may use any unit of that dimension.
    long_name
        Its description in a netCDF file.
    components
        What its second dimension holds. Without it, the quantity is a scalar.
    column
        Its column's name, with `{}` for a component's label or number. By default `name`, or `name_{}`.
    channel
        The same for the `channel` of a fault, with the same default.
    required
        A table that has any column of this quantity's part must have all of this quantity's.
    part
        Quantities of one part are sampled together. By default, the whole sensor is one part.
    kind
        A `measurement`, or what describes one: its `sigma`, its `gain` state, or a `flag` that marks it
        as invalid.
    integral_of
        The rate that this is the increment of. A stream keeps only one of the two.
    short_column
        Another name for its column. It counts only in a table without an IMU's columns, beside which a
        name such as `latitude` may be a navigation solution.
    axial_column
        Another name for its x column, with the opposite sign: positive in drag.
    """

    name: str
    units: str
    long_name: str
    _: KW_ONLY
    components: Components | Numbered | None = None
    column: str = ""
    channel: str = ""
    required: bool = False
    part: str = ""
    kind: Literal["measurement", "sigma", "gain", "flag"] = "measurement"
    integral_of: str = ""
    short_column: str = ""
    axial_column: str = ""

    def __post_init__(self) -> None:
        for key in ("column", "channel"):
            pattern = getattr(self, key) or self.name + "_{}" * bool(self.components)
            if ("_{}" in pattern) != bool(self.components):
                raise ValueError(f"{self.name}: {key} takes '_{{}}' if, and only if, there are components.")
            object.__setattr__(self, key, pattern)
        if not self.dimension:
            raise ValueError(f"{self.name}: '{self.units}' is no SI unit in scenarios.common.units.UNITS.")

    @property
    def dimension(self) -> str:
        """The physical dimension, such as `length`."""
        return next((name for name, units in UNITS.items() if units.get(self.units) == 1.0), "")

    @property
    def may_be_scalar(self) -> bool:
        return self.components.or_single if isinstance(self.components, Numbered) else not self.components

    @property
    def plain_column(self) -> str:
        """The column's name without a label or a number."""
        return self.column.replace("_{}", "")

    def sample_shape(self, given: tuple[int, ...]) -> tuple[int, ...]:
        """The shape that one sample must have. A numbered quantity takes its count from the `given` one."""
        if isinstance(self.components, Components):
            return (len(self.components.labels),)
        if self.components and len(given) == 1:
            return (max(given[0], 1),)
        return () if self.may_be_scalar else (1,)

    def _names(self, pattern: str, shape: tuple[int, ...]) -> list[str]:
        if isinstance(self.components, Components):
            return [pattern.format(label) for label in self.components.labels]
        return [pattern.format(n + 1) for n in range(shape[0])] if shape else [pattern.replace("_{}", "")]

    def columns(self, shape: tuple[int, ...] = ()) -> list[str]:
        """The columns that hold samples of this shape, in order."""
        return self._names(self.column, shape)

    def channels(self, shape: tuple[int, ...] = ()) -> list[str]:
        """The channels that a fault can affect, in the order of the columns. Only measurements have any."""
        return self._names(self.channel, shape) if self.kind == "measurement" else []

    @property
    def possible_columns(self) -> list[str]:
        """Every column that a table may have for it, apart from `short_column` and `axial_column`."""
        single = [self.plain_column] if self.may_be_scalar else []
        return single + (self.columns((MOST_NUMBERED,)) if self.components else [])
