"""The planet and its weather."""

import math
from typing import Annotated, Literal, Self

import numpy as np
from annotated_types import Interval
from pydantic import Field, Strict, model_validator

from scenarios.common.constants import BOLTZMANN, GAS_CONSTANT, Array
from scenarios.common.gases import Gas, heat_capacity, molar_mass_of
from scenarios.common.geodesy import Ellipsoid
from scenarios.config.schema.base import (
    Bearing,
    Latitude,
    NonNegative,
    Number,
    Positive,
    Relative,
    Section,
    check_profile,
)
from scenarios.config.schema.orientation import Orientation

MOST_DEGREE = 1200  # of a gravity field. Not far above it, Legendre's functions leave the range of a float
SATURATED = 0.5  # assumed: the sigma of ln p that the pressure field approaches aloft

Degree = Annotated[int, Strict(), Interval(ge=2, le=MOST_DEGREE)]


class Planet(Section):
    """Gravity, rotation and the gas."""

    gm_m3_s2: Positive
    """Gravitational parameter."""
    j2: Annotated[Number, Field(ge=-0.1, le=0.1)]
    """Second zonal harmonic, unnormalised. Unused with a `gravity_field`. A file that states it, and names no
    field, inherits none."""
    reference_radius_km: Positive
    """The radius that `j2` refers to, and the mean equatorial radius of the datum."""
    ellipsoid_radius_km: Positive | None = None
    """Equatorial radius of the ellipsoid, for geodetic coordinates. Without it, `reference_radius_km`."""
    flattening: Annotated[NonNegative, Field(le=0.1)] = 0.0
    """Of that ellipsoid."""
    gravity_field: str | None = None
    """`gmm3`, which is built in to degree 4, or the path of a PDS SHADR table. Without it, `j2` alone."""
    gravity_degree: Degree | None = None
    """The degree to which that field is used. Without it, all. Its higher degrees become an error source."""
    omitted_degree: tuple[Degree, ...] = ()
    """Degrees of `omitted_kaula`, rising. The last is the highest that counts as an error source."""
    omitted_kaula: tuple[Annotated[NonNegative, Field(le=0.01)], ...] = ()
    """n^2 times the rms normalised coefficient of degree n, for the degrees that the field does not have."""
    rotation_rad_s: Annotated[Number, Field(ge=-1e-3, le=1e-3)]
    """Sidereal rotation rate."""
    orientation: Orientation | None = None
    specific_heat_ratio: Annotated[Number, Field(gt=1, le=1.67)]
    """Sets the built-in pressure table of the ports, and without `gases` the speed of sound. A file that
    states it, and no `gases`, inherits none."""
    gases: tuple[Gas, ...] = ()
    """The well-mixed gases. With them, the ratio of specific heats follows temperature and composition."""
    mole_fractions: tuple[Positive, ...] = ()
    """Their shares, which are scaled to add up to 1."""
    light_gas: Gas | None = None
    """The gas whose growing share lowers `molar_mass_g_mol` with altitude."""
    molecule_diameter_m: Annotated[Positive, Field(le=1e-8)]
    """Hard-sphere diameter, which sets the mean free path."""
    composition_altitude_km: tuple[Number, ...]
    """Altitudes of `molar_mass_g_mol`. The end values hold beyond them."""
    molar_mass_g_mol: tuple[Annotated[Number, Field(ge=1, le=200)], ...]
    """Mean molar mass at those altitudes."""
    sutherland: tuple[Annotated[Positive, Field(le=1e-3)], Annotated[Positive, Field(le=1000)]] | None = None
    """C and S of the viscosity C T^1.5 / (T + S), in SI units. Without them there is no Reynolds number."""
    sutton_graves: Annotated[NonNegative, Field(le=1e-2)] = 0.0
    """k of the heat flux k sqrt(density / nose radius) V^3, in SI units. With 0 there is no heat flux."""
    sound_speed_m_s: Annotated[Number, Field(ge=50, le=2000)] = 220.0
    """A typical one, for first guesses and for the atmosphere's rough scale height. The default is Mars's."""
    scored_km: tuple[NonNegative, Positive] = (10.0, 100.0)
    """The altitudes over which the atmosphere is scored. No drag to speak of acts above them."""
    slowest_entry_m_s: NonNegative = 0.0
    """A flight that starts slower than this is no entry, and its drag is not used to measure the air."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        check_profile(
            "composition_altitude_km", self.composition_altitude_km, molar_mass_g_mol=self.molar_mass_g_mol
        )
        if self.omitted_degree or self.omitted_kaula:
            check_profile("omitted_degree", self.omitted_degree, omitted_kaula=self.omitted_kaula)
        if self.scored_km[0] >= self.scored_km[1]:
            raise ValueError("scored_km must rise")
        if self.gases and len(self.mole_fractions) != len(self.gases):
            raise ValueError(f"mole_fractions must hold one value for each of the {len(self.gases)} gases")
        if 0.1 < self.gm_m3_s2 * 1e3 / self.reference_radius_km / self.reference_radius_km < 100.0:
            raise ValueError(f"gm_m3_s2 of {self.gm_m3_s2:g} looks like km3/s2. Multiply it by 1e9")
        return self

    @property
    def own_orientation(self) -> Orientation | None:
        """None if it was inherited from a planet that turns at another rate."""
        return (
            self.orientation if self.orientation and self.orientation.turns_at(self.rotation_rad_s) else None
        )

    def known_orientation(self, use: str) -> Orientation:
        if self.own_orientation is None:
            cause = "it does not turn at planet.rotation_rad_s" if self.orientation else "there is none"
            raise ValueError(
                f"planet.orientation: {cause}, and {use} needs it. Give this planet's pole and prime "
                "meridian there, or extend mars, earth or titan"
            )
        return self.own_orientation

    @property
    def ellipsoid(self) -> Ellipsoid:
        return Ellipsoid(1e3 * (self.ellipsoid_radius_km or self.reference_radius_km), self.flattening)

    @property
    def scale_height(self) -> float:
        """Roughly, in m: c^2 / (gamma g)."""
        gravity = self.gm_m3_s2 / (1e3 * self.reference_radius_km) ** 2
        return self.sound_speed_m_s**2 / (self.specific_heat_ratio * gravity)

    def molar_mass(self, altitude: Array) -> Array:
        """In kg/mol, at altitudes in m."""
        return (
            np.asarray(np.interp(altitude / 1e3, self.composition_altitude_km, self.molar_mass_g_mol)) / 1e3
        )

    def heat_ratio(self, temperature: Array, altitude: Array) -> Array:
        """The ratio of specific heats c_p / (c_p - R), at temperatures in K and altitudes in m."""
        if not self.gases:
            return np.full(np.shape(temperature), self.specific_heat_ratio)
        shares = np.array(self.mole_fractions) / sum(self.mole_fractions)
        capacity = shares @ np.array([heat_capacity(gas, temperature) for gas in self.gases])
        mixed = self.molar_mass_g_mol[0] / 1e3
        if self.light_gas and (lighter := mixed - molar_mass_of(self.light_gas)) > 0.0:
            share = np.clip((mixed - self.molar_mass(altitude)) / lighter, 0.0, 1.0)
            capacity += share * (heat_capacity(self.light_gas, temperature) - capacity)
        return np.asarray(capacity / (capacity - 1.0))

    def viscosity(self, temperature: Array) -> Array:
        """In Pa s, or NaN."""
        factor, constant = self.sutherland or (math.nan, 1.0)
        return np.asarray(factor * temperature**1.5 / (temperature + constant))

    def heat_capacity(self, temperature: Array, altitude: Array) -> Array:
        """c_p, in J/(kg K)."""
        ratio = self.heat_ratio(temperature, altitude)
        return np.asarray(ratio / (ratio - 1.0) * GAS_CONSTANT / self.molar_mass(altitude))

    @property
    def free_path_constant(self) -> float:
        """The mean free path is this times temperature over pressure: k / (sqrt(2) pi d^2)."""
        return BOLTZMANN / (math.sqrt(2.0) * math.pi * self.molecule_diameter_m**2)


class Site(Section):
    """Where altitude is counted from. Without it, a start that is at rest, or else the ellipsoid below the
    start. An entry needs it."""

    radius_km: Positive
    """Distance of the landing site from the planet's centre."""
    latitude_deg: Latitude | None = None
    """Where the simulated atmosphere's column stands. Without it, under the entry point."""
    longitude_deg: Bearing | None = None
    """East. With the latitude, it sets the datum's height at the site. Without it, the entry's."""


class Atmosphere(Section):
    """The atmosphere that `truthsim` flies through. `recon` reads none of this."""

    table: str = "viking"
    """`viking`, `us1976`, `hasi`, or the path of Mars-GRAM's output, or of a table of altitude and
    temperature, with or without density. Of several profiles, the seed takes one. Mars-GRAM's winds replace
    the mean of `[wind]`."""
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
    along_track_per_km: Annotated[Number, Field(ge=-1e-3, le=1e-3)] = 0.0
    """The change of ln density and ln pressure for each km flown over the ground since the entry."""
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


class PressureField(Section):
    """The scatter of pressure and density from place to place at one height. No sensor tells it from a change
    with height, so `recon` carries it as an error source."""

    sigma: Relative = 0.0
    """Of ln pressure at the ground."""
    growth_height_km: Annotated[Number, Field(ge=20)] = 40.0
    """It grows by e over this height, and levels off towards 0.5."""
    length_km: Annotated[Number, Field(ge=50)] = 500.0
    """Places d apart along the track correlate as exp(-d^2 / 2 L^2) with this L."""

    def size(self, altitude: Array) -> Array:
        """The sigma of ln pressure at each altitude in m."""
        free = self.sigma * np.exp(np.minimum(altitude / (1e3 * self.growth_height_km), 30.0))
        return np.asarray(free / np.hypot(1.0, free / SATURATED))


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
    jet_sigma_m_s: NonNegative = 0.0
    """Jets aloft, which vary with height and along the track."""
    jet_height_km: Positive = 30.0
    """They grow as the square of the tanh of height over this."""
    jet_depth_km: Annotated[Number, Field(ge=1)] = 5.0
    """Their correlation length in height."""
    jet_length_km: Annotated[Number, Field(ge=50)] = 500.0
    """Their correlation length along the track."""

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

    def jets(self, altitude: Array) -> Array:
        """Their sigma at each altitude."""
        return np.asarray(
            self.jet_sigma_m_s * np.tanh(np.maximum(altitude, 0.0) / 1e3 / self.jet_height_km) ** 2
        )


class Terrain(Section):
    """The ground's height above the site's radius, or with a `map`, the error of that map."""

    map: str | None = None
    """The path of a PDS image's label, a netCDF file or a GeoTIFF, of heights above the datum or of radii."""
    map_shift_m: NonNegative = 0.0
    """Uncertainty of where the whole map lies, to the north and to the east."""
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
