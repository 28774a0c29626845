"""The systematic errors of the ports' pressures, as linear functions of constant parameters.

    error_i = b_i + s_i p_i + n_i p_i^2 + d_i t + i k dp_i/dt + e_i(M) (p_i - p_s)

For port i, counted from 0, p is the modelled pressure, b the bias, s the scale factor error, n the
nonlinearity and d the thermal drift. The first three are Karlgaard's Eq. 21. t is the time since entry, k the
error of the skew, and p_s the static pressure. e is the pressure table's relative error at Mach number M, a
sum of the modes of `scenarios.models.aero.port_errors`.

Each term is a *source*: a group of parameters with one prior sigma. Its *signatures* are the errors that each
of them causes at a value of 1. A gain that all ports share is not among them, as it leaves no residual.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from scenarios.common.constants import Array, Indices
from scenarios.config.schema.sensors import PressurePorts
from scenarios.models.aero.port_errors import mach_modes, place_root

ROUGH_LOG_MACH = 0.4  # assumed: the correlation length of a table error that changes between flow regimes


class Source(NamedTuple):
    words: str
    units: str
    key: str  # of the data sheet
    most: float  # assumed: the largest sigma that a working system could have


SOURCES = {
    "bias": Source("the ports' zero offsets", "Pa", "bias_pa", 1e3),
    "scale_factor": Source("the ports' scale factors", "1", "scale_factor", 0.1),
    "nonlinearity": Source("the ports' nonlinearity", "1/Pa", "nonlinearity_per_pa", 1e-5),
    "thermal_drift": Source("the ports' thermal drift", "Pa/s", "thermal_drift_pa_s", 10.0),
    "skew": Source("the skew between the ports", "s", "skew_sigma_s", 0.1),
    "table": Source("the ports' pressure table", "1", "table_error", 0.1),
    "rough_table": Source("the ports' pressure table, over short ranges of Mach", "1", "table_error", 0.1),
}
PER_PORT = ("bias", "scale_factor", "nonlinearity", "thermal_drift")  # with one parameter for each port


@dataclass(frozen=True)
class PortErrors:
    """The error model of the `used` ports at some times."""

    sheet: PressurePorts
    used: Indices
    zero_sigma: Array  # of each used port
    time: Array
    heat_ratio: Array | float

    @property
    def declared(self) -> dict[str, float]:
        """Each source's prior sigma, by the data sheet and the zero-offset calibration."""
        sigmas = {name: float(getattr(self.sheet, source.key)) for name, source in SOURCES.items()}
        return sigmas | {"bias": float(self.zero_sigma.max()), "rough_table": 0.0}

    @property
    def bias_shares(self) -> Array:
        """Each port's bias sigma over the largest. They differ if some have fewer samples in the coast."""
        return self.zero_sigma / self.zero_sigma.max() if self.zero_sigma.any() else np.ones(len(self.used))

    def signatures(
        self, names: Iterable[str], pressure: Array, dynamic: Array, static_ratio: Array
    ) -> dict[str, Array]:
        """`[time, port, parameter]` for each named source. `static_ratio` is p_s / q."""
        each = np.eye(len(self.used))

        def of_table(length: float) -> Array:
            by_mach = mach_modes(np.sqrt(2.0 / (self.heat_ratio * np.maximum(static_ratio, 1e-9))), length)
            modes = place_root(self.sheet)[self.used][:, :, None] * by_mach[:, None, None]
            impact = pressure - (static_ratio * dynamic)[:, None]
            return np.asarray(impact[..., None] * modes.reshape(*pressure.shape, -1))

        forms: dict[str, Callable[[], Array]] = {
            "bias": lambda: np.ones_like(pressure)[..., None] * each * self.bias_shares,
            "scale_factor": lambda: pressure[..., None] * each,
            "nonlinearity": lambda: pressure[..., None] ** 2 * each,
            "thermal_drift": lambda: np.maximum(self.time, 0.0)[:, None, None] * each,
            "skew": lambda: (self.used * np.gradient(pressure, self.time, axis=0))[..., None],
            "table": lambda: of_table(self.sheet.table_error_log_mach),
            "rough_table": lambda: of_table(ROUGH_LOG_MACH),
        }
        return {name: forms[name]() for name in names}


def side_by_side(signatures: dict[str, Array], sigmas: dict[str, float]) -> tuple[Array, dict[str, slice]]:
    """The signatures at these sigmas as one array, and each source's parameters in it."""
    ends = np.cumsum([own.shape[-1] for own in signatures.values()]).tolist()
    columns = {
        name: slice(first, end) for name, first, end in zip(signatures, [0, *ends], ends, strict=False)
    }
    return np.concatenate([sigmas[name] * own for name, own in signatures.items()], axis=-1), columns
