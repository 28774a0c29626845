"""The data sheet of a position fix of the landing point."""

from typing import Annotated, Literal

from scenarios.config.schema.base import NonNegative
from scenarios.config.schema.quantities import Quantity
from scenarios.config.schema.sheet import Clocked, ErrorSource


class LandingFix(Clocked):
    """The landing point, as tracking finds it afterwards."""

    DEFAULT_NAME = "fix"
    SINGLE_TIME = True
    QUANTITIES = (
        *(
            Quantity(name, units, long_name, column=f"fix_{name}", short_column=name, required=True)
            for name, units, long_name in (
                ("radius", "m", "landing point's distance from the planet's centre"),
                ("latitude", "rad", "landing point's planetocentric latitude"),
                ("longitude", "rad", "landing point's east longitude"),
            )
        ),
        Quantity(
            "frame_sigma",
            "m",
            "1 sigma of how far the entry state's frame is from the fix's, to the north and to the east",
            column="fix_frame_sigma",
            kind="sigma",
        ),
    )

    kind: Literal["landing_fix"]
    """The kind of sensor."""
    horizontal_m: Annotated[NonNegative, ErrorSource("horizontal error")] = 0.0
    """Error to the north, and to the east."""
    vertical_m: Annotated[NonNegative, ErrorSource("vertical error")] = 0.0
    """Error in radius."""
