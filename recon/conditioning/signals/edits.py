"""What conditioning can do to a sample."""

from enum import IntFlag
from typing import Any

import numpy as np
from numpy.typing import NDArray

Flags = NDArray[np.uint16]


class Edit(IntFlag):
    """The values are stored in estimates, so they never change."""

    REORDERED = 1  # came out of time order
    MERGED = 2  # stands for several rows at one time, or nearly
    GAP = 4  # the record has no row here
    MISSING = 8  # the row has no value
    FILLED = 16  # made up before the record reached edlrecon
    GAIN_TRANSIENT = 32
    SATURATED = 64
    STUCK = 128  # one value repeated, or a dropout to zero
    OUTLIER = 256
    NOISY = 512  # its own sigma is far above its neighbours'
    RETIMED = 1024  # its time is not its tag
    SUMMED = 2048  # a share of an increment that covered several intervals
    OVERFLOWED = 4096  # what an overflow took off has been given back


MENDED = Edit.REORDERED | Edit.MERGED | Edit.RETIMED | Edit.SUMMED | Edit.OVERFLOWED
REPLACED = int(~MENDED)  # the edits after which a sample is bridged over


def flag_attributes(long_name: str) -> dict[str, Any]:
    """The CF description of a variable of edits."""
    return {
        "units": "1",
        "long_name": long_name,
        "flag_masks": np.array([edit.value for edit in Edit], dtype=np.uint16),
        "flag_meanings": " ".join(str(edit.name).lower() for edit in Edit),
    }
