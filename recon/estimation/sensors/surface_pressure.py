"""The pressure at the ground, as a measurement of the lowest measured pressure and the layer under it.

    ln p_ground = ln p + GM (1 / R_site - 1 / |r|) / (R T)

It is applied just before the mortar. R T is the layer's mean: p / rho there, averaged with the ground's if a
surface temperature was measured. The error of that mean, and the station's height, are parameters.
"""

import math

import numpy as np

from recon.airdata.flow import gas_constant
from recon.common.vectors import Quaternion, length, multiply
from recon.conditioning.record import ConditionedRecord
from recon.estimation.dynamics.atmosphere import density_at
from recon.estimation.dynamics.model import Dynamics
from recon.estimation.sensors.common.channel import Channel, ErrorModel
from recon.estimation.sensors.common.terrain import HILLS, elevation, reliefs
from recon.estimation.setup import FilterSetup
from recon.estimation.state.layout import PHYSICAL, POSITION, PRESSURE, part, set_part
from recon.estimation.state.parameters import Source
from scenarios.common.constants import Array
from scenarios.common.kernels import kernel

NOISE_FLOOR = 1e-5  # relative, assumed
BEFORE_MORTAR = 0.5  # s
LAYER = Source("the temperature of the air below the parachute", "reconstruction.surface_layer_sigma_k")


@kernel
def predict_log_pressure(
    dynamics: Dynamics, k: int, attitude: Quaternion, physical: Array, arguments: Array, jacobian: Array
) -> float:
    """The layer's R T is arguments[0] p / rho + arguments[1]."""
    field, air = dynamics.field, dynamics.air
    pressure, radius = physical[PRESSURE], length(part(physical, POSITION))
    upper_rt = arguments[0] * pressure / density_at(air, k, attitude, physical, jacobian)
    fall, mean_rt = field.gm * (1.0 / field.site_radius - 1.0 / radius), upper_rt + arguments[1]
    if len(jacobian):
        for column in range(PHYSICAL):
            jacobian[column] *= fall * upper_rt / mean_rt**2
        jacobian[PRESSURE] += (1.0 - fall * upper_rt / mean_rt**2) / pressure
        set_part(jacobian, POSITION, multiply(field.gm / radius**3 / mean_rt, part(physical, POSITION)))
    return float(math.log(pressure) + fall / mean_rt)


FUNCTIONS = (predict_log_pressure,)


def _errors(setup: FilterSetup, channel: Channel) -> ErrorModel:
    """The layer's mean temperature and the ground's height are not measured."""
    assert setup.air is not None
    scenario, air, field = setup.conditioned.scenario, setup.air.first_pass, setup.conditioned.field
    surface, add = setup.conditioned.surface, setup.parameters.add
    altitude = np.linalg.norm(setup.track.position.value[setup.air.rows.stop - 1]) - field.site_radius
    per_metre = field.gm / field.site_radius**2 * air.density.value[-1] / air.pressure.value[-1]
    sigma = scenario.reconstruction.surface_layer_sigma_k
    sigma = math.hypot(sigma, 0.0 if surface.temperature is None else 0.5 * surface.temperature.sigma[0])
    layer = add("density", "surface layer temperature", "K", sigma, source=LAYER)
    hills = reliefs(setup)[0]
    ground = [
        elevation(setup),
        add("terrain", "hills at the weather station", "m", hills.sigma, source=HILLS),
    ]
    return ErrorModel(
        bias=[
            (layer, -per_metre * altitude / air.temperature.value[-1]),
            *((own, -per_metre) for own in ground),
        ]
    )


def channels(conditioned: ConditionedRecord) -> list[Channel]:
    surface = conditioned.surface
    if surface.pressure is None:
        return []
    constants = [1.0, 0.0]
    if surface.temperature is not None:
        constants = [
            0.5,
            0.5 * (gas_constant(conditioned.scenario, surface.altitude) * surface.temperature).value[0],
        ]
    name, time = surface.sensor, conditioned.imu.entry_end - BEFORE_MORTAR
    log = surface.pressure.log()
    sigma = max(float(log.sigma[0]), NOISE_FLOOR)
    return [
        Channel(
            name,
            "surface_pressure",
            "1",
            np.array([time]),
            log.value,
            sigma,
            predict_log_pressure,
            np.array([constants]),
            _errors,
            needs_atmosphere=True,
        )
    ]
