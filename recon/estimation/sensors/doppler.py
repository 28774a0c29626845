"""One-way Doppler: the inertial velocity away from a receiver whose direction is fixed among the stars.

    z = -d . (v + w x r) + bias + drift t

d is the unit vector towards the receiver, in planet-fixed axes, and w is the planet's rate. So z is linear in
the position r and the velocity v. Assumes a receiver so far away that d does not depend on r.
"""

import math
from functools import partial

import numpy as np

from recon.conditioning.record import ConditionedRecord
from recon.estimation.dynamics.clocks import delay_terms
from recon.estimation.sensors.common.channel import Channel, ErrorModel
from recon.estimation.sensors.common.linear import projection
from recon.estimation.setup import FilterSetup
from recon.estimation.state.parameters import Source
from scenarios.common.constants import Array
from scenarios.config.schema.sensors import Doppler

FUNCTIONS = (projection,)
NOISE_FLOOR = 0.001  # m/s, assumed
TYPICAL_BIAS = 0.1  # m/s, assumed


def _jacobian(sheet: Doppler, rotation: float, time: Array) -> Array:
    latitude = math.radians(sheet.latitude_deg)
    level = math.cos(latitude) * np.exp(1j * (math.radians(sheet.longitude_deg) - rotation * time))
    towards = np.column_stack([level.real, level.imag, np.full(len(time), math.sin(latitude))])
    return -np.hstack([np.cross(towards, [0.0, 0.0, rotation]), towards])


def _errors(sheet: Doppler, setup: FilterSetup, channel: Channel) -> ErrorModel:
    add, name, track = setup.parameters.add, channel.sensor, setup.track
    of_bias = Source(f"the bias of '{name}'", f"sensors.{name}.bias_m_s", TYPICAL_BIAS, steps=True)
    of_drift = Source(f"the drift of '{name}'", f"sensors.{name}.drift_m_s2")
    bias = add("doppler_bias", f"{name} bias", "m/s", sheet.bias_m_s, source=of_bias)
    drift = add("doppler_bias", f"{name} drift", "m/s2", sheet.drift_m_s2, source=of_drift)
    jacobian = _jacobian(sheet, setup.conditioned.field.rotation, track.time)
    along = np.sum(jacobian * np.hstack([track.position.value, track.velocity.value]), axis=1)
    delay = delay_terms(
        setup.parameters, name, sheet, channel.time, setup.epochs.derivative(along, channel.time)
    )
    return ErrorModel(bias=[(bias, 1.0), (drift, channel.time), *delay])


def channels(conditioned: ConditionedRecord) -> list[Channel]:
    found, rotation = [], conditioned.field.rotation
    for name, series, sheet in conditioned.sensors(Doppler, "doppler"):
        time, value = series["doppler"]
        jacobian = _jacobian(sheet, rotation, time)
        sigma = max(sheet.noise_m_s, NOISE_FLOOR)
        found.append(
            Channel(
                name, "velocity", "m/s", time, value, sigma, projection, jacobian, partial(_errors, sheet)
            )
        )
    return found
