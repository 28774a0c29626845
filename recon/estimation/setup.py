"""What the dynamics of one flight leave for its measurement models and its outputs to draw on."""

from dataclasses import dataclass

from recon.conditioning.record import ConditionedRecord
from recon.estimation.dynamics.atmosphere_prior import AtmospherePrior
from recon.estimation.state.epochs import Epochs
from recon.estimation.state.layout import PRESSURE, REPORTED
from recon.estimation.state.parameters import Parameters
from recon.trajectory.motion import Trajectory
from scenarios.common.constants import Indices


@dataclass(frozen=True, eq=False)
class FilterSetup:
    conditioned: ConditionedRecord
    epochs: Epochs
    reported: Indices  # the epochs that are the estimate's times
    parameters: Parameters
    track: Trajectory  # at every epoch
    air: AtmospherePrior | None  # if the atmosphere is in the state
    smoothed: bool = False  # whether the track is an earlier pass's estimate, and not dead-reckoned

    @property
    def strapdown(self) -> bool:
        return self.track.planet_from_body is not None

    @property
    def gate(self) -> float:
        return self.conditioned.scenario.reconstruction.gate_sigma

    @property
    def has_wind(self) -> bool:
        return self.air is not None or not self.strapdown

    @property
    def width(self) -> int:
        """How many elements of the physical vector an estimate needs."""
        return REPORTED if self.has_wind else PRESSURE
