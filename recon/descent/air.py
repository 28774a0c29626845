"""The air along a descent: measured where a barometer and a thermometer see it, and else extrapolated."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from recon.airdata.flow import Air, Flow, air_from, gas_constant
from recon.airdata.sounding import Doubts, Measured, sounding
from recon.common.uncertain import Uncertain
from recon.conditioning.record import ConditionedRecord
from recon.descent.atmosphere import Layer
from recon.descent.parachute import descent_airspeed
from scenarios.common.constants import Mask


class DescentAir(NamedTuple):
    air: Air  # NaN where nothing gives it
    extrapolated: Mask  # where any of it is


def _preferring(measured: Measured | None, otherwise: Uncertain | None, count: int) -> Uncertain:
    if measured is None:
        return otherwise or Uncertain(np.full(count, np.nan))
    if otherwise is None:
        return measured.quantity + Uncertain(np.where(measured.valid, 0.0, np.nan))
    share = measured.valid.astype(float)
    blend: Uncertain = measured.quantity * share + otherwise * (1.0 - share)
    return blend


def air_along(
    conditioned: ConditionedRecord, flow: Flow, layer: Layer | None, drag_until: float, doubts: Doubts
) -> DescentAir | None:
    scenario, count = conditioned.scenario, len(flow.time)
    if count < 2 or not (layer or conditioned.barometers or conditioned.thermometers):
        return None
    airspeed = descent_airspeed(conditioned.field, flow, drag_until)
    below = air_from(scenario, *layer.along(flow.altitude), airspeed, flow.altitude) if layer else None
    by_barometer, by_thermometer = sounding(conditioned, flow.time, flow.altitude.value, airspeed, doubts)
    if below and not (by_barometer or by_thermometer):
        return DescentAir(below, np.ones(count, dtype=bool))
    pressure = _preferring(by_barometer, below.pressure if below else None, count)
    temperature = _preferring(by_thermometer, below.temperature if below else None, count)
    density = pressure / (temperature * gas_constant(scenario, flow.altitude))
    air = replace(air_from(scenario, density, pressure, airspeed, flow.altitude), temperature=temperature)
    both = (
        by_barometer.valid & by_thermometer.valid
        if by_barometer and by_thermometer
        else np.zeros(count, dtype=bool)
    )
    return DescentAir(air, ~both & (below is not None))
