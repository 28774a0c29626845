"""The parameters that the models ask for, gathered into one state."""

from dataclasses import dataclass, field

import numpy as np

from recon.estimation.layout import FORCE, MOVED, POINT, Blocks, Links
from recon.estimation.processes import Process
from scenarios.common.constants import Array, Mask
from scenarios.config.schema.settings import Roles

# Powers of two, so that scaling rounds nothing: a km, a m/s, a milliradian and a Pa, or near enough.
SCALES = np.array([2.0**10] * 3 + [1.0] * 3 + [2.0**-10] * 3 + [1.0])


@dataclass(frozen=True)
class Parameter:
    """Its state counts in `sigma`s. One that is ignored or has no error takes no state."""

    name: str
    units: str
    sigma: float
    column: int | None = None
    considered: bool = False


Term = tuple[Parameter, Array | float]  # a parameter, and what one SI unit of it adds


@dataclass
class Parameters:
    count: int  # of nodes
    roles: Roles
    by_name: dict[str, Parameter] = field(default_factory=dict)
    size: int = MOVED
    _processes: list[tuple[int, Process]] = field(default_factory=list)
    _links: list[tuple[int, int, Array | float]] = field(default_factory=list)
    _known: list[tuple[list[int], Array]] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.offset = np.zeros((self.count, POINT))
        self.noise = np.zeros((self.count, POINT - FORCE))

    def add(
        self, group: str, name: str, units: str, sigma: float, process: Process | None = None
    ) -> Parameter:
        """A constant, unless it follows a `process`. Models that give one name share one parameter."""
        if name not in self.by_name:
            role = getattr(self.roles, group)
            column = self.size if sigma > 0.0 and role != "ignored" else None
            self.by_name[name] = Parameter(name, units, sigma, column, role == "considered")
            if column is not None:
                self.size += 1 if process is None else process.carry.shape[1]
                self._processes += [] if process is None else [(column, process)]
        return self.by_name[name]

    def feed(self, row: int, parameter: Parameter, weight: Array | float) -> None:
        """Add `weight` times the parameter to the point at `row`. A vector at each node feeds three parts."""
        if parameter.column is not None:
            for n, weights in enumerate(np.atleast_2d(np.asarray(weight).T)):
                if weights.any():
                    self._links.append((row + n, parameter.column, weights * parameter.sigma))

    def already_known(self, parameters: list[Parameter], covariance: Array) -> None:
        """Replace the prior of some parameters by what earlier data have left of it."""
        kept = [n for n, parameter in enumerate(parameters) if parameter.column is not None]
        sigmas = np.array([parameters[n].sigma for n in kept])
        columns = [parameter.column for parameter in parameters if parameter.column is not None]
        self._known.append((columns, covariance[np.ix_(kept, kept)] / np.outer(sigmas, sigmas)))

    @property
    def present(self) -> list[Parameter]:
        return [parameter for parameter in self.by_name.values() if parameter.column is not None]

    def prior(self) -> Array:
        """The state's covariance, with zeros for the carried values."""
        covariance = np.diag(1.0 * (np.arange(self.size) >= MOVED))
        for columns, block in self._known:
            covariance[np.ix_(columns, columns)] = block
        return np.asarray(covariance)

    def estimated(self) -> Mask:
        """False for the states of considered parameters."""
        mask = np.ones(self.size, dtype=bool)
        for parameter in self.present:
            mask[parameter.column :] = not parameter.considered
        return mask

    def packed(self) -> tuple[Links, Blocks]:
        """The feeds and the processes, as the kernels read them. They are large, so no copy stays here."""
        packed = self._packed_links(), self._packed_blocks()
        del self._links, self._processes
        return packed

    def _packed_links(self) -> Links:
        entries = [(n, n, scale) for n, scale in enumerate(SCALES)] + self._links
        weight = np.empty((len(entries), self.count))
        for n, entry in enumerate(entries):
            weight[n] = entry[2]
        row, column = (np.array([entry[n] for entry in entries], dtype=np.intp) for n in range(2))
        return Links(row, column, np.ascontiguousarray(weight.T), self.offset, self.noise)

    def _packed_blocks(self) -> Blocks:
        first = np.array([column for column, _ in self._processes], dtype=np.intp)
        size = np.array([process.carry.shape[1] for _, process in self._processes], dtype=np.intp)
        none = [np.zeros((self.count, 0))]
        carry = np.hstack(none + [process.carry.reshape(self.count, -1) for _, process in self._processes])
        shake = np.hstack(none + [process.shake.reshape(self.count, -1) for _, process in self._processes])
        return Blocks(first, size, np.cumsum(size**2) - size**2, carry, shake)
