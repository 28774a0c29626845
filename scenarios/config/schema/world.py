"""The planet and its weather."""

import math
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from scenarios.common.constants import BOLTZMANN, Array
from scenarios.config.schema.base import (
    Latitude,
    NonNegative,
    Number,
    Positive,
    Relative,
    Section,
    check_profile,
)


class Planet(Section):
    """Gravity, rotation and the gas."""

    gm_m3_s2: Positive
    """Gravitational parameter."""
    j2: Annotated[Number, Field(ge=-0.1, le=0.1)]
    """Second zonal harmonic, unnormalised."""
    reference_radius_km: Positive
    """The radius that `j2` refers to."""
    rotation_rad_s: Annotated[Number, Field(ge=-1e-3, le=1e-3)]
    """Sidereal rotation rate."""
    specific_heat_ratio: Annotated[Number, Field(gt=1, le=1.67)]
    """Sets the speed of sound."""
    molecule_diameter_m: Annotated[Positive, Field(le=1e-8)]
    """Hard-sphere diameter, which sets the mean free path."""
    composition_altitude_km: tuple[Number, ...]
    """Altitudes of `molar_mass_g_mol`. The end values hold beyond them."""
    molar_mass_g_mol: tuple[Annotated[Number, Field(ge=1, le=200)], ...]
    """Mean molar mass at those altitudes."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        check_profile(
            "composition_altitude_km", self.composition_altitude_km, molar_mass_g_mol=self.molar_mass_g_mol
        )
        if 0.1 < self.gm_m3_s2 * 1e3 / self.reference_radius_km / self.reference_radius_km < 100.0:
            raise ValueError(f"gm_m3_s2 of {self.gm_m3_s2:g} looks like km3/s2. Multiply it by 1e9")
        return self

    def molar_mass(self, altitude: Array) -> Array:
        """In kg/mol, at altitudes in m."""
        return (
            np.asarray(np.interp(altitude / 1e3, self.composition_altitude_km, self.molar_mass_g_mol)) / 1e3
        )

    @property
    def free_path_constant(self) -> float:
        """The mean free path is this times temperature over pressure: k / (sqrt(2) pi d^2)."""
        return BOLTZMANN / (math.sqrt(2.0) * math.pi * self.molecule_diameter_m**2)


class Site(Section):
    """Where altitude is counted from."""

    radius_km: Positive
    """Distance of the landing site from the planet's centre."""
    latitude_deg: Latitude | None = None
    """Where the simulated atmosphere's column stands. Without it, under the entry point."""


class Atmosphere(Section):
    """The atmosphere that `truthsim` flies through. `recon` reads none of this."""

    table: str = "viking"
    """`viking`, or the path of a table of altitude and temperature, with or without density."""
    layers: Literal["level", "spherical"] = "level"
    """`level` layers follow the geopotential. With `spherical`, the table holds at every latitude."""
    surface_pressure_pa: Positive = 610.0
    """At the site. Unused with a table that has density."""
    surface_temperature_k: Positive = 215.0
    """Lower end of the `viking` profile."""
    exosphere_temperature_k: Positive = 200.0
    """Upper end of the `viking` profile."""
    density_scale: NonNegative = 1.0
    """Multiplies density and pressure. 0 is a vacuum."""
    pressure_sigma: Relative = 0.0
    """Relative shift of the surface pressure."""
    temperature_sigma_k: Annotated[NonNegative, Field(le=30)] = 0.0
    """Shift of the whole temperature profile."""
    tide_k: NonNegative = 0.0
    """Rms temperature of the tide at the ground."""
    tide_wavelength_km: Annotated[Number, Field(ge=1)] = 35.0
    """Vertical wavelength of the tide."""
    wave_k: NonNegative = 0.0
    """Rms temperature of all the gravity waves at the ground."""
    wave_wavelengths_km: tuple[Annotated[Number, Field(ge=0.5)], Annotated[Number, Field(ge=0.5)]] = (
        2.0,
        20.0,
    )
    """Shortest and longest vertical wavelength of the gravity waves."""
    growth_height_km: Annotated[Number, Field(ge=5)] = 20.0
    """Tide and waves grow by e over this height, until they saturate."""
    saturation_k: Annotated[Positive, Field(le=30)] = 10.0
    """Greatest rms temperature of the tide, and of the waves."""


class Wind(Section):
    """A forecast, and the real wind's dispersion about it. Sigmas are for each horizontal component."""

    altitude_km: tuple[Number, ...] = (0.0,)
    """Altitudes of the mean profile. The end values hold beyond them."""
    north_m_s: tuple[Number, ...] = (0.0,)
    """Mean wind towards the north."""
    east_m_s: tuple[Number, ...] = (0.0,)
    """Mean wind towards the east."""
    steady_sigma_m_s: NonNegative = 0.0
    """The part that is the same at all heights."""
    shear_sigma_m_s_km: NonNegative = 0.0
    """Gradient with height, near the ground."""
    shear_height_km: Positive = 60.0
    """The shear's wind levels off as the tanh of height over this."""
    gust_sigma_m_s: NonNegative = 0.0
    """Horizontal gusts."""
    vertical_sigma_m_s: NonNegative = 0.0
    """Vertical gusts."""
    gust_length_km: Annotated[Number, Field(ge=0.1, le=50)] = 1.0
    """Gusts a height d apart correlate as exp(-d^2 / 2 L^2) with this L."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        check_profile("altitude_km", self.altitude_km, north_m_s=self.north_m_s, east_m_s=self.east_m_s)
        return self

    def mean(self, altitude: Array) -> Array:
        """North, east and down components of the forecast, a row for each altitude in m."""
        north = np.interp(altitude / 1e3, self.altitude_km, self.north_m_s)
        east = np.interp(altitude / 1e3, self.altitude_km, self.east_m_s)
        return np.column_stack([north, east, np.zeros_like(north)])

    def shear(self, altitude: Array) -> Array:
        """The wind that one sigma of shear adds at each altitude."""
        scale = self.shear_height_km
        return np.asarray(self.shear_sigma_m_s_km * scale * np.tanh(altitude / 1e3 / scale))


class Terrain(Section):
    """The ground's height above the site's radius."""

    elevation_sigma_m: NonNegative = 0.0
    """The part that is the same over the whole landing area."""
    slope_deg: Annotated[NonNegative, Field(le=20)] = 0.0
    """Rms slope of the hills, in each direction."""
    slope_length_m: Positive = 2000.0
    """Correlation length of the hills."""
    roughness_m: NonNegative = 0.0
    """Rms height of the small relief."""
    roughness_length_m: Positive = 30.0
    """Correlation length of the small relief."""
