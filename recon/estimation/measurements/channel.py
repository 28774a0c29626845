"""What a measurement model hands to the filters."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TypeVar

from recon.conditioning.record import ConditionedRecord
from recon.conditioning.signals.samples import Samples
from recon.estimation.air_states import AirStates
from recon.estimation.nodes import Nodes
from recon.estimation.parameters import Parameters, Term
from recon.trajectory.motion import Trajectory
from scenarios.common.constants import Array, Mask
from scenarios.config.schema.sensors import Sheet

Kind = TypeVar("Kind", bound=Sheet)

PROJECTION, RADIUS, CLIMB, PORT, SURFACE_PRESSURE = range(5)  # the functions that `catalogue.observe` knows
GEOMETRY, TERMS = 6, 4  # room in a reading for its function's constants, and for parameters that add to it


@dataclass(frozen=True)
class Setting:
    """What a model may draw on for its parameters."""

    conditioned: ConditionedRecord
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
