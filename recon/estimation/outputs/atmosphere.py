"""The atmosphere along an estimated trajectory."""

from dataclasses import replace

import numpy as np
from scipy.integrate import cumulative_trapezoid

from recon.airdata.by_drag import air_by_drag
from recon.airdata.flow import Flow, Solution, air_from, flow_along
from recon.airdata.result import Result
from recon.airdata.sensed import axial_deceleration
from recon.common.uncertain import Uncertain, chain
from recon.estimation.dynamics.atmosphere import densities
from recon.estimation.outputs.navigation import Navigation
from recon.estimation.setup import FilterSetup
from recon.estimation.state.layout import PHYSICAL, PRESSURE
from recon.trajectory.departure import Departure


def _deceleration(setup: FilterSetup, flow: Flow) -> Uncertain:
    """The mean of the IMUs', each weighted by the inverse of its variance."""
    first, *others = (
        axial_deceleration(imu, setup.conditioned.capsule, flow) for imu in setup.conditioned.imus.values()
    )
    for name, other in zip(list(setup.conditioned.imus)[1:], others, strict=True):
        other = Uncertain(other.value, {f"{name}: {source}": rows for source, rows in other.errors.items()})
        span = setup.conditioned.imus[name].force.span[0]
        weight = first.sigma**2 / np.maximum(first.sigma**2 + other.sigma**2, 1e-300)
        weight = np.where((flow.time > span[0]) & (flow.time < span[1]), weight, 0.0)
        first = first * (1.0 - weight) + other * weight
    return first


def _without_jumps(flow: Flow, anchor: int) -> Flow:
    """An update moves a filter's position, but no air is passed on the way. So integrate the velocity."""
    path = flow.path
    flown = cumulative_trapezoid(path.velocity.value, path.time, axis=0, initial=0.0)
    position = flown - flown[anchor] + path.position.value[anchor]
    rise = np.linalg.norm(position, axis=1) - np.linalg.norm(path.position.value, axis=1)
    path = replace(path, position=Uncertain(position, path.position.errors))
    return replace(flow, path=path, altitude=flow.altitude + rise)


def _from_the_state(setup: FilterSetup, navigation: Navigation, flow: Flow) -> Solution:
    assert setup.air is not None
    assert navigation.path.planet_from_body is not None
    rows = slice(*np.searchsorted(setup.reported, [setup.air.rows.start, setup.air.rows.stop]).tolist())
    physical, flow = navigation.physical[rows], flow[rows]
    width, attitudes = physical.value.shape[1], navigation.path.planet_from_body.as_quat(scalar_first=True)
    padded = np.pad(physical.value, ((0, 0), (0, PHYSICAL - width)))
    values, jacobian = densities(setup.air.model, setup.reported[rows], attitudes[rows], padded)
    density = chain(values, (values, physical.dot(jacobian[:, :width])))
    air = air_from(setup.conditioned.scenario, density, physical[:, PRESSURE], flow.airspeed, flow.altitude)
    return Solution(rows, air, None, np.zeros(len(values), dtype=bool))


def atmosphere_along(
    setup: FilterSetup, navigation: Navigation, departure: Departure, *, causal: bool
) -> Result:
    """With ports the atmosphere is in the state. Without, it comes from the drag, as in the other methods."""
    conditioned = setup.conditioned
    flow = flow_along(conditioned.scenario, navigation.path, navigation.wind)
    deceleration = _deceleration(setup, flow) + departure.deceleration_error(flow.time)
    if setup.air:
        return Result(flow, deceleration, _from_the_state(setup, navigation, flow))
    anchor = min(int(np.searchsorted(flow.time, conditioned.imu.entry_end)), len(flow.time) - 1)
    ratios = conditioned.imu.has_lateral_axes and not setup.strapdown
    result = air_by_drag(
        conditioned, _without_jumps(flow, anchor) if causal else flow, deceleration, ratios=ratios
    )
    return replace(result, flow=flow)
