"""The data sheet of a radar: an altimeter that measures to nadir, or one with narrow beams."""

import math
from typing import TYPE_CHECKING, Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from scenarios.common.constants import Array
from scenarios.common.errors import suggest
from scenarios.config.schema.base import Name, NonNegative, Positive, Relative, Vector
from scenarios.config.schema.quantities import MOST_NUMBERED, Numbered, Quantity
from scenarios.config.schema.sheet import Configuration, ErrorDetail, ErrorSource, ParameterGroup, Sampled

if TYPE_CHECKING:
    from scenarios.config.schema.scenario import Scenario

BEAMS = Numbered("beam", or_single=True)


class Radar(Sampled):
    """Range and range rate along each beam. Without `beams`: height above the terrain, and vertical speed."""

    QUANTITIES = (
        Quantity(
            "range",
            "m",
            "range to the terrain, along a beam or to nadir",
            components=BEAMS,
            column="radar_range_{}",
            short_column="range",
        ),
        Quantity(
            "range_rate",
            "m/s",
            "speed along a beam or the vertical, positive receding",
            components=BEAMS,
            column="radar_range_rate_{}",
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
    beams: Annotated[tuple[Vector, ...], Field(max_length=MOST_NUMBERED), Configuration()] = ()
    """Each beam's direction in body axes, of any length. Body x points at the ground in the descent."""
    position_m: Annotated[Vector, Configuration()] = (0.0, 0.0, 0.0)
    """With `beams`: the antenna, from the centre of mass."""
    max_incidence_deg: Annotated[Positive, Field(le=85), Configuration()] = 60.0
    """With `beams`: one that is further than this from nadir gives no measurement."""
    misalignment_rad: Annotated[Relative, ErrorSource("misalignment")] = 0.0
    """With `beams`: one rotation of the whole antenna, about each body axis."""
    scale_factor: Annotated[Relative, ErrorSource("scale factor")] = 0.0
    """Scale-factor error, as a fraction. One error serves range and range rate, on every beam."""
    noise_m: Annotated[NonNegative, ErrorSource("noise")] = 0.0
    """White noise on range."""
    bias_m: Annotated[NonNegative, ErrorSource("bias")] = 0.0
    """Constant bias on range, for each beam."""
    rate_noise_m_s: Annotated[NonNegative, ErrorSource("noise")] = 0.0
    """White noise on range rate."""
    rate_bias_m_s: Annotated[NonNegative, ErrorSource("bias")] = 0.0
    """Constant bias on range rate, for each beam."""
    dropout_fraction: Annotated[NonNegative, Field(le=0.5), ErrorSource("dropouts")] = 0.0
    """Share of the samples that are lost."""
    dropout_s: Annotated[Positive, ErrorDetail()] = 1.0
    """Mean length of a dropout."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        for number, beam in enumerate(self.beams, 1):
            if not any(beam):
                raise ValueError(f"beam {number} of beams is zero. Give its direction in body axes")
        if not self.beams and (any(self.position_m) or self.misalignment_rad):
            raise ValueError("position_m and misalignment_rad need beams. Give beams, or remove both")
        return self

    @property
    def directions(self) -> Array:
        """The beams as unit vectors in body axes, a row for each."""
        return np.array([np.divide(beam, math.hypot(*beam)) for beam in self.beams]).reshape(-1, 3)

    def check_against(self, scenario: "Scenario", place: str) -> None:
        if scenario.segments and self.from_segment and self.from_segment not in scenario.segments:
            choices = suggest(self.from_segment, scenario.segments)
            raise ValueError(f"{place}.from_segment: there is no '{self.from_segment}'. {choices}")
