"""What every method gives: a trajectory, and the measured atmosphere along it."""

from dataclasses import dataclass, field

import numpy as np

from recon.airdata.flow import Air, Flow, Solution
from recon.airdata.sounding import Doubts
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
    doubts: Doubts = field(default_factory=Doubts)


def without_air(flow: Flow, deceleration: Uncertain) -> Result:
    """Of a flight that is no entry, whose drag measures nothing."""
    nothing = Air(*[Uncertain(np.zeros(0))] * 6)
    return Result(flow, deceleration, Solution(slice(0, 0), nothing, None, np.zeros(0, dtype=bool)))
