"""The data sheet of a barometer."""

from typing import Annotated, Literal

from pydantic import Field

from scenarios.config.schema.base import NonNegative, Number
from scenarios.config.schema.quantities import Quantity
from scenarios.config.schema.sensors.air import AirSensor
from scenarios.config.schema.sheet import Configuration, ErrorSource, ParameterGroup


class Barometer(AirSensor):
    """The static pressure, plus a share of the dynamic pressure that its mounting sets."""

    QUANTITIES = (Quantity("static_pressure", "Pa", "pressure at the barometer's inlet"),)
    PARAMETER_GROUPS = (ParameterGroup("barometer_errors", "Bias, scale factor, lag and mounting."),)

    kind: Literal["barometer"]
    """The kind of sensor."""
    pressure_coefficient: Annotated[Number, Field(ge=-1, le=2), Configuration()] = 0.0
    """That share: 0 for an ideal static port, and 1 for an inlet that faces the flow."""
    pressure_coefficient_sigma: Annotated[NonNegative, Field(le=1), ErrorSource("mounting")] = 0.0
    """Its uncertainty."""
    noise_pa: Annotated[NonNegative, ErrorSource("noise")] = 0.0
    """White noise of each sample."""
    bias_pa: Annotated[NonNegative, ErrorSource("bias")] = 0.0
    """Constant bias."""
