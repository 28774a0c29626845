"""The data sheet of a one-way Doppler link."""

from typing import Annotated, Literal

from scenarios.config.schema.base import Bearing, Latitude, NonNegative
from scenarios.config.schema.quantities import Quantity
from scenarios.config.schema.sheet import ErrorSource, ParameterGroup, Sampled


class Doppler(Sampled):
    """Inertial velocity away from a distant receiver, relative to the planet's centre."""

    QUANTITIES = (Quantity("doppler", "m/s", "inertial velocity away from the receiver"),)
    PARAMETER_GROUPS = (ParameterGroup("doppler_bias", "The oscillator's offset and drift."),)

    kind: Literal["doppler"]
    """The kind of sensor."""
    latitude_deg: Latitude
    """Latitude of the point that has the receiver overhead at entry."""
    longitude_deg: Bearing
    """Longitude of that point."""
    noise_m_s: Annotated[NonNegative, ErrorSource("noise")] = 0.0
    """White noise."""
    bias_m_s: Annotated[NonNegative, ErrorSource("bias")] = 0.0
    """The oscillator's offset."""
    drift_m_s2: Annotated[NonNegative, ErrorSource("drift")] = 0.0
    """The oscillator's steady drift, from entry."""
