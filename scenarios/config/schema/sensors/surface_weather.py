"""The data sheet of a weather station at the landing point."""

from typing import Annotated, Literal

from scenarios.config.schema.base import NonNegative
from scenarios.config.schema.quantities import Quantity
from scenarios.config.schema.sheet import ErrorSource, Sheet


class SurfaceWeather(Sheet):
    """Pressure and temperature at the landing point."""

    DEFAULT_NAME = "weather"
    QUANTITIES = (
        Quantity("surface_pressure", "Pa", "pressure at the landing point"),
        Quantity("surface_temperature", "K", "temperature at the landing point"),
    )

    kind: Literal["surface_weather"]
    """The kind of sensor."""
    pressure_pa: Annotated[NonNegative, ErrorSource("pressure error")] = 0.0
    """Error in pressure."""
    temperature_k: Annotated[NonNegative, ErrorSource("temperature error")] = 0.0
    """Error in temperature."""
