"""Pressure from hydrostatic equilibrium along the trajectory (Withers 2.12).

    dp = -rho dPhi + (dp/ds) ds          p_top = rho g H

Phi is the geopotential, g gravity, and H the density scale height, fitted in the top `top_fit_km` of the
profile. With `layers = "spherical"`, dPhi counts only the change in radius.

Assumes an isothermal top layer, and no gradient dp/ds along the track. Both are in the sigma, by
`top_lapse_sigma_k_km` and `[pressure_field]`.
"""

from dataclasses import dataclass, replace

import numpy as np

from recon.airdata.flow import Flow
from recon.common.planet import downrange, gravity_along, gravity_field_of, gravity_gradient, potential
from recon.common.uncertain import Uncertain, chain, constant_error, smooth_error
from scenarios import InputError, Scenario
from scenarios.common.constants import GAS_CONSTANT, Array

WAVES = 0.03  # assumed: relative scatter of the density about the fitted line
CLEAR = 0.1  # the fitted layer's depth counts from where the relative noise first falls below this


@dataclass(frozen=True)
class Column:
    scenario: Scenario
    altitude: Array
    depth: Uncertain  # the fall in geopotential since the first node, in J/kg
    across: Uncertain  # zero: the change of ln p over each step that is due to the motion along the track

    @property
    def exact(self) -> "Column":
        return replace(self, depth=self.depth.exact, across=self.across.exact)


def _running_total(rows: Array) -> Array:
    return np.concatenate([np.zeros_like(rows[..., :1]), np.cumsum(rows, axis=-1)], axis=-1)


def pressure_steps(scenario: Scenario, flow: Flow) -> tuple[Array, Array]:
    """The sigma of what each step along the track adds to ln p, and each node's place in correlation lengths.

    A field of correlation length L has the rms gradient sigma / L, whose own correlation length is L /
    sqrt(3).
    """
    settings, altitude = scenario.pressure_field, flow.altitude.value
    distance = downrange(gravity_field_of(scenario), flow.path.position.value) / (1e3 * settings.length_km)
    return settings.size(0.5 * (altitude[1:] + altitude[:-1])) * np.diff(distance), 3.0**0.5 * distance


def column_along(scenario: Scenario, flow: Flow) -> Column:
    """The depth's errors are integrated from those of g . v, so that they agree with the airspeed's."""
    field, position, velocity = gravity_field_of(scenario), flow.path.position, flow.path.velocity
    gradient_term = np.einsum("kij,kj->ki", gravity_gradient(field, position.value), velocity.value)
    gravity = gravity_along(field, position.value)
    descent_rate = velocity.dot(gravity) + position.dot(gradient_term)
    steps = 0.5 * np.diff(flow.time)
    integrated = descent_rate.mapped(lambda rows: _running_total((rows[..., 1:] + rows[..., :-1]) * steps))
    geopotential = potential(field, position.value)
    depth = Uncertain(geopotential[0] - geopotential, integrated.errors)
    if scenario.reconstruction.layers == "spherical":
        radial = np.sum(gravity * position.value, axis=1) / np.linalg.norm(position.value, axis=1)
        by_radius = _running_total(0.5 * (radial[1:] + radial[:-1]) * np.diff(flow.altitude.value))
        depth = Uncertain(by_radius, integrated.errors) + constant_error(
            "slope of the layers", depth.value - by_radius
        )
    sigma, coordinate = pressure_steps(scenario, flow)
    across = smooth_error("pressure along the track", sigma, coordinate[1:], 6)
    return Column(scenario, flow.altitude.value, depth, across)


def _top_pressure(column: Column, density: Uncertain, noise: Array) -> Uncertain:
    """p = rho g H, with H from a weighted straight-line fit to ln rho in the top layer.

    That is exact for an isothermal layer. With x the height above the layer's middle in scale heights, a
    gradient T' adds t x^2 / 2 to ln p and t (x^2 / 2 - x) to ln rho, where t = T' R / g. The resulting error
    of the fitted pressure is in the sigma.
    """
    settings = column.scenario.reconstruction
    weights = 1.0 / (noise**2 + WAVES**2)
    clear = column.altitude[np.argmax(noise < CLEAR)]
    for deepen in (1.0, 2.0, 4.0):
        count = max(
            int(np.argmax(np.append(column.altitude, -np.inf) < clear - deepen * 1e3 * settings.top_fit_km)),
            3,
        )
        weight, depth = weights[:count] / weights[:count].sum(), column.depth[:count]
        molar_mass = column.scenario.planet.molar_mass(column.altitude[:count])
        log_moles = density[:count].log() - np.log(molar_mass)
        centred = depth - depth.dot(weight)[None]
        slope = (centred * log_moles).dot(weight)[None] / (centred * centred).dot(weight)[None]
        if slope.value[0] > 0.0:
            break
    else:
        raise InputError(
            "The density does not grow downward in the top of the profile, so it gives no pressure. "
            "Check the accelerometer's bias, its sign, and the entry state."
        )
    mean_mass = float(weight @ molar_mass)
    fitted = (log_moles.dot(weight)[None] + slope * centred[:1]).exp() * mean_mass
    gravity = depth.value[-1] / (column.altitude[0] - column.altitude[count - 1])
    lapse = 1e-3 * settings.top_lapse_sigma_k_km * GAS_CONSTANT / mean_mass / gravity
    x = -centred.value * slope.value
    curvature = 0.5 * x**2 - x
    slope_error = (weight * x) @ curvature / (weight @ x**2)
    sensitivity = weight @ curvature + slope_error * (x[0] + 1.0) - 0.5 * x[0] ** 2
    return fitted / slope * (constant_error("top boundary", -lapse * sensitivity) + 1.0)


def weight_from_top(column: Column, density: Uncertain) -> Uncertain:
    """The pressure gained from the first node to each other. Between nodes, ln rho is linear in Phi."""
    upper, lower = density.value[:-1], density.value[1:]
    growth = np.log(lower / upper)
    mean = np.sqrt(upper * lower) * (1.0 + growth**2 / 24.0 + growth**4 / 1920.0)
    layers = chain(mean, (0.5, density[:-1] + density[1:])) * column.depth.mapped(np.diff)
    return layers.mapped(_running_total)


def hydrostatic_pressure(column: Column, density: Uncertain, noise: Array) -> Uncertain:
    """`noise` is each density's relative sigma from the sensor alone, for the fit at the top."""
    if column.across.errors:  # a change of ln p is as much as a fall in potential of p / rho times it
        per_density = hydrostatic_pressure(column.exact, density.exact, noise).value / density.value
        column = replace(
            column, depth=column.depth + (column.across * per_density[1:]).mapped(_running_total)
        )
    pressure = weight_from_top(column, density) + _top_pressure(column, density, noise)
    if pressure.value.min() <= 0.0:
        raise InputError(
            "The trajectory climbs until no pressure is left above it. Check the entry state's flight-path "
            "angle, the accelerometer's unit, and the attitude."
        )
    return pressure
