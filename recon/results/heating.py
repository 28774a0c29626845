"""The Reynolds number, and the convective heating of the stagnation point (Sutton and Graves 1971).

    Re = rho V d / mu(T)        heat flux = k sqrt(rho / R_n) V^3        heat load = its integral from entry

d is the vehicle's diameter, R_n its nose radius, and mu Sutherland's viscosity. The flux is a correlation for
a cold, fully catalytic wall in laminar hypersonic flow. Its sigma is that of rho and V alone.
"""

import numpy as np
from scipy.integrate import cumulative_trapezoid

from recon.airdata.flow import Air, Flow
from recon.common.uncertain import Uncertain, chain, constant_error
from scenarios import Scenario

UNSEEN_SIGMA = 0.3  # assumed: the relative error of the load above the measured profile


def _airspeed(air: Air) -> Uncertain:
    square = air.dynamic_pressure * 2.0 / air.density
    return Uncertain(np.maximum(square.value, 1e-12), square.errors) ** 0.5


def reynolds(scenario: Scenario, air: Air) -> Uncertain:
    kelvin, viscosity = air.temperature.value, scenario.planet.viscosity
    slope = viscosity(kelvin + 0.5) - viscosity(np.maximum(kelvin - 0.5, 0.0))
    diameter = scenario.vehicle.diameter_m if scenario.vehicle else np.nan
    return air.density * _airspeed(air) * diameter / chain(viscosity(kelvin), (slope, air.temperature))


def heat_flux(scenario: Scenario, air: Air) -> Uncertain:
    return air.density**0.5 * _airspeed(air) ** 3.0 * scenario.heating_factor


def heat_load(scenario: Scenario, flow: Flow, air: Air) -> Uncertain:
    """Along the measured air. Above it, the flux is taken to fall by e in two scale heights."""
    flux, time = heat_flux(scenario, air), flow.time.clip(0.0)
    load = flux.mapped(lambda rows: cumulative_trapezoid(rows, time, initial=0.0))
    position, velocity = flow.path.position.value[0], flow.path.velocity.value[0]
    radius = float(np.linalg.norm(position))
    scale_height = air.pressure.value[0] / air.density.value[0] * radius**2 / scenario.planet.gm_m3_s2
    growth_time = 2.0 * scale_height / max(-float(position @ velocity) / radius, 1.0)
    above = flux[:1] * float(-growth_time * np.expm1(-time[0] / growth_time))
    return load + above + constant_error("heating above the profile", UNSEEN_SIGMA * above.value)
