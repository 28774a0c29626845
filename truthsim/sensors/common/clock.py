"""A sensor's clock: when it samples, and the time tags that it gives.

    t = phase + k / sample rate         for whole numbers k
    tag = t + offset + rate t

t is the true time from entry. Assumes a constant offset and rate, which change the tags alone: the samples
are taken at t, and an increment is the integral over the true interval.
"""

import math

import numpy as np

from scenarios.common.constants import Array
from scenarios.config.schema.sensors import Clocked, Sampled, Sheet
from truthsim.common.draws import Draws


def sample_times(sheet: Sampled, start: float, end: float) -> Array:
    first, last = (sheet.rate_hz * (time - sheet.phase_s) for time in (start, end))
    return sheet.phase_s + np.arange(math.ceil(first - 1e-9), math.floor(last + 1e-9) + 1) / sheet.rate_hz


def tag_errors(sheet: Sheet, time: Array, draws: Draws) -> Array:
    """Each time tag less its true time."""
    if not isinstance(sheet, Clocked):
        return np.zeros_like(time)
    offset = draws.error("clock_offset", "s", sheet.clock_offset_s)
    return offset + draws.error("clock_rate", "1", sheet.clock_rate) * time
