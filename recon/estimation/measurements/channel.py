"""What a measurement model hands to the filters."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from recon.conditioning.samples import Samples
from recon.estimation.air_states import AirStates
from recon.estimation.nodes import Nodes
from recon.estimation.parameters import Parameters, Term
from recon.problem import Problem
from recon.trajectory.motion import Trajectory
from scenarios import Stream
from scenarios.constants import Array, Mask
from scenarios.schema.sensors import Sheet

Kind = TypeVar("Kind", bound=Sheet)

PROJECTION, RADIUS, CLIMB, PORT, SURFACE_PRESSURE = range(5)  # the functions that `catalogue.observe` knows
GEOMETRY, TERMS = 6, 4  # room in a reading for its function's constants, and for parameters that add to it


@dataclass(frozen=True)
class Setting:
    """What a model may draw on for its parameters."""

    problem: Problem
    nodes: Nodes
    track: Trajectory  # dead-reckoned
    parameters: Parameters
    air: AirStates | None


@dataclass(frozen=True)
class Channel:
    """One series of scalars: value = function(point; geometry) + the terms + white noise of `sigma`."""

    sensor: str
    name: str
    units: str
    time: Array  # from entry
    value: Array
    sigma: float
    function: int
    geometry: Array | None = None  # a row for each time
    terms: Callable[[Setting, "Channel"], list[Term]] = lambda setting, channel: []
    samples: Samples | None = None  # as recorded, with their edits, if they were conditioned
    powers: tuple[int, ...] = (0,) * TERMS  # each term is multiplied by this power of the function's value

    @property
    def label(self) -> str:
        return f"'{self.sensor}' ({self.name.replace('_', ' ')})"

    @property
    def needs_air(self) -> bool:
        return self.function in (PORT, SURFACE_PRESSURE)

    def where(self, kept: Mask) -> "Channel":
        geometry = None if self.geometry is None else self.geometry[kept]
        return replace(self, time=self.time[kept], value=self.value[kept], geometry=geometry)


def streams_with_sheets(
    problem: Problem, kind: type[Kind], *quantities: str
) -> Iterator[tuple[str, Stream, Kind]]:
    """Each stream that holds one of the quantities, with its own sheet or else the first of its kind."""
    sheets = problem.scenario.sheets(kind)
    for name, stream in problem.record.holding(*quantities).items():
        if sheets:
            yield name, stream, sheets.get(name, next(iter(sheets.values())))
        else:
            problem.notes.append(f"The record's '{name}' is not used: the scenario has no data sheet for it.")


def series(problem: Problem, stream: Stream, quantity: str) -> tuple[Array, Array]:
    """Times from entry and values, in order, without missing values or exact repeats."""
    rows = np.column_stack([stream.time - problem.scenario.entry.time_s, stream.data[quantity]])
    time, value = np.unique(rows[np.isfinite(rows[:, 1])], axis=0).T
    return time, value
