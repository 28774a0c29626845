"""The landing point, as three distances along the local axes there.

    0 = north . r        0 = east . r        measured radius = |r|

north and east are the unit vectors at the measured latitude and longitude. If the record ends early, a
modelled descent has made them measurements of its last state (`descent/modelled/landing.py`).
"""

from functools import partial

import numpy as np

from recon.common.planet import direction_of, north_east_up
from recon.conditioning.landing import EndMeasurements
from recon.conditioning.record import ConditionedRecord
from recon.estimation.dynamics.clocks import delay_terms
from recon.estimation.sensors.common.channel import Channel, ErrorModel
from recon.estimation.sensors.common.linear import projection
from recon.estimation.sensors.radar import predict_height
from recon.estimation.setup import FilterSetup
from scenarios.config.schema.sensors import LandingFix

FUNCTIONS = (projection, predict_height)
NOISE_FLOOR = 0.01  # m, assumed


def _errors(sheet: LandingFix, setup: FilterSetup, channel: Channel) -> ErrorModel:
    """A fix with a wrong time tag is taken for a point a little before or after the touchdown."""
    if not (sheet.clock_offset_s or sheet.clock_rate):
        return ErrorModel()
    rows = setup.epochs.index(channel.time)
    axis = (
        north_east_up(setup.track.position.value[rows])[2]
        if channel.constants is None or channel.name == "radius"
        else channel.constants[:, :3]
    )
    speed = np.sum(axis * setup.track.velocity.value[rows], axis=1)
    return ErrorModel(bias=delay_terms(setup.parameters, channel.sensor, sheet, channel.time, speed))


def _carried_back(landing: EndMeasurements) -> list[Channel]:
    time = np.array([landing.time])
    return [
        Channel(
            landing.sensor,
            name,
            units,
            time,
            landing.value[[n]],
            landing.sigma[n],
            projection,
            landing.jacobian[[n]],
        )
        for n, (name, units) in enumerate(zip(landing.names, landing.units, strict=True))
    ]


def channels(conditioned: ConditionedRecord) -> list[Channel]:
    """The radius comes last, when the other two have found the place where it is to be taken."""
    found = _carried_back(conditioned.landing) if conditioned.landing else []
    for name, series, sheet in conditioned.sensors(LandingFix, "radius", "latitude", "longitude"):
        errors = partial(_errors, sheet)
        if "latitude" in series and "longitude" in series:
            time, *rows = np.intersect1d(
                series["latitude"].time, series["longitude"].time, return_indices=True
            )
            latitude, longitude = series["latitude"].value[rows[0]], series["longitude"].value[rows[1]]
            axes = north_east_up(direction_of(latitude, longitude))[:2]
            sigma = max(sheet.horizontal_m, NOISE_FLOOR)
            for label, axis in zip(("north", "east"), axes, strict=True):
                jacobian = np.hstack([axis, np.zeros_like(axis)])
                found.append(
                    Channel(name, label, "m", time, np.zeros(len(time)), sigma, projection, jacobian, errors)
                )
        if "radius" in series:
            time, radius = series["radius"]
            height, sigma = radius - conditioned.field.site_radius, max(sheet.vertical_m, NOISE_FLOOR)
            no_map = np.zeros((len(time), 4))
            found.append(Channel(name, "radius", "m", time, height, sigma, predict_height, no_map, errors))
    return found
