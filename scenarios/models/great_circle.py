"""The great circle from which downrange and crossrange count.

It passes through the scenario's own entry point, along its planet-relative azimuth. So all the flights of a
campaign share it, whatever their delivery.
"""

import math

import numpy as np

from scenarios.common.constants import Array
from scenarios.config.schema.scenario import Scenario


def ranges_along(scenario: Scenario, position: Array) -> tuple[Array, Array]:
    """Downrange, and crossrange to the right, in metres on a sphere of the site's radius."""
    entry = scenario.entry
    latitude, longitude, azimuth = np.radians([entry.latitude_deg, entry.longitude_deg, entry.azimuth_deg])
    if entry.frame == "inertial":
        level = entry.speed_m_s * math.cos(math.radians(entry.flight_path_deg))
        carried = scenario.planet.rotation_rad_s * 1e3 * entry.radius_km * math.cos(latitude)
        azimuth = math.atan2(level * math.sin(azimuth) - carried, level * math.cos(azimuth))
    east = np.array([-math.sin(longitude), math.cos(longitude), 0.0])
    up = np.array([math.cos(latitude) * east[1], -math.cos(latitude) * east[0], math.sin(latitude)])
    forward = math.cos(azimuth) * np.cross(up, east) + math.sin(azimuth) * east
    above, ahead, right = np.array([up, forward, np.cross(forward, up)]) @ position.T
    radius = 1e3 * scenario.site.radius_km
    return radius * np.arctan2(ahead, above), radius * np.arctan2(right, np.hypot(ahead, above))
