"""The atmosphere that the user says `recon` may assume."""

from dataclasses import replace

import numpy as np

from recon.common.planet import GravityField, datum_radius, direction_of
from scenarios import Scenario
from scenarios.common.constants import GAS_CONSTANT, Array
from scenarios.models.atmosphere.profile import Profile
from scenarios.models.atmosphere.reading import read_profiles


def _mean(profiles: list[Profile]) -> Profile:
    """At the first one's heights. The density's mean is the geometric one."""
    first = profiles[0]

    def mean(columns: list[Array]) -> Array:
        pairs = zip(profiles, columns, strict=True)
        return np.asarray(
            np.mean([np.interp(first.height, own.height, column) for own, column in pairs], axis=0)
        )

    temperatures = [own.temperature for own in profiles if own.temperature is not None]
    log_densities = [np.log(own.density) for own in profiles if own.density is not None]
    log_pressures = [np.log(own.pressure) for own in profiles if own.pressure is not None]
    winds = [own.wind for own in profiles if own.wind is not None]
    return replace(
        first,
        temperature=mean(temperatures) if temperatures else None,
        density=np.exp(mean(log_densities)) if log_densities else None,
        pressure=np.exp(mean(log_pressures)) if log_pressures else None,
        wind=np.column_stack([mean([own[:, n] for own in winds]) for n in range(2)]) if winds else None,
    )


def forecast_of(scenario: Scenario, field: GravityField) -> Profile | None:
    """Against the altitude above the site."""
    if scenario.reconstruction.forecast is None:
        return None
    profile = _mean(read_profiles(scenario.reconstruction.forecast, forecast=True))
    datum = datum_radius(field, direction_of(*np.radians(scenario.site_place()))[None])[0] - field.site_radius
    altitude, pressure = profile.altitude(datum), profile.pressure
    if pressure is None and profile.density is not None and profile.temperature is not None:
        pressure = profile.density * profile.temperature * GAS_CONSTANT / scenario.planet.molar_mass(altitude)
    return replace(profile, height=altitude, above_datum=False, pressure=pressure)


def with_forecast_wind(scenario: Scenario, forecast: Profile | None) -> Scenario:
    """The scenario, with the forecast's wind as its mean."""
    if forecast is None or forecast.wind is None:
        return scenario
    columns = zip(
        ("altitude_km", "north_m_s", "east_m_s"), (forecast.height / 1e3, *forecast.wind.T), strict=True
    )
    wind = scenario.wind.model_copy(update={key: tuple(values.tolist()) for key, values in columns})
    return scenario.model_copy(update={"wind": wind})
