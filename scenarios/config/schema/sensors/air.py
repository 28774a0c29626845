"""What the data sheets of a barometer and of a thermometer share."""

from typing import TYPE_CHECKING, Annotated

from pydantic import Field

from scenarios.common.errors import suggest
from scenarios.config.schema.base import Name, NonNegative, Relative
from scenarios.config.schema.sheet import Configuration, ErrorSource, Sampled

if TYPE_CHECKING:
    from scenarios.config.schema.scenario import Scenario


class AirSensor(Sampled):
    """A sensor in the airflow. Its output y follows its input x as lag dy/dt + y = x."""

    from_segment: Annotated[Name | None, Configuration()] = None
    """The simulated sensor is covered until this segment starts. Without it, until an entry's parachute."""
    lag_s: Annotated[NonNegative, Field(le=60), Configuration()] = 0.0
    """The time constant."""
    lag_sigma: Annotated[Relative, ErrorSource("lag")] = 0.0
    """Its relative uncertainty."""
    scale_factor: Annotated[Relative, ErrorSource("scale factor")] = 0.0
    """Scale-factor error, as a fraction."""

    def check_against(self, scenario: "Scenario", place: str) -> None:
        known = ["entry", *scenario.segments]
        if self.from_segment and self.from_segment not in known:
            raise ValueError(
                f"{place}.from_segment: there is no segment '{self.from_segment}'. "
                f"{suggest(self.from_segment, known)}"
            )
