"""Pressure as the weight of the air above: dp = -rho dPhi along the trajectory."""

from dataclasses import dataclass, replace

import numpy as np

from recon.airdata.flow import Flow
from recon.common.planet import gravity_along, gravity_field_of, gravity_gradient, potential
from recon.common.uncertain import Uncertain, chain, constant_error
from scenarios import InputError, Scenario
from scenarios.common.constants import GAS_CONSTANT, Array

WAVES = 0.03  # assumed: relative scatter of the density about the fitted line
CLEAR = 0.1  # the fitted layer's depth counts from where the relative noise first falls below this


@dataclass(frozen=True)
class Column:
    scenario: Scenario
    altitude: Array
    depth: Uncertain  # potential lost since the first node

    @property
    def exact(self) -> "Column":
        return replace(self, depth=self.depth.exact)


def _running_total(rows: Array) -> Array:
    return np.concatenate([np.zeros_like(rows[..., :1]), np.cumsum(rows, axis=-1)], axis=-1)


def column_along(scenario: Scenario, flow: Flow) -> Column:
    """The depth's errors are integrated from those of g . v, so that they agree with the airspeed's."""
    field, position, velocity = gravity_field_of(scenario), flow.path.position, flow.path.velocity
    tilted = np.einsum("kij,kj->ki", gravity_gradient(field, position.value), velocity.value)
    gravity = gravity_along(field, position.value)
    sinking = velocity.dot(gravity) + position.dot(tilted)
    steps = 0.5 * np.diff(flow.time)
    fallen = sinking.mapped(lambda rows: _running_total((rows[..., 1:] + rows[..., :-1]) * steps))
    level = potential(field, position.value)
    depth = Uncertain(level[0] - level, fallen.errors)
    if scenario.reconstruction.layers == "spherical":
        radial = np.sum(gravity * position.value, axis=1) / np.linalg.norm(position.value, axis=1)
        by_radius = _running_total(0.5 * (radial[1:] + radial[:-1]) * np.diff(flow.altitude.value))
        depth = Uncertain(by_radius, fallen.errors) + constant_error(
            "slope of the layers", depth.value - by_radius
        )
    return Column(scenario, flow.altitude.value, depth)


def _top_pressure(column: Column, density: Uncertain, noise: Array) -> Uncertain:
    """p = rho g H, with H from a line through ln rho in the top layer (Withers 2.12).

    That is exact for an isothermal layer. With x the height above the layer's middle in scale heights, a
    gradient T' adds t x^2 / 2 to ln p and t (x^2 / 2 - x) to ln rho, where t = T' R / g. What the line then
    misses of the pressure at the top is in the sigma.
    """
    settings = column.scenario.reconstruction
    weights = 1.0 / (noise**2 + WAVES**2)
    clear = column.altitude[np.argmax(noise < CLEAR)]
    for deepen in (1.0, 2.0, 4.0):
        count = max(
            int(np.argmax(np.append(column.altitude, -np.inf) < clear - deepen * 1e3 * settings.top_fit_km)),
            3,
        )
        share, depth = weights[:count] / weights[:count].sum(), column.depth[:count]
        molar_mass = column.scenario.planet.molar_mass(column.altitude[:count])
        log_moles = density[:count].log() - np.log(molar_mass)
        spread = depth - depth.dot(share)[None]
        slope = (spread * log_moles).dot(share)[None] / (spread * spread).dot(share)[None]
        if slope.value[0] > 0.0:
            break
    else:
        raise InputError(
            "The density does not grow downward in the top of the profile, so it gives no pressure. "
            "Check the accelerometer's zero, its sign, and the entry state."
        )
    mean_mass = float(share @ molar_mass)
    fitted = (log_moles.dot(share)[None] + slope * spread[:1]).exp() * mean_mass
    gravity = depth.value[-1] / (column.altitude[0] - column.altitude[count - 1])
    lapse = 1e-3 * settings.top_lapse_sigma_k_km * GAS_CONSTANT / mean_mass / gravity
    x = -spread.value * slope.value
    bend = 0.5 * x**2 - x
    attitude_error = (share * x) @ bend / (share @ x**2)
    miss = share @ bend + attitude_error * (x[0] + 1.0) - 0.5 * x[0] ** 2
    return fitted / slope * (constant_error("top boundary", -lapse * miss) + 1.0)


def weight_from_top(column: Column, density: Uncertain) -> Uncertain:
    """The weight between the first node and each other. Between nodes, ln rho is linear in the potential."""
    upper, lower = density.value[:-1], density.value[1:]
    growth = np.log(lower / upper)
    mean = np.sqrt(upper * lower) * (1.0 + growth**2 / 24.0 + growth**4 / 1920.0)
    layers = chain(mean, (0.5, density[:-1] + density[1:])) * column.depth.mapped(np.diff)
    return layers.mapped(_running_total)


def hydrostatic_pressure(column: Column, density: Uncertain, noise: Array) -> Uncertain:
    """`noise` is each density's relative sigma from the sensor alone, for the fit at the top."""
    pressure = weight_from_top(column, density) + _top_pressure(column, density, noise)
    if pressure.value.min() <= 0.0:
        raise InputError(
            "The trajectory climbs until no pressure is left above it. Check the entry state's flight-path "
            "angle, the accelerometer's unit, and the attitude."
        )
    return pressure
