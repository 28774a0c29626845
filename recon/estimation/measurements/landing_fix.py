"""The landing point, as three distances along the local axes there."""

import numpy as np

from recon.common.planet import north_east_up
from recon.conditioning.record import ConditionedRecord
from recon.estimation.measurements.channel import PROJECTION, RADIUS, Channel
from scenarios.config.schema.sensors import LandingFix

BEST = 0.01  # m: no fix is taken as better than this


def channels(conditioned: ConditionedRecord) -> list[Channel]:
    """The radius comes last, when the other two have found the place where it is to be taken."""
    found = []
    for name, stream, sheet in conditioned.sensors(LandingFix, "radius", "latitude", "longitude"):
        time = next(iter(stream.values())).time
        radius, latitude, longitude = (
            stream[quantity].value for quantity in ("radius", "latitude", "longitude")
        )
        level = np.cos(latitude) * np.exp(1j * longitude)
        ways = north_east_up(np.column_stack([level.real, level.imag, np.sin(latitude)]))[:2]
        for label, way in zip(("north", "east"), ways, strict=True):
            geometry = np.hstack([way, np.zeros_like(way)])
            sigma = max(sheet.horizontal_m, BEST)
            channel = Channel(name, label, "m", time, np.zeros(len(time)), sigma, PROJECTION, geometry)
            found.append(channel.where(np.isfinite(level)))
        height = radius - conditioned.field.site_radius
        channel = Channel(name, "radius", "m", time, height, max(sheet.vertical_m, BEST), RADIUS)
        found.append(channel.where(np.isfinite(height)))
    return found
