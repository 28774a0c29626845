"""A barometer, as a measurement of geopotential height (`common/pressure_height.py`).

    z = Z(r) + correction + the sensors' errors + the atmosphere's errors

z is the height of the pressure as it was measured. The correction is what the mounting adds to that, which
needs the airspeed of a first pass. A relative error of the pressure moves the height by -H times it, and one
of the temperature stretches each layer by as much.

The forecast's errors are a constant of the pressure, a constant of the temperature, and a smooth structure in
height. Without a forecast they are the unknown constant, and the random walk that the thermometer's noise
makes. With either, the pressure may have a gradient along the track.

With a forecast, each error's weight w is taken at the predicted height h, as w(z) + w'(z) (h - z). At the
measured height it would hold the noise, and a large error could then explain that noise away.
"""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from recon.airdata.flow import flow_along
from recon.airdata.sounding import SensorError, Static, static_pressure, static_temperature
from recon.common.planet import downrange, gravity, potential_at
from recon.common.uncertain import Uncertain
from recon.common.vectors import Quaternion, multiply
from recon.common.wind import prior_sigma
from recon.conditioning.air import AirSeries
from recon.conditioning.record import ConditionedRecord
from recon.descent.parachute import descent_airspeed
from recon.estimation.dynamics.model import Dynamics
from recon.estimation.sensors.common.channel import Argument, Channel, ErrorModel
from recon.estimation.sensors.common.pressure_height import ForecastHeights, column_of, integrated
from recon.estimation.setup import FilterSetup
from recon.estimation.state.layout import PHYSICAL, POSITION, part, set_part
from recon.estimation.state.parameters import Source, Term
from recon.estimation.state.processes import gauss_markov, smooth_process
from recon.trajectory.motion import Trajectory
from scenarios.common.constants import GAS_CONSTANT, Array
from scenarios.common.kernels import kernel
from scenarios.config.schema.sensors import Barometer

SITE_POTENTIAL, GRAVITY, CORRECTION, STRETCH = range(4)  # places among the arguments
NOISE_FLOOR = 0.01  # m, assumed
AIRSPEED_ERROR, AIRSPEED_MEMORY = 0.05, 10.0  # assumed: the least relative error of V^2, and its time in s
RAISED = 10.0  # m, for the gradient of each weight with height
UNKNOWN = 1.0  # scale heights: the prior sigma of the constant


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


class Heights(NamedTuple):
    value: Array
    scale_height: Array
    pressure: Static
    temperature: Static | None  # if the heights are a thermometer's


def _forecast(conditioned: ConditionedRecord) -> ForecastHeights | None:
    if (forecast := conditioned.forecast) is None or forecast.pressure is None:
        return None
    return ForecastHeights(column_of(conditioned), forecast.height, forecast.pressure)


def _heights(
    conditioned: ConditionedRecord,
    forecast: ForecastHeights | None,
    series: AirSeries[Barometer],
    altitude: Array,
    square: Array,
) -> Heights:
    """`square` is that of the airspeed."""
    planet, g0 = conditioned.scenario.planet, column_of(conditioned).gravity
    if forecast:
        pressure = static_pressure(series, g0 * forecast.at(series.value)[1], square)
        return Heights(*forecast.at(pressure.value), pressure, None)
    temperature = static_temperature(conditioned.thermometers[0].at(series.time), planet, altitude, square)
    per_density = temperature.value * GAS_CONSTANT / planet.molar_mass(altitude)
    pressure = static_pressure(series, per_density, square)
    return Heights(
        integrated(per_density / g0, np.log(pressure.value)), per_density / g0, pressure, temperature
    )


def _flight(
    setup: FilterSetup, series: AirSeries[Barometer], measured: Heights
) -> tuple[Array, Array, Array]:
    """The altitude, V^2 and its sigma. A first pass knows only the rate of climb that the pressure shows."""
    scenario, track, rows = setup.conditioned.scenario, setup.track, setup.epochs.index(series.time)
    altitude = np.linalg.norm(track.position.value[rows], axis=1) - setup.conditioned.field.site_radius
    if not setup.smoothed:
        altitude = measured.value - measured.value[0] + altitude[0]
        square = (measured.scale_height * series.rate / series.value) ** 2
        return altitude, square, square + 2.0 * prior_sigma(scenario, altitude) ** 2
    path = Trajectory(
        series.time, Uncertain(track.position.value[rows]), Uncertain(track.velocity.value[rows])
    )
    square = descent_airspeed(setup.conditioned.field, flow_along(scenario, path), np.inf) ** 2.0
    leaves_the_wind = any(own.engine or own.release_canopy for own in scenario.segments.values())
    sigma = np.hypot(square.sigma, AIRSPEED_ERROR * square.value)
    return (
        altitude,
        square.value,
        np.hypot(sigma, 2.0 * leaves_the_wind * prior_sigma(scenario, altitude) ** 2),
    )


def _term(setup: FilterSetup, group: str, own: SensorError, weight: Array) -> Term:
    source = Source(f"the {own.words} of '{own.sensor}'", f"sensors.{own.sensor}.{own.key}", own.typical)
    group = "clocks" if own.key.startswith("clock") else group
    return setup.parameters.add(group, own.name, own.units, own.sigma, source=source), weight


def _sensor_terms(setup: FilterSetup, found: Heights) -> list[Term]:
    pressure, temperature, scale_height = found.pressure, found.temperature, found.scale_height
    if temperature is None:
        return [
            _term(setup, "barometer_errors", own, -scale_height * own.partial / pressure.value)
            for own in pressure.errors
        ]
    levels = np.log(pressure.value)
    return [
        *(
            _term(setup, "barometer_errors", own, integrated(scale_height, own.partial / pressure.value))
            for own in pressure.errors
        ),
        *(
            _term(
                setup,
                "thermometer_errors",
                own,
                integrated(scale_height * own.partial / temperature.value, levels),
            )
            for own in temperature.errors
        ),
    ]


def _steps(setup: FilterSetup, time: Array, values: Array) -> Array:
    """The change over each step of the filter, of something that is known at the barometer's times."""
    return setup.epochs.change(np.interp(setup.epochs.time, time, values))


def _forecast_terms(
    setup: FilterSetup, series: AirSeries[Barometer], found: Heights, altitude: Array
) -> list[Term]:
    scenario, g0 = setup.conditioned.scenario, column_of(setup.conditioned).gravity
    sigma, length = (
        scenario.reconstruction.forecast_sigma,
        1e3 * scenario.reconstruction.forecast_sigma.length_km,
    )
    per_kelvin = GAS_CONSTANT / scenario.planet.molar_mass(altitude) / g0  # of the scale height
    level = found.value / found.scale_height
    above_site = level[0] + integrated(np.ones(len(level)), np.log(found.pressure.value))
    above_site += level[np.argmin(np.abs(level))] - above_site[np.argmin(np.abs(level))]
    errors = (
        ("pressure", "pressure", "1", None, found.scale_height),
        ("temperature", "temperature_k", "K", None, per_kelvin * above_site),
        (
            "structure",
            "structure_k",
            "K",
            smooth_process(_steps(setup, series.time, altitude) / length),
            per_kelvin * length / found.scale_height,
        ),
    )
    terms = []
    for words, key, units, process, weight in errors:
        source = Source(f"the forecast's {words}", f"reconstruction.forecast_sigma.{key}")
        parameter = setup.parameters.add(
            "forecast", f"forecast {words}", units, getattr(sigma, key), process, source=source
        )
        terms.append((parameter, weight))
    return terms


def _constant_term(setup: FilterSetup, series: AirSeries[Barometer], found: Heights) -> Term:
    """A Gauss-Markov process so wide and so slow that it is an unknown constant plus a random walk."""
    assert found.temperature is not None
    scenario, thermometer = setup.conditioned.scenario, setup.conditioned.thermometers[0]
    rise, unknown = np.abs(np.diff(found.value, prepend=found.value[0])), UNKNOWN * found.scale_height.mean()
    shared = max(thermometer.interval / series.interval, 1.0)  # samples that have one value of its noise
    structure = scenario.reconstruction.forecast_sigma
    unseen = structure.structure_k * np.minimum(rise / (1e3 * structure.length_km), 1.0)  # across a gap
    walk = np.cumsum(
        (rise / found.temperature.value) ** 2 * (shared * found.temperature.sigma**2 + unseen**2)
    )
    process = gauss_markov(0.5 * _steps(setup, series.time, walk) / unknown**2)
    return setup.parameters.add(None, f"{series.sensor} height constant", "m", unknown, process), 1.0


def _gradient_term(setup: FilterSetup, series: AirSeries[Barometer], found: Heights, altitude: Array) -> Term:
    settings, rows = setup.conditioned.scenario.pressure_field, setup.epochs.index(series.time)
    distance = downrange(setup.conditioned.field, setup.track.position.value[rows]) * setup.smoothed
    weight = -integrated(found.scale_height * settings.size(altitude), distance / (1e3 * settings.length_km))
    source = Source("the pressure's gradient along the descent", "pressure_field.sigma")
    return setup.parameters.add(
        "forecast", "pressure gradient along the descent", "1", float(settings.sigma > 0.0), source=source
    ), weight


def _errors(
    whole: AirSeries[Barometer], forecast: ForecastHeights | None, setup: FilterSetup, channel: Channel
) -> ErrorModel:
    conditioned, series = setup.conditioned, whole.where(np.isin(whole.time, channel.time))
    zero = np.zeros(len(series.time))
    altitude, square, square_sigma = _flight(
        setup, series, _heights(conditioned, forecast, series, zero, zero)
    )
    found = _heights(conditioned, forecast, series, altitude, square)
    terms, stretch = [_gradient_term(setup, series, found, altitude)], list[Term]()
    correction = channel.value - found.value
    if forecast:
        raised = replace(series, value=series.value * np.exp(-RAISED / found.scale_height))
        higher = _heights(conditioned, forecast, raised, altitude, square)
        here, above = (
            [*_sensor_terms(setup, own), *_forecast_terms(setup, series, own, altitude)]
            for own in (found, higher)
        )
        for (parameter, weight), (_, other) in zip(here, above, strict=True):
            gradient = (other - weight) / (higher.value - found.value)
            terms.append((parameter, weight - gradient * found.value))
            stretch.append((parameter, gradient))
    else:
        terms += [*_sensor_terms(setup, found), _constant_term(setup, series, found)]
        correction -= column_of(conditioned).height(
            setup.track.position.value[setup.epochs.index(series.time[:1])]
        )
    if series.sheet.pressure_coefficient:
        process = gauss_markov(setup.epochs.duration / AIRSPEED_MEMORY)
        airspeed = setup.parameters.add("barometer_errors", "airspeed at the barometer", "1", 1.0, process)
        terms.append(
            (airspeed, found.scale_height * found.pressure.by_square / found.pressure.value * square_sigma)
        )
    return ErrorModel(bias=terms, arguments=[Argument(correction), Argument(terms=stretch)])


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
    forecast, column, found = _forecast(conditioned), column_of(conditioned), []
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
        measured = _heights(conditioned, forecast, series, zero, zero)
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
                partial(_errors, series, forecast),
                needs_smoothed=bool(
                    not forecast or sheet.pressure_coefficient or sheet.pressure_coefficient_sigma
                ),
            )
        )
    return found
