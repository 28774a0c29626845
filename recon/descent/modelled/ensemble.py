"""A modelled descent with its errors, from flights at one sigma to each side of each mode.

    first-order mode = (y+ - y-) / 2          second-order mode = (y+ + y- - 2 y) / sqrt(2)

The second is that of divided differences for a Gaussian unknown (Norgaard, Poulsen and Ravn 2000). It matters
where a flight that is early has passed an event, or has landed, and one that is late has not.
"""

from dataclasses import dataclass

import numpy as np

from recon.airdata.flow import Air, Flow, air_from, gas_constant, magnitude
from recon.common.uncertain import Uncertain
from recon.descent.atmosphere import Layer
from recon.descent.modelled.landing import LONGEST
from recon.descent.modelled.model import DescentModel
from recon.descent.modelled.motion import AIRSPEED, DECELERATION, LOG_DENSITY, POSITION, TIME, VELOCITY, WIND
from recon.trajectory.motion import Trajectory
from scenarios import Scenario
from scenarios.common.constants import Array

SOURCE = "modelled descent"


@dataclass(frozen=True)
class Stretch:
    """The modelled flight at some times, or at some events."""

    time: Uncertain
    flow: Flow
    air: Air
    deceleration: Uncertain


def _stretch(scenario: Scenario, layer: Layer, time: Array, rows: Uncertain) -> Stretch:
    position, velocity, wind = (rows[:, first : first + 3] for first in (POSITION, VELOCITY, WIND))
    altitude, density = magnitude(position) - 1e3 * scenario.site.radius_km, rows[:, LOG_DENSITY].exp()
    in_layer = layer.along(altitude.exact)
    temperature = in_layer[1] / in_layer[0] / gas_constant(scenario, altitude.exact)
    pressure = density * temperature * gas_constant(scenario, altitude.exact)
    flow = Flow(Trajectory(time, position, velocity), altitude, wind, rows[:, AIRSPEED], None)
    air = air_from(scenario, density, pressure, flow.airspeed, altitude)
    return Stretch(rows[:, TIME], flow, air, rows[:, DECELERATION])


def ensemble(
    scenario: Scenario, layer: Layer, model: DescentModel, unknowns: Array, modes: Array, times: Array
) -> tuple[Stretch, list[str], Stretch]:
    """The flight at `times`, the names of its events, and the flight at those."""
    count, times = len(times), np.append(times, LONGEST)
    centre = model.fly(unknowns, times)
    reached = np.isfinite(centre.events[:, TIME])

    def flown(point: Array) -> Array:
        rows, events = model.fly(point, times)
        return np.vstack([rows, np.where(np.isnan(events), events[-1], events)[reached]])

    value = flown(unknowns)
    above, below = (
        np.array([flown(unknowns + side * mode) for mode in modes]) - value for side in (1.0, -1.0)
    )
    rows = Uncertain(value, {SOURCE: np.concatenate([0.5 * (above - below), (above + below) / 2.0**0.5])})
    names = np.array(model.names)[reached].tolist()
    at_events = rows[len(times) :]
    return (
        _stretch(scenario, layer, times[:count], rows[:count]),
        names,
        _stretch(scenario, layer, at_events.value[:, TIME], at_events),
    )
