"""One-way Doppler: the inertial velocity away from a receiver whose direction is fixed among the stars."""

import math
from functools import partial

import numpy as np

from recon.conditioning.record import ConditionedRecord
from recon.estimation.measurements.channel import PROJECTION, Channel, Setting
from recon.estimation.parameters import Term
from scenarios.config.schema.sensors import Doppler

BEST = 0.001  # m/s: no receiver is taken as better than this


def _terms(sheet: Doppler, setting: Setting, channel: Channel) -> list[Term]:
    add, name = setting.parameters.add, channel.sensor
    return [
        (add("doppler_bias", f"{name} bias", "m/s", sheet.bias_m_s), 1.0),
        (add("doppler_bias", f"{name} drift", "m/s2", sheet.drift_m_s2), channel.time),
    ]


def channels(conditioned: ConditionedRecord) -> list[Channel]:
    """-d . (v + omega x r) is linear in position and velocity."""
    found, rotation = [], conditioned.field.rotation
    for name, stream, sheet in conditioned.sensors(Doppler, "doppler"):
        time, value = stream["doppler"]
        latitude, longitude = (
            math.radians(sheet.latitude_deg),
            math.radians(sheet.longitude_deg) - rotation * time,
        )
        level = math.cos(latitude) * np.exp(1j * longitude)
        towards = np.column_stack([level.real, level.imag, np.full(len(time), math.sin(latitude))])
        geometry = -np.hstack([np.cross(towards, [0.0, 0.0, rotation]), towards])
        sigma = max(sheet.noise_m_s, BEST)
        found.append(
            Channel(name, "velocity", "m/s", time, value, sigma, PROJECTION, geometry, partial(_terms, sheet))
        )
    return found
