"""The parameters that the models ask for, gathered into one state."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from enum import Enum, auto

import numpy as np

from recon.estimation.state.layout import DELTA_V, PHYSICAL, PROPAGATED, SCALES, ParameterProcesses, StateMap
from recon.estimation.state.processes import Process
from scenarios.common.constants import Array, Mask
from scenarios.config.schema.sensors import Sheet
from scenarios.config.schema.settings import Roles


class Reach(Enum):
    """Which of the direct methods an error reaches."""

    NONE = auto()  # it belongs to an aiding sensor, or to a model that only the filters have
    ATTITUDE = auto()  # those that integrate the attitude
    ALL = auto()


@dataclass(frozen=True)
class Source:
    """A named source of error: the parameters that one key of the scenario sizes.

    A constant to which the scenario gives no error is left out of the state. If its source has a `typical`
    size, it is kept there with no variance, so that the smoother scores it. It is then *dormant*.
    """

    words: str  # for the user, such as "the bias of 'radar'"
    key: str = ""
    typical: float = 0.0  # in the parameters' units; assumed
    steps: bool = False  # whether each of its parameters may also jump during the flight
    reach: Reach = Reach.NONE
    faint: bool = False  # whether it harms the estimate before it shows clearly in the residuals
    # From the parameters' fitted values by name: data sheets, by sensor, that model this source better.
    sheets: Callable[[Mapping[str, float]], dict[str, Sheet]] | None = field(default=None, compare=False)


@dataclass(frozen=True)
class Parameter:
    """An unknown of zero prior mean. Its state is its value over `scale`."""

    name: str
    units: str
    sigma: float
    column: int | None = None  # in the state. None if it is ignored, or has no error and is not dormant
    considered: bool = False
    source: Source | None = None
    states: int = 1

    @property
    def scale(self) -> float:
        return self.sigma or (self.source.typical if self.source else 0.0)

    @property
    def usual_variance(self) -> float:
        """In the state's units. It is above 1 where a calibration has left less than the typical error."""
        return max(self.source.typical / self.scale if self.source else 0.0, 1.0) ** 2


Term = tuple[Parameter, Array | float]  # a parameter, and the partial derivative with respect to it


@dataclass
class Parameters:
    count: int  # of epochs
    roles: Roles
    by_name: dict[str, Parameter] = field(default_factory=dict)
    size: int = PROPAGATED  # of the state
    _processes: list[tuple[int, Process]] = field(default_factory=list, repr=False)
    _entries: list[tuple[int, int, Array | float]] = field(
        default_factory=list, repr=False
    )  # of the state map
    _priors: list[tuple[list[int], Array]] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.offset = np.zeros((self.count, PHYSICAL))
        self.input_noise = np.zeros((self.count, PHYSICAL - DELTA_V))

    def add(
        self,
        group: str | None,
        name: str,
        units: str,
        sigma: float,
        process: Process | None = None,
        *,
        source: Source | None = None,
    ) -> Parameter:
        """A random constant, unless it follows a `process`. Models that give one name share one parameter.

        `group` is its key in `reconstruction.parameters`. Without one, it is estimated.
        """
        if name not in self.by_name:
            role = getattr(self.roles, group) if group else "estimated"
            states = 1 if process is None else process.transition.shape[1]
            parameter = Parameter(name, units, sigma, None, role == "considered", source, states)
            if (sigma if process else parameter.scale) > 0.0 and role != "ignored":
                parameter = replace(parameter, column=self.size)
                self._processes += [] if process is None else [(self.size, process)]
                self.size += states
            self.by_name[name] = parameter
        return self.by_name[name]

    def connect(self, row: int, parameter: Parameter, weight: Array | float) -> None:
        """Add `weight` times the parameter to the physical vector at `row`.

        `weight` is one number, a number for each epoch, or a vector for each epoch, which fills three rows.
        """
        if parameter.column is not None:
            for n, weights in enumerate(np.atleast_2d(np.asarray(weight).T)):
                if weights.any():
                    self._entries.append((row + n, parameter.column, weights * parameter.scale))

    def set_prior(self, parameters: list[Parameter], covariance: Array) -> None:
        """Give some parameters a joint prior covariance in SI units, such as a calibration leaves."""
        kept = [n for n, parameter in enumerate(parameters) if parameter.column is not None]
        sigmas = np.array([parameters[n].scale for n in kept])
        columns = [parameter.column for parameter in parameters if parameter.column is not None]
        self._priors.append((columns, covariance[np.ix_(kept, kept)] / np.outer(sigmas, sigmas)))

    @property
    def present(self) -> list[Parameter]:
        return [parameter for parameter in self.by_name.values() if parameter.column is not None]

    def prior(self) -> Array:
        """The state's prior covariance, with zeros for the propagated states."""
        covariance = np.diag(1.0 * (np.arange(self.size) >= PROPAGATED))
        for parameter in self.present:
            covariance[parameter.column, parameter.column] = parameter.sigma > 0.0
        for columns, block in self._priors:
            covariance[np.ix_(columns, columns)] = block
        return np.asarray(covariance)

    def estimated(self) -> Mask:
        """False for the states of considered parameters."""
        mask = np.ones(self.size, dtype=bool)
        for parameter in self.present:
            mask[parameter.column :] = not parameter.considered
        return mask

    def packed(self) -> tuple[StateMap, ParameterProcesses]:
        """The arrays that the kernels read. They are large, so no copy stays here, and none can be added."""
        packed = self._state_map(), self._packed_processes()
        del self._entries, self._processes
        return packed

    def _state_map(self) -> StateMap:
        entries = [(n, n, scale) for n, scale in enumerate(SCALES)] + self._entries
        weight = np.empty((len(entries), self.count))
        for n, entry in enumerate(entries):
            weight[n] = entry[2]
        row, column = (np.array([entry[n] for entry in entries], dtype=np.intp) for n in range(2))
        return StateMap(row, column, np.ascontiguousarray(weight.T), self.offset, self.input_noise)

    def _packed_processes(self) -> ParameterProcesses:
        def flat(matrices: list[Array]) -> Array:
            return np.hstack(
                [np.zeros((self.count, 0)), *(each.reshape(self.count, -1) for each in matrices)]
            )

        processes = [process for _, process in self._processes]
        first = np.array([column for column, _ in self._processes], dtype=np.intp)
        size = np.array([process.transition.shape[1] for process in processes], dtype=np.intp)
        transition = flat([process.transition for process in processes])
        process_noise = flat([process.process_noise for process in processes])
        return ParameterProcesses(first, size, np.cumsum(size**2) - size**2, transition, process_noise)
