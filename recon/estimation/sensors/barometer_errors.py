"""The errors of a barometer's heights, as parameters of the filters.

A relative error of the pressure moves the height by -H times it, and one of the temperature stretches each
layer by as much.

The forecast's errors are a constant of the pressure, a constant of the temperature, and a structure in
height, which has kinks as an inversion does. Without a forecast they are the unknown constant, and the random
walk that the thermometer's noise makes. With either, the pressure may have a gradient along the track.

With a forecast, each error's weight w is taken at the predicted height h, as w(z) + w'(z) (h - z). At the
measured height it would hold the noise, and a large error could then explain that noise away.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.integrate import cumulative_trapezoid

from recon.airdata.flow import flow_along
from recon.airdata.sounding import SensorError
from recon.common.planet import downrange
from recon.common.uncertain import Uncertain
from recon.common.wind import prior_sigma
from recon.conditioning.air import AirSeries
from recon.descent.parachute import SWING_WINDOW, descent_airspeed, rms_airspeed
from recon.estimation.sensors.common.channel import Argument, Channel, ErrorModel
from recon.estimation.sensors.common.pressure_height import (
    ForecastHeights,
    Heights,
    column_of,
    heights_of,
    integrated,
)
from recon.estimation.setup import FilterSetup
from recon.estimation.state.parameters import Source, Term
from recon.estimation.state.processes import gauss_markov, second_order_markov
from recon.trajectory.motion import Trajectory
from scenarios.common.constants import GAS_CONSTANT, Array
from scenarios.config.schema.sensors import Barometer

SWING_ERROR, SWING_MEMORY = 0.02, 10.0  # assumed: the relative error of V^2 from the swing, and its time in s
WIDE_MEMORY = 1.0  # s, assumed: that time in a wider swing
SECANT = 0.1  # scale heights to each side, for w'. A tangent would jump at each kink of the forecast
UNKNOWN = 1.0  # scale heights: the prior sigma of the constant


class Airspeed(NamedTuple):
    """V^2, and the sigmas of its errors."""

    square: Array
    by_wind: Array
    by_swing: Array  # of a wide swing, whose horizontal speed is not in the sink rate


def _fluctuation(time: Array, values: Array) -> Array:
    """The rms of the values about their running mean, both over a swing."""
    early, late = np.clip([time - SWING_WINDOW, time + SWING_WINDOW], time[0], time[-1])

    def running_mean(own: Array) -> Array:
        integral = cumulative_trapezoid(own, time, initial=0.0)
        return np.asarray(
            (np.interp(late, time, integral) - np.interp(early, time, integral)) / (late - early)
        )

    return np.sqrt(np.maximum(running_mean((values - running_mean(values)) ** 2), 0.0))


def _flight(setup: FilterSetup, series: AirSeries[Barometer], measured: Heights) -> tuple[Array, Airspeed]:
    """The altitude and the airspeed. A first pass knows only the pressure's rate of climb.

    The airspeed in the forecast wind has the wrong mean, but follows a swing, and so shows its size.
    """
    scenario, track, rows = setup.conditioned.scenario, setup.track, setup.epochs.index(series.time)
    altitude = np.linalg.norm(track.position.value[rows], axis=1) - setup.conditioned.field.site_radius
    if not setup.smoothed:
        altitude = measured.value - measured.value[0] + altitude[0]
        climb = (measured.scale_height * series.rate / series.value) ** 2
        return altitude, Airspeed(climb, climb + 2.0 * prior_sigma(scenario, altitude) ** 2, 0.0 * climb)
    path = Trajectory(
        series.time, Uncertain(track.position.value[rows]), Uncertain(track.velocity.value[rows])
    )
    flow = flow_along(scenario, path)
    square = descent_airspeed(setup.conditioned.field, flow, np.inf) ** 2.0
    leaves_the_wind = any(own.engine or own.release_canopy for own in scenario.segments.values())
    return altitude, Airspeed(
        square.value,
        np.hypot(square.sigma, 2.0 * leaves_the_wind * prior_sigma(scenario, altitude) ** 2),
        _fluctuation(series.time, rms_airspeed(flow).value ** 2 - square.value),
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
    setup: FilterSetup,
    forecast: ForecastHeights,
    series: AirSeries[Barometer],
    found: Heights,
    altitude: Array,
) -> list[Term]:
    scenario, g0 = setup.conditioned.scenario, column_of(setup.conditioned).gravity
    sigma, length = (
        scenario.reconstruction.forecast_sigma,
        1e3 * scenario.reconstruction.forecast_sigma.length_km,
    )
    per_kelvin = GAS_CONSTANT / scenario.planet.molar_mass(altitude) / g0  # of the scale height
    errors = (
        ("pressure", "pressure", "1", None, found.scale_height),
        ("temperature", "temperature_k", "K", None, per_kelvin * forecast.warming(found.pressure.value)),
        (
            "structure",
            "structure_k",
            "K",
            second_order_markov(_steps(setup, series.time, altitude) / length),
            per_kelvin * length / found.scale_height,
        ),
    )
    terms: list[Term] = []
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


def _airspeed_terms(
    setup: FilterSetup,
    series: AirSeries[Barometer],
    found: Heights,
    altitude: Array,
    airspeed: Airspeed,
) -> list[Term]:
    """Of V^2, which the mounting turns into pressure. The swing's part is brief, and the wind's lasts."""
    length = 1e3 * setup.conditioned.scenario.wind.gust_length_km
    least = SWING_ERROR * airspeed.square
    memory = np.where(airspeed.by_swing > least, WIDE_MEMORY, SWING_MEMORY)
    steps = setup.epochs.duration / np.interp(setup.epochs.time, series.time, memory)
    parts = {
        "swing": (steps, np.maximum(least, airspeed.by_swing)),
        "wind": (_steps(setup, series.time, altitude) / length, airspeed.by_wind),
    }
    weight = found.scale_height * found.pressure.by_square / found.pressure.value
    return [
        (
            setup.parameters.add(
                "barometer_errors", f"{name} at the barometer", "1", 1.0, gauss_markov(steps)
            ),
            weight * size,
        )
        for name, (steps, size) in parts.items()
    ]


def errors_of(
    whole: AirSeries[Barometer], forecast: ForecastHeights | None, setup: FilterSetup, channel: Channel
) -> ErrorModel:
    conditioned, series = setup.conditioned, whole.where(np.isin(whole.time, channel.time))
    zero = np.zeros(len(series.time))
    altitude, airspeed = _flight(setup, series, heights_of(conditioned, forecast, series, zero, zero))
    square = airspeed.square
    found = heights_of(conditioned, forecast, series, altitude, square)
    terms, stretch = [_gradient_term(setup, series, found, altitude)], list[Term]()
    correction = channel.value - found.value
    if forecast:
        lower, higher = (
            heights_of(
                conditioned, forecast, replace(series, value=series.value * np.exp(side)), altitude, square
            )
            for side in (SECANT, -SECANT)
        )
        weights = [
            [*_sensor_terms(setup, own), *_forecast_terms(setup, forecast, series, own, altitude)]
            for own in (found, lower, higher)
        ]
        for (parameter, weight), (_, below), (_, above) in zip(*weights, strict=True):
            gradient = (above - below) / (higher.value - lower.value)
            terms.append((parameter, weight - gradient * found.value))
            stretch.append((parameter, gradient))
    else:
        terms += [*_sensor_terms(setup, found), _constant_term(setup, series, found)]
        correction -= column_of(conditioned).height(
            setup.track.position.value[setup.epochs.index(series.time[:1])]
        )
    if series.sheet.pressure_coefficient:
        terms += _airspeed_terms(setup, series, found, altitude, airspeed)
    return ErrorModel(bias=terms, arguments=[Argument(correction), Argument(terms=stretch)])
