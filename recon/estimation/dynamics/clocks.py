"""A sensor's clock, as two parameters.

    tag = t + e        e = offset + rate t

t is the time from entry. So the sample that is tagged t holds h(t - e) = h(t) - e dh/dt, to first order. That
holds while e is short beside the time in which h changes.
"""

import numpy as np

from recon.estimation.state.parameters import Parameters, Reach, Source, Term
from scenarios.common.constants import Array
from scenarios.config.schema.sensors import Clocked

TYPICAL_OFFSET, TYPICAL_RATE = 0.005, 1e-5  # s, and a fraction; assumed
HALF_WIDTHS = 0.25, 2.0  # s, assumed: at the peak deceleration, and the most


def rate_half_width(deceleration: Array) -> Array:
    """Of the window in which to measure dh/dt for what follows the drag. It is wider where that is weak.

    Noise that is left in dh/dt would seem to measure the clock's error, and to find it zero.
    """
    weakness = deceleration.max() / np.maximum(deceleration, 1e-30)
    return np.asarray(np.minimum(HALF_WIDTHS[0] * np.sqrt(weakness), HALF_WIDTHS[1]))


def clock_terms(
    parameters: Parameters, name: str, sheet: Clocked, time: Array, reach: Reach = Reach.NONE
) -> list[Term]:
    """e at each time. Over an aiding sensor's short span a rate acts as an offset, so it is never dormant."""
    key, typical_rate = f"sensors.{name}.clock", TYPICAL_RATE * (reach is not Reach.NONE)
    of_offset = Source(f"the clock offset of '{name}'", f"{key}_offset_s", TYPICAL_OFFSET, reach=reach)
    of_rate = Source(
        f"the clock rate of '{name}'", f"{key}_rate", typical_rate, reach=reach, faint=reach is Reach.ALL
    )
    offset = parameters.add("clocks", f"{name} clock offset", "s", sheet.clock_offset_s, source=of_offset)
    rate = parameters.add("clocks", f"{name} clock rate", "1", sheet.clock_rate, source=of_rate)
    return [(offset, time**0), (rate, time)]


def delay_terms(
    parameters: Parameters, name: str, sheet: Clocked, time: Array, derivative: Array
) -> list[Term]:
    """-e dh/dt, as terms of a measurement's bias. `derivative` is dh/dt at each time."""
    return [(own, -weight * derivative) for own, weight in clock_terms(parameters, name, sheet, time)]
