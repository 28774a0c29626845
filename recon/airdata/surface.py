"""The hydrostatic integral, anchored to the pressure that the lander measured at the ground.

    p_low = p_surface exp(-g h / (R T))          p = p_hydrostatic + p_low - p_hydrostatic,low

"low" is the lowest measured level, h its height above the ground, g gravity and R the specific gas constant.
T is the mean of the temperatures there and at the surface, or the former if the lander measured none.
Assumes an isothermal layer between the two, whose temperature has the error `surface_layer_sigma_k`.
"""

from dataclasses import replace

import numpy as np

from recon.airdata.flow import Air, Flow, gas_constant
from recon.common.planet import gravity_along, gravity_field_of
from recon.common.uncertain import Uncertain, constant_error
from recon.conditioning.weather import Surface
from scenarios import InputError, Scenario

USABLE = 0.3  # relative sigma above which a pressure is not given


def anchored_at_surface(scenario: Scenario, surface: Surface, flow: Flow, air: Air) -> Air:
    """Shift the pressure by a constant, so that extrapolated to the ground it equals the surface pressure.

    A shift that is small at the bottom is large against the pressure a few scale heights up, so pressure and
    temperature end where their sigma passes `USABLE`. Mach and Knudsen numbers stay those of the top anchor.
    """
    if surface.pressure is None:
        raise InputError('reconstruction.anchor: the record has no surface pressure. Use anchor = "top".')
    lowest = air.temperature[-1:]
    mean = lowest if surface.temperature is None else (lowest + surface.temperature) * 0.5
    mean += constant_error("surface layer", scenario.reconstruction.surface_layer_sigma_k)
    height = flow.altitude[-1:] - surface.altitude
    position = flow.path.position.value[-1:]
    halfway = position * (1.0 - 0.5 * height.value / np.linalg.norm(position))
    gravity = float(np.linalg.norm(gravity_along(gravity_field_of(scenario), halfway)))
    bottom = (
        surface.pressure * (height * -gravity / (mean * gas_constant(scenario, flow.altitude[-1:]))).exp()
    )
    pressure = air.pressure + (bottom - air.pressure[-1:])
    usable = np.logical_and.accumulate(
        (pressure.sigma < USABLE * np.minimum(pressure.value, air.pressure.value))[::-1]
    )[::-1]
    pressure = Uncertain(np.where(usable, pressure.value, np.nan), pressure.errors)
    return replace(air, pressure=pressure, temperature=air.temperature * pressure / air.pressure)
