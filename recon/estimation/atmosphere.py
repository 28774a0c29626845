"""The atmosphere along an estimated trajectory."""

from dataclasses import replace

import numpy as np
from scipy.integrate import cumulative_trapezoid

from recon.airdata.by_drag import air_by_drag
from recon.airdata.flow import Flow, Solution, air_from, flow_along
from recon.airdata.result import Result
from recon.airdata.sensed import axial_deceleration
from recon.common.uncertain import Uncertain, chain
from recon.estimation.air import densities
from recon.estimation.layout import POINT, PRESSURE
from recon.estimation.navigation import Navigation
from recon.estimation.system import Setup


def _deceleration(setup: Setup, flow: Flow) -> Uncertain:
    """The mean of the IMUs', each weighted by the inverse of its variance."""
    first, *others = (axial_deceleration(imu, setup.conditioned.capsule, flow) for imu in setup.imus.values())
    for name, other in zip(list(setup.imus)[1:], others, strict=True):
        other = Uncertain(other.value, {f"{name}: {source}": rows for source, rows in other.errors.items()})
        span = setup.imus[name].force.span[0]
        share = first.sigma**2 / np.maximum(first.sigma**2 + other.sigma**2, 1e-300)
        share = np.where((flow.time > span[0]) & (flow.time < span[1]), share, 0.0)
        first = first * (1.0 - share) + other * share
    return first


def _without_jumps(flow: Flow, anchor: int) -> Flow:
    """An update moves a filter's position, but no air is passed on the way. So integrate the velocity."""
    path = flow.path
    flown = cumulative_trapezoid(path.velocity.value, path.time, axis=0, initial=0.0)
    position = flown - flown[anchor] + path.position.value[anchor]
    rise = np.linalg.norm(position, axis=1) - np.linalg.norm(path.position.value, axis=1)
    path = replace(path, position=Uncertain(position, path.position.errors))
    return replace(flow, path=path, altitude=flow.altitude + rise)


def _from_the_state(setup: Setup, navigation: Navigation, flow: Flow) -> Solution:
    assert setup.air is not None
    assert navigation.path.planet_from_body is not None
    rows = slice(*np.searchsorted(setup.reported, [setup.air.rows.start, setup.air.rows.stop]).tolist())
    point, flow = navigation.point[rows], flow[rows]
    width, attitudes = point.value.shape[1], navigation.path.planet_from_body.as_quat(scalar_first=True)
    padded = np.pad(point.value, ((0, 0), (0, POINT - width)))
    values, slopes = densities(setup.air.model, setup.reported[rows], attitudes[rows], padded)
    density = chain(values, (values, point.dot(slopes[:, :width])))
    air = air_from(setup.conditioned.scenario, density, point[:, PRESSURE], flow.airspeed, flow.altitude)
    return Solution(rows, air, None, np.zeros(len(values), dtype=bool))


def air_along(setup: Setup, navigation: Navigation, *, causal: bool) -> Result:
    """With ports the air is in the state. Without, it comes from the drag, as in the other methods."""
    conditioned = setup.conditioned
    flow = flow_along(conditioned.scenario, navigation.path, navigation.wind)
    deceleration = _deceleration(setup, flow)
    if setup.air:
        return Result(flow, deceleration, _from_the_state(setup, navigation, flow))
    anchor = min(int(np.searchsorted(flow.time, conditioned.imu.entry_end)), len(flow.time) - 1)
    ratios = conditioned.imu.has_lateral_axes and not setup.strapdown
    result = air_by_drag(
        conditioned, _without_jumps(flow, anchor) if causal else flow, deceleration, ratios=ratios
    )
    return replace(result, flow=flow)
