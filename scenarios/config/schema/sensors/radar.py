"""The data sheet of a radar altimeter."""

from typing import TYPE_CHECKING, Annotated, Literal

from pydantic import Field

from scenarios.common.errors import suggest
from scenarios.config.schema.base import Name, NonNegative, Positive
from scenarios.config.schema.quantities import Quantity
from scenarios.config.schema.sheet import Configuration, ErrorDetail, ErrorSource, ParameterGroup, Sampled

if TYPE_CHECKING:
    from scenarios.config.schema.scenario import Scenario


class Radar(Sampled):
    """Height above the terrain straight below, and vertical speed."""

    QUANTITIES = (
        Quantity("range", "m", "height above the terrain", column="radar_range", short_column="range"),
        Quantity(
            "range_rate",
            "m/s",
            "vertical speed, positive up",
            column="radar_range_rate",
            short_column="range_rate",
        ),
    )
    PARAMETER_GROUPS = (ParameterGroup("altimeter_bias", "On range and on range rate."),)

    kind: Literal["radar"]
    """The kind of sensor."""
    lock_height_m: Positive
    """It measures only below this height."""
    from_segment: Annotated[Name | None, Configuration()] = None
    """It gives no measurements until this segment starts."""
    noise_m: Annotated[NonNegative, ErrorSource("noise")] = 0.0
    """White noise on range."""
    bias_m: Annotated[NonNegative, ErrorSource("bias")] = 0.0
    """Constant bias on range."""
    rate_noise_m_s: Annotated[NonNegative, ErrorSource("noise")] = 0.0
    """White noise on range rate."""
    rate_bias_m_s: Annotated[NonNegative, ErrorSource("bias")] = 0.0
    """Constant bias on range rate."""
    dropout_fraction: Annotated[NonNegative, Field(le=0.5), ErrorSource("dropouts")] = 0.0
    """Share of the samples that are lost."""
    dropout_s: Annotated[Positive, ErrorDetail()] = 1.0
    """Mean length of a dropout."""

    def check_against(self, scenario: "Scenario", place: str) -> None:
        if scenario.segments and self.from_segment and self.from_segment not in scenario.segments:
            choices = suggest(self.from_segment, scenario.segments)
            raise ValueError(f"{place}.from_segment: there is no '{self.from_segment}'. {choices}")
