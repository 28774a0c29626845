"""The data sheet of a thermometer in the airflow."""

from typing import Annotated, Literal

from pydantic import Field

from scenarios.config.schema.base import NonNegative
from scenarios.config.schema.quantities import Quantity
from scenarios.config.schema.sensors.air import AirSensor
from scenarios.config.schema.sheet import Configuration, ErrorSource, ParameterGroup


class Thermometer(AirSensor):
    """The air's temperature, plus a share of the rise V^2 / 2 c_p that stopping the flow would give."""

    QUANTITIES = (Quantity("air_temperature", "K", "temperature at the thermometer"),)
    PARAMETER_GROUPS = (ParameterGroup("thermometer_errors", "Bias, scale factor, lag and mounting."),)

    kind: Literal["thermometer"]
    """The kind of sensor."""
    recovery_factor: Annotated[NonNegative, Field(le=1), Configuration()] = 0.0
    """That share: about 0.7 for a bare wire, and 1 in a stagnation tube."""
    recovery_factor_sigma: Annotated[NonNegative, Field(le=1), ErrorSource("mounting")] = 0.0
    """Its uncertainty."""
    noise_k: Annotated[NonNegative, ErrorSource("noise")] = 0.0
    """White noise of each sample."""
    bias_k: Annotated[NonNegative, ErrorSource("bias")] = 0.0
    """Constant bias."""
