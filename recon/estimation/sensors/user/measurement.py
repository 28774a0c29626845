"""`recon.Measurement`, and the `State` that its function is given."""

from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from scenarios import InputError
from scenarios.common.constants import Array, Mask


@dataclass(frozen=True)
class State:
    """The vehicle at each of a `Measurement`'s times, in their order. All is in SI units.

    Attributes
    ----------
    time : ndarray, shape (n,)
        The measurement's times, on the record's clock.
    time_from_entry : ndarray, shape (n,)
        The same, less `entry.time_s`.
    position : ndarray, shape (n, 3)
        In planet-fixed axes.
    velocity : ndarray, shape (n, 3)
        Relative to the planet, in planet-fixed axes.
    quaternion : ndarray, shape (n, 4)
        Rotates body axes into planet-fixed ones. The scalar comes first. NaN if the record has no attitude.
    angular_rate : ndarray, shape (n, 3)
        Relative to inertial space, in body axes. NaN if the record has no attitude.
    parameters : dict of str to float
        The measurement's own parameters.

    Examples
    --------
    A function for a `Measurement` of the speed:

    >>> import numpy as np
    >>> def speed(state):
    ...     return np.linalg.norm(state.velocity, axis=-1)
    """

    time: Array
    time_from_entry: Array
    position: Array
    velocity: Array
    quaternion: Array
    angular_rate: Array
    parameters: dict[str, float]


@dataclass(frozen=True, eq=False)
class Measurement:
    """A series of measurements, with the function that predicts them from the state.

        value = predict(state) + bias + white noise

    Parameters
    ----------
    name : str
        Its name in the estimate's channels, in warnings and in the report.
    time : array_like, shape (n,)
        On the record's clock, in any order.
    value : array_like, shape (n,) or (n, k)
        What was measured. Each of k columns is a channel. NaN marks a missing value.
    sigma : float or array_like
        One sigma of the white noise: one number, one for each time or each column, or one for each value.
    predict : callable
        Takes a `State`, and returns an array shaped like `value`. Each row of the result must depend on the
        same row of the state alone. It is plain numpy, and needs no Jacobian.
    units : str, optional
        Of the values, for labels.
    bias_sigma : float, optional
        One sigma of a constant bias on each column, which is then estimated.
    parameters : dict of str to float, optional
        Unknown constants of the function, each with its prior sigma about zero. `predict` finds them in
        `state.parameters`, and their estimates are in the result's `parameter_value`.

    Raises
    ------
    InputError
        If the arrays do not fit together, or a time or a sigma is not a usable number.

    Examples
    --------
    >>> import numpy as np
    >>> import recon
    >>> site = np.array([-732.1e3, -1016.9e3, 3135.3e3])
    >>> beacon = recon.Measurement(
    ...     "beacon", time=[300.0, 301.0], value=[6514.0, 6452.0], sigma=2.0, units="m",
    ...     predict=lambda state: np.linalg.norm(state.position - site, axis=-1),
    ... )
    >>> beacon.value.shape
    (2,)
    """

    name: str
    time: ArrayLike
    value: ArrayLike
    sigma: ArrayLike
    _: KW_ONLY
    predict: Callable[[State], ArrayLike]
    units: str = "1"
    bias_sigma: float = 0.0
    parameters: Mapping[str, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if not isinstance(self.name, str) or not self.name.strip() or not self.name.isprintable():
            raise InputError(f"A measurement's name must be one line of text, not {self.name!r}.")
        if not callable(self.predict):
            raise self.error("predict must be a function of the state.")
        if not isinstance(self.units, str):
            raise self.error(f"units must be text, not {self.units!r}.")
        time, value = np.atleast_1d(self._numbers("time", self.time), self._numbers("value", self.value))
        if time.ndim != 1 or not len(time) or not np.isfinite(time).all():
            raise self.error("time must be a list of finite numbers, and not empty.")
        if value.ndim > 2 or len(value) != len(time) or not value.size:
            raise self.error(
                f"value has the shape {value.shape}. It needs a row for each of the {len(time)} times."
            )
        if np.isinf(value).any() or np.isnan(value).all():
            raise self.error("value is infinite somewhere, or missing everywhere. Mark a missing one by NaN.")
        for key, array in (("time", time), ("value", value), ("sigma", self._sigma_for(value))):
            object.__setattr__(self, key, array)
        if not isinstance(self.parameters, Mapping):
            raise self.error("parameters must be a dict of names and their prior sigmas.")
        priors = [
            ("bias_sigma", self.bias_sigma),
            *((f"parameters[{k!r}]", v) for k, v in self.parameters.items()),
        ]
        for key, prior in priors:
            sigma = self._numbers(key, prior)
            if sigma.ndim or not 0.0 <= sigma < np.inf:
                raise self.error(f"{key} must be one finite number, zero or more.")

    def error(self, cause: str) -> InputError:
        """An error that names this measurement."""
        return InputError(f"Measurement '{self.name}': {cause}")

    def _numbers(self, key: str, given: ArrayLike) -> Array:
        try:
            if np.asarray(given).dtype.kind not in "iuf":
                raise TypeError
            return np.array(np.ma.filled(np.ma.asarray(given, dtype=float), np.nan))
        except (TypeError, ValueError):
            raise self.error(f"{key} must be real numbers.") from None

    def _sigma_for(self, value: Array) -> Array:
        sigma = self._numbers("sigma", self.sigma)
        if value.ndim == 2 and sigma.shape == value.shape[:1]:
            if len(value) == value.shape[1] > 1 and np.ptp(sigma):
                raise self.error("sigma could be for each time or for each column. Shape it like value.")
            sigma = sigma[:, None]
        try:
            sigma = np.broadcast_to(sigma, value.shape)
        except ValueError:
            raise self.error(f"sigma has the shape {sigma.shape}, and value {value.shape}.") from None
        if not np.all((sigma > 0.0) & (sigma < np.inf) | np.isnan(value)):
            raise self.error("sigma must be finite and above zero.")
        return sigma

    def predicted(self, state: State, needed: Mask) -> Array:
        """`predict(state)` with a column for each channel, checked to be finite where it is `needed`."""
        try:
            with np.errstate(all="ignore"):
                result = self.predict(state)
        except Exception as error:
            hint = _attitude_hint(state)
            raise self.error(f"predict raised {type(error).__name__}: {error}{hint}") from error
        values, shape = self._numbers("what predict returns", result), np.shape(self.value)
        if values.shape != shape:
            raise self.error(
                f"predict returned the shape {values.shape}, and value has {shape}. "
                "The state has a row for each time, so work along axis=-1."
            )
        values = values.reshape(needed.shape)
        if (bad := np.argwhere(needed & ~np.isfinite(values))).size:
            raise self.error(
                f"predict returned {values[tuple(bad[0])]} at time {state.time[bad[0, 0]]:g} s. "
                f"It must be finite within a few sigma of the estimate.{_attitude_hint(state)}"
            )
        return values


def _attitude_hint(state: State) -> str:
    known = np.isfinite(state.quaternion).all()
    return "" if known else " (The record has no attitude, so quaternion and angular_rate are NaN.)"
