"""The data sheet of a satellite navigation (GNSS) receiver."""

from typing import Annotated, Literal

from pydantic import Field

from scenarios.config.schema.base import NonNegative, Positive, Switch, Vector
from scenarios.config.schema.quantities import Components, Quantity
from scenarios.config.schema.sheet import Configuration, ErrorDetail, ErrorSource, ParameterGroup, Sampled

LOCAL_AXES = Components("local_axis", ("north", "east", "down"))


class Gnss(Sampled):
    """The antenna's geodetic position, with or without height and velocity. A row that repeats the one before
    is no measurement."""

    QUANTITIES = (
        Quantity("gnss_latitude", "rad", "geodetic latitude of the antenna", required=True),
        Quantity("gnss_longitude", "rad", "east longitude of the antenna", required=True),
        Quantity("gnss_height", "m", "height of the antenna above the ellipsoid"),
        Quantity("gnss_velocity", "m/s", "velocity of the antenna, in geodetic axes", components=LOCAL_AXES),
    )
    PARAMETER_GROUPS = (ParameterGroup("gnss_errors", "The errors of position that last in time."),)

    kind: Literal["gnss"]
    """The kind of sensor."""
    has_height: Annotated[Switch, Configuration()] = True
    """Whether the simulated receiver gives it. `recon` uses what the record holds."""
    has_velocity: Annotated[Switch, Configuration()] = True
    """Likewise."""
    position_m: Annotated[Vector, Configuration()] = (0.0, 0.0, 0.0)
    """The antenna, from the centre of mass, in body axes."""
    latency_s: Annotated[NonNegative, Field(le=10), Configuration()] = 0.0
    """A fix is tagged this long after the instant that it is for. Its uncertainty is `clock_offset_s`."""
    horizontal_m: Annotated[NonNegative, ErrorSource("noise")] = 0.0
    """White noise, to the north and to the east."""
    vertical_m: Annotated[NonNegative, ErrorSource("noise")] = 0.0
    """White noise of the height."""
    velocity_m_s: Annotated[NonNegative, ErrorSource("noise")] = 0.0
    """White noise of each axis of the velocity."""
    drift_horizontal_m: Annotated[NonNegative, ErrorSource("drift")] = 0.0
    """The Gauss-Markov error, to the north and to the east."""
    drift_vertical_m: Annotated[NonNegative, ErrorSource("drift")] = 0.0
    """The Gauss-Markov error of the height."""
    drift_time_s: Annotated[Positive, ErrorDetail()] = 60.0
    """Their correlation time."""
    lock_limit_m_s2: Annotated[Positive | None, ErrorDetail()] = None
    """Above this specific force the simulated receiver loses its fix, and repeats its last one."""
    reacquire_s: Annotated[NonNegative, ErrorDetail()] = 5.0
    """How long it then takes to find one again."""
