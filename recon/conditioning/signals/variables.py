"""A sensor's samples and their edits, as variables of an estimate."""

import numpy as np
import xarray as xr

from recon.common.variables import Variables, described
from recon.conditioning.signals.edits import flag_attributes
from recon.conditioning.signals.samples import Samples


def sample_variables(name: str, channels: str, units: str, samples: Samples) -> Variables:
    """A sensor's samples on their own time axis, with their edits."""
    dims = (f"{name}_time", channels)
    raw = f"{name} samples as recorded" + (", as mean rates" if samples.increments else "")
    return {
        dims[0]: described(dims[0], samples.time, "s", "time from entry interface"),
        f"{name}_raw": described(dims, samples.values.astype(np.float32), units, raw),
        f"{name}_edit": xr.Variable(dims, samples.edits, flag_attributes(f"edits to the {name} samples")),
    }
