"""The pressure at the ground, as a measurement of the lowest measured air and the layer under it."""

import math

import numpy as np

from recon.airdata.flow import gas_constant
from recon.common.planet import GravityField
from recon.common.vectors import Quaternion, length, multiply
from recon.conditioning.record import ConditionedRecord
from recon.estimation.air import AirModel, density_at
from recon.estimation.layout import POINT, POSITION, PRESSURE, part, set_part
from recon.estimation.measurements.channel import SURFACE_PRESSURE, Channel, Setting
from recon.estimation.parameters import Term
from scenarios.common.constants import Array
from scenarios.common.kernels import kernel

BEST = 1e-5  # no relative pressure is taken as better known than this
BEFORE_MORTAR = 0.5  # s


@kernel
def log_surface_pressure(
    field: GravityField,
    air: AirModel,
    k: int,
    geometry: Array,
    attitude: Quaternion,
    point: Array,
    slopes: Array,
) -> float:
    """ln p + fall / (R T), where the layer's R T is geometry[0] p / rho + geometry[1]."""
    pressure, radius = point[PRESSURE], length(part(point, POSITION))
    own = geometry[0] * pressure / density_at(air, k, attitude, point, slopes)
    fall, warmth = field.gm * (1.0 / field.site_radius - 1.0 / radius), own + geometry[1]
    if len(slopes):
        for column in range(POINT):
            slopes[column] *= fall * own / warmth**2
        slopes[PRESSURE] += (1.0 - fall * own / warmth**2) / pressure
        set_part(slopes, POSITION, multiply(field.gm / radius**3 / warmth, part(point, POSITION)))
    return float(math.log(pressure) + fall / warmth)


def _terms(setting: Setting, channel: Channel) -> list[Term]:
    """The layer's mean temperature and the ground's height are not measured."""
    assert setting.air is not None
    scenario, air, field = setting.conditioned.scenario, setting.air.first_pass, setting.conditioned.field
    surface, add = setting.conditioned.surface, setting.parameters.add
    altitude = np.linalg.norm(setting.track.position.value[setting.air.rows.stop - 1]) - field.site_radius
    per_metre = field.gm / field.site_radius**2 * air.density.value[-1] / air.pressure.value[-1]
    doubt = scenario.reconstruction.surface_layer_sigma_k
    doubt = math.hypot(doubt, 0.0 if surface.temperature is None else 0.5 * surface.temperature.sigma[0])
    layer = add("density", "surface layer temperature", "K", doubt)
    ground = add("terrain", "height of the weather station", "m", float(surface.altitude.sigma[0]))
    return [(layer, -per_metre * altitude / air.temperature.value[-1]), (ground, -per_metre)]


def channels(conditioned: ConditionedRecord) -> list[Channel]:
    surface = conditioned.surface
    if surface.pressure is None:
        return []
    geometry = [1.0, 0.0]
    if surface.temperature is not None:
        geometry = [
            0.5,
            0.5 * (gas_constant(conditioned.scenario, surface.altitude) * surface.temperature).value[0],
        ]
    name, time = surface.sensor, conditioned.imu.entry_end - BEFORE_MORTAR
    log = surface.pressure.log()
    sigma = max(float(log.sigma[0]), BEST)
    return [
        Channel(
            name,
            "surface_pressure",
            "1",
            np.array([time]),
            log.value,
            sigma,
            SURFACE_PRESSURE,
            np.array([geometry]),
            _terms,
        )
    ]
