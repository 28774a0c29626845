"""A sensor's sample times: phase + k / rate, for whole numbers k."""

import math

import numpy as np

from scenarios.common.constants import Array
from scenarios.config.schema.sensors import Sampled


def sample_times(sheet: Sampled, start: float, end: float) -> Array:
    first, last = (sheet.rate_hz * (time - sheet.phase_s) for time in (start, end))
    return sheet.phase_s + np.arange(math.ceil(first - 1e-9), math.floor(last + 1e-9) + 1) / sheet.rate_hz
