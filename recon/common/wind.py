"""The forecast wind and its errors.

    wind = forecast(h) + steady + shear(h) + gusts(h) + jets(h, s)

h is the altitude and s the distance over the ground. The forecast is horizontal. Each error acts north and
east independently: the steady one is constant, the shear grows with h, and the gusts and the jets are smooth
random processes. Vertical gusts have the gusts' correlation. The sizes are those of the scenario's `[wind]`.
"""

from typing import NamedTuple

import numpy as np

from recon.common.planet import north_east_up
from recon.common.uncertain import Uncertain, smooth_modes
from scenarios import Scenario
from scenarios.common.constants import Array

GUST_MODES = 8


class Passing(NamedTuple):
    """A part of the wind that varies along a track."""

    sigma: Array  # of each horizontal component
    coordinate: Array  # in correlation lengths


def altitude_of(scenario: Scenario, position: Array) -> Array:
    return np.asarray(np.linalg.norm(position, axis=1) - 1e3 * scenario.site.radius_km)


def gusts_along(scenario: Scenario, position: Array) -> Passing:
    altitude, settings = altitude_of(scenario, position), scenario.wind
    return Passing(
        np.full(len(altitude), settings.gust_sigma_m_s), altitude / (1e3 * settings.gust_length_km)
    )


def jets_along(scenario: Scenario, position: Array) -> Passing:
    """The coordinate is the length of the path, with height and distance each in its correlation length."""
    altitude, settings = altitude_of(scenario, position), scenario.wind
    rise = np.diff(altitude)
    level = np.sqrt(np.maximum(np.sum(np.diff(position, axis=0) ** 2, axis=1) - rise**2, 0.0))
    steps = np.hypot(rise / settings.jet_depth_km, level / settings.jet_length_km) / 1e3
    return Passing(settings.jets(altitude), np.append(0.0, np.cumsum(steps)))


def mean_wind(scenario: Scenario, position: Array) -> Array:
    north, east, _ = north_east_up(position)
    mean = scenario.wind.mean(altitude_of(scenario, position))
    return np.asarray(mean[:, :1] * north + mean[:, 1:2] * east)


def prior_sigma(scenario: Scenario, altitude: Array) -> Array:
    """Of each horizontal component."""
    wind = scenario.wind
    lasting = wind.steady_sigma_m_s**2 + wind.shear(altitude) ** 2
    return np.asarray(np.sqrt(lasting + wind.gust_sigma_m_s**2 + wind.jets(altitude) ** 2))


def forecast_wind(scenario: Scenario, position: Array) -> Uncertain:
    """In planet-fixed axes, at each position of a track."""
    settings, (north, east, up) = scenario.wind, north_east_up(position)
    horizontal = np.array([north, east])
    gusts = smooth_modes(gusts_along(scenario, position).coordinate, GUST_MODES)[:, :, None]
    errors = {
        "wind, steady": settings.steady_sigma_m_s * horizontal,
        "wind, shear": settings.shear(altitude_of(scenario, position))[:, None] * horizontal,
        "wind, gusts": settings.gust_sigma_m_s * np.concatenate([gusts * north, gusts * east]),
        "wind, vertical": settings.vertical_sigma_m_s * gusts * up,
    }
    if settings.jet_sigma_m_s:
        sigma, coordinate = jets_along(scenario, position)
        jets = (sigma * smooth_modes(coordinate, GUST_MODES))[:, :, None]
        errors["wind, jets"] = np.concatenate([jets * north, jets * east])
    return Uncertain(
        mean_wind(scenario, position), {source: modes for source, modes in errors.items() if modes.any()}
    )
