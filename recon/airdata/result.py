"""What every method gives: a trajectory, and the measured atmosphere along it."""

from dataclasses import dataclass, field

from recon.airdata.flow import Flow, Solution
from recon.common.uncertain import Uncertain
from recon.common.variables import Variables


@dataclass(frozen=True)
class Result:
    flow: Flow
    deceleration: Uncertain
    solution: Solution
    variables: Variables = field(default_factory=dict)  # that only this method has
    ground: Uncertain | None = None  # the landing point's altitude, if the scenario's is in doubt
    has_wind: bool = False  # whether the flow's wind is an estimate, and not the forecast
