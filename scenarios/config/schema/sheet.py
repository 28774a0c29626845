"""What every data sheet has, and the marks that say what each of its keys is.

Every error is one sigma, drawn anew for each flight and for each axis or port. An optional key carries one
of three marks in its `Annotated` type:

    ErrorSource("bias")     the size of an error, and its source in an error budget
    ErrorDetail()           what shapes or limits an error, such as a correlation time or a full scale
    Configuration()         no error, such as a position; a `perfect` sensor keeps it

A required key is configuration, and needs no mark.
"""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, NamedTuple, Self, TypeVar, get_args

from pydantic import Field

from scenarios.config.schema.base import NonNegative, Positive, Section, Switch
from scenarios.config.schema.quantities import Quantity

if TYPE_CHECKING:
    from scenarios.config.schema.scenario import Scenario

Mark = TypeVar("Mark")

# A budget lists these first. Any other source follows, in the order of its sheet's keys.
USUAL_SOURCES = (
    "bias",
    "scale factor",
    "misalignment",
    "noise",
    "drift",
    "digitisation",
    "gain transients",
    "shocks",
)


@dataclass(frozen=True)
class ErrorSource:
    """Marks a key as the size of an error. Its default must mean that there is none.

    While a key with `coupled_to` is in use, its source and that one cannot act alone, and count as one.
    """

    name: str
    coupled_to: str = ""


@dataclass(frozen=True)
class ErrorDetail:
    """Marks a key that shapes or limits an error, and that a budget leaves as it is."""


@dataclass(frozen=True)
class Configuration:
    """Marks an optional key that is no error, so that a `perfect` sensor keeps it."""


# Noise may be stated in a converter's steps, and it dithers them, so neither acts alone.
QUANTISATION = ErrorSource("digitisation", coupled_to="noise")


class ParameterGroup(NamedTuple):
    """A key of `[reconstruction.parameters]`: filter parameters that are given one role together."""

    key: str
    meaning: str


class SheetSection(Section):
    """A data sheet, or a table inside one."""

    @classmethod
    def marked(cls, mark: type[Mark]) -> dict[str, Mark]:
        """The keys that carry a mark of this class, each with its mark."""
        fields = cls.model_fields.items()
        return {key: own for key, field in fields for own in field.metadata if isinstance(own, mark)}

    def sections(self) -> dict[str, "SheetSection"]:
        """The tables inside this one, such as an IMU's gyro."""
        return {key: value for key, value in self if isinstance(value, SheetSection)}

    def error_sources(self) -> dict[str, list[str]]:
        """The error sources that are in use in this table, in a budget's order, each with its keys."""
        fields = type(self).model_fields
        used = {
            key: source
            for key, source in self.marked(ErrorSource).items()
            if getattr(self, key) and getattr(self, key) != fields[key].default
        }
        merged = {
            name: f"{source.coupled_to} and {source.name}"
            for source in used.values()
            if source.coupled_to
            for name in (source.coupled_to, source.name)
        }
        sources: dict[str, list[str]] = {merged.get(name, name): [] for name in USUAL_SOURCES}
        for key, source in used.items():
            sources.setdefault(merged.get(source.name, source.name), []).append(key)
        return {name: keys for name, keys in sources.items() if keys}

    def without_errors(self) -> Self:
        """The same configuration, with every other key at its default."""
        required = [key for key, field in type(self).model_fields.items() if field.is_required()]
        kept: dict[str, Any] = {key: getattr(self, key) for key in (*required, *self.marked(Configuration))}
        return type(self)(**kept | {key: inner.without_errors() for key, inner in self.sections().items()})


class Sheet(SheetSection):
    """A sensor's data sheet. A subclass has a key `kind`, whose type is a `Literal` of one name.

    Attributes
    ----------
    QUANTITIES
        What the sensor puts in a record.
    DEFAULT_NAME
        Its stream's name when a table's columns are all that is known of it. By default, its kind.
    SINGLE_TIME
        Whether all its values belong to one time.
    PARAMETER_GROUPS
        Its keys in `[reconstruction.parameters]`.
    """

    QUANTITIES: ClassVar[tuple[Quantity, ...]] = ()
    DEFAULT_NAME: ClassVar[str] = ""
    SINGLE_TIME: ClassVar[bool] = False
    PARAMETER_GROUPS: ClassVar[tuple[ParameterGroup, ...]] = ()

    perfect: Switch = False
    """Ignore every error on this sheet, in the simulator and the reconstruction alike."""

    @classmethod
    def kind_name(cls) -> str:
        """The value of `kind` that selects this sheet."""
        return str(get_args(cls.model_fields["kind"].annotation)[0])

    def check_against(self, scenario: "Scenario", place: str) -> None:
        """Raise ValueError if this sheet contradicts the rest of the scenario. `place` is its dotted key."""

    def effective(self) -> Self:
        """This sheet, without its errors if the sensor is `perfect`."""
        return self.without_errors() if self.perfect else self


class Clocked(Sheet):
    """A sensor whose time tags matter. A sample taken at t has the tag t + offset + rate (t - entry)."""

    clock_offset_s: Annotated[NonNegative, Field(le=10), ErrorSource("clock")] = 0.0
    """Error of the time tags at entry. A sample taken at t has the tag t + offset + rate (t - entry)."""
    clock_rate: Annotated[NonNegative, Field(le=0.01), ErrorSource("clock")] = 0.0
    """Error of the clock's rate, as a fraction: 1e-6 is 1 ppm."""


class Sampled(Clocked):
    """A sensor that samples at a steady rate."""

    rate_hz: Annotated[Positive, Field(le=5000)]
    """Sample rate."""
    phase_s: Annotated[NonNegative, Configuration()] = 0.0
    """One sample falls this long after entry."""
