"""What a sensor's measurement model hands to the filters: its measurements, its h, and its errors.

    z = bias + (1 + scale factor) h + nonlinearity h^2 + white noise        h = function(y, arguments)

y is the physical vector (`state/layout.py`). The function is a kernel with the signature

    function(dynamics, k, attitude, physical, arguments, jacobian) -> h

for epoch k. `jacobian` is zero on entry and gets dh/dy, with dh/d(argument i) at `PHYSICAL + i`. It is empty
when it is not wanted. The true attitude is `attitude` rotated by the error at `ATTITUDE` in `physical`.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from recon.conditioning.signals.samples import Samples
from recon.estimation.setup import FilterSetup
from recon.estimation.state.parameters import Term
from scenarios.common.constants import Array, Mask


@dataclass(frozen=True)
class Argument:
    """One argument of h at each of a channel's times: `value`, plus its terms, plus white noise."""

    value: Array | float = 0.0
    terms: Sequence[Term] = ()
    variance: Array | float = 0.0


@dataclass(frozen=True)
class ErrorModel:
    """How a channel depends on the filter's parameters. Each list may be of any length."""

    bias: Sequence[Term] = ()
    scale_factor: Sequence[Term] = ()
    nonlinearity: Sequence[Term] = ()
    arguments: Sequence[Argument] = ()  # they follow the channel's `constants`


@dataclass(frozen=True)
class Channel:
    """One series of scalar measurements."""

    sensor: str
    name: str
    units: str
    time: Array  # from entry
    value: Array
    sigma: Array | float  # of the white noise
    function: Callable[..., float]
    constants: Array | None = None  # the function's first arguments, a row for each time
    errors: Callable[[FilterSetup, "Channel"], ErrorModel] = lambda setup, channel: ErrorModel()
    needs_atmosphere: bool = False  # whether h reads the density or the pressure
    needs_smoothed: bool = False  # whether `errors` wants a smoothed track, which costs one more pass
    is_nonlinear: bool = False  # so much that it must be linearised about the smoothed trajectory
    has_scale: bool = True  # whether an error may be in proportion to the value, as a coordinate's may not
    mishap: str = ""  # words that follow its label, for what most often spoils a stretch of it
    has_spikes: bool = False  # whether its data sheet foresees outliers, so that a few are no fault
    samples: Samples | None = None  # as recorded, with their edits, if they were conditioned

    @property
    def label(self) -> str:
        return f"'{self.sensor}'" + (f" ({self.name.replace('_', ' ')})" if self.name else "")

    def where(self, kept: Mask) -> "Channel":
        return replace(
            self,
            time=self.time[kept],
            value=self.value[kept],
            sigma=np.asarray(self.sigma)[kept] if np.ndim(self.sigma) else self.sigma,
            constants=None if self.constants is None else self.constants[kept],
        )
