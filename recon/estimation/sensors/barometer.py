"""A barometer, as a measurement of geopotential height (`common/pressure_height.py`).

    z = (1 + stretch) Z(r) + correction + the sensors' errors + the atmosphere's errors

z is the height of the pressure as it was measured. The correction is what the mounting adds to that, which
needs the airspeed of a first pass. `barometer_errors.py` has the errors, and the stretch that they make.

The product of the stretch and Z is nonlinear. Unless a receiver gives the height too, a filter that
linearised it about its own estimate would take an error of the temperature to be observable.
"""

from functools import partial

import numpy as np

from recon.common.planet import gravity, potential_at
from recon.common.vectors import Quaternion, multiply
from recon.conditioning.air import AirSeries
from recon.conditioning.record import ConditionedRecord
from recon.estimation.dynamics.model import Dynamics
from recon.estimation.sensors.barometer_errors import errors_of
from recon.estimation.sensors.common.channel import Channel
from recon.estimation.sensors.common.pressure_height import (
    ForecastHeights,
    column_of,
    forecast_heights,
    heights_of,
)
from recon.estimation.state.layout import PHYSICAL, POSITION, part, set_part
from scenarios.common.constants import Array
from scenarios.common.kernels import kernel
from scenarios.config.schema.sensors import Barometer

SITE_POTENTIAL, GRAVITY, CORRECTION, STRETCH = range(4)  # places among the arguments
NOISE_FLOOR = 0.01  # m, assumed


@kernel
def predict_geopotential_height(
    dynamics: Dynamics, k: int, attitude: Quaternion, physical: Array, arguments: Array, jacobian: Array
) -> float:
    position = part(physical, POSITION)
    height = (potential_at(dynamics.field, position) - arguments[SITE_POTENTIAL]) / arguments[GRAVITY]
    gain = 1.0 + arguments[STRETCH]
    if len(jacobian):
        set_part(jacobian, POSITION, multiply(-gain / arguments[GRAVITY], gravity(dynamics.field, position)))
        jacobian[PHYSICAL + CORRECTION], jacobian[PHYSICAL + STRETCH] = 1.0, height
    return float(gain * height + arguments[CORRECTION])


FUNCTIONS = (predict_geopotential_height,)


def _usable(
    conditioned: ConditionedRecord, forecast: ForecastHeights | None, series: AirSeries[Barometer]
) -> AirSeries[Barometer]:
    """The samples that give a height."""
    if forecast is None:
        return series.where(conditioned.thermometers[0].covers(series.time))
    if not (covered := forecast.covers(series.value)).all():
        first, last = series.time[~covered][[0, -1]]
        conditioned.notes.warn(
            f"From {first:.1f} to {last:.1f} s the pressures of '{series.sensor}' are outside those of "
            "reconstruction.forecast, so they give no height. Check their unit, and the table's span."
        )
    return series.where(covered)


def channels(conditioned: ConditionedRecord) -> list[Channel]:
    if not conditioned.barometers:
        return []
    forecast, column, found = forecast_heights(conditioned), column_of(conditioned), []
    if not (forecast or conditioned.thermometers):
        conditioned.notes.warn(
            f"'{conditioned.barometers[0].sensor}' gives no height. That needs a thermometer, or a "
            "reconstruction.forecast with pressures."
        )
        return []
    for series in (_usable(conditioned, forecast, own) for own in conditioned.barometers):
        if len(series.time) < 2:
            continue
        zero, sheet = np.zeros(len(series.time)), series.sheet
        measured = heights_of(conditioned, forecast, series, zero, zero)
        found.append(
            Channel(
                series.sensor,
                "",
                "m",
                series.time,
                measured.value,
                np.maximum(measured.scale_height * series.sigma / series.value, NOISE_FLOOR),
                predict_geopotential_height,
                np.tile([column.site_potential, column.gravity], (len(zero), 1)),
                partial(errors_of, series, forecast),
                is_nonlinear=bool(forecast)
                and not any("gnss_height" in own for own in conditioned.series.values()),
                needs_smoothed=bool(
                    not forecast or sheet.pressure_coefficient or sheet.pressure_coefficient_sigma
                ),
            )
        )
    return found
