"""The state at the start of a flight, which for an entry is the entry interface, and its covariance."""

import math
from typing import Annotated, Literal, Self

import numpy as np
from annotated_types import Interval
from pydantic import BeforeValidator, Field, model_validator

from scenarios.common.constants import Array
from scenarios.common.utc import iso_utc
from scenarios.config.schema.base import (
    Bearing,
    Latitude,
    NonNegative,
    Number,
    Positive,
    Section,
    Switch,
    Vector,
)
from scenarios.config.schema.spice import SpiceState
from scenarios.tables.dates import iso_date

ELEMENTS = ("radius_km", "latitude_deg", "longitude_deg", "speed_m_s", "flight_path_deg", "azimuth_deg")
ANGLES = ("alpha_deg", "beta_deg", "bank_deg")
NAVIGATED = (*ELEMENTS, "frame", *ANGLES)  # what a record's own state replaces

GEODETIC = ("geodetic_latitude_deg", "geodetic_height_m")

SmallAngle = Annotated[NonNegative, Interval(le=20)]
Axes = Literal["J2000", "planet"]
Utc = Annotated[str, BeforeValidator(lambda own: iso_utc(iso_date(own) if isinstance(own, str) else own))]


class EntrySpread(Section):
    """One sigma of each element of the entry state, in the entry state's frame."""

    radius_km: Annotated[NonNegative, Field(le=100)] = 0.0
    """Radius."""
    latitude_deg: SmallAngle = 0.0
    """Latitude."""
    longitude_deg: SmallAngle = 0.0
    """Longitude."""
    speed_m_s: NonNegative = 0.0
    """Speed."""
    flight_path_deg: SmallAngle = 0.0
    """Flight-path angle."""
    azimuth_deg: SmallAngle = 0.0
    """Azimuth."""
    velocity_m_s: NonNegative = 0.0
    """In `entry.sigma` only: each axis of the velocity, besides those three. It suits a slow start."""
    attitude_deg: SmallAngle = 0.0
    """Attitude, about each axis."""
    time_s: Annotated[NonNegative, Field(le=10)] = 0.0
    """In `entry.sigma` only: the time at which the vehicle has this state, attitude included. The truth's and
    the estimate's times still count from `entry.time_s`."""
    correlation: tuple[tuple[Number, ...], ...] | None = None
    """The 6 by 6 correlation matrix of radius to azimuth, in the order above. Without it, none."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.correlation is None:
            return self
        if [len(row) for row in self.correlation] != [6] * 6:
            raise ValueError("correlation must be 6 rows of 6 values")
        matrix = np.array(self.correlation)
        if np.abs(matrix).max() > 1.0 + 1e-9:
            raise ValueError("correlation must lie in -1 to 1. Divide a covariance by its sigmas")
        if not np.allclose(matrix, matrix.T) or not np.allclose(np.diag(matrix), 1.0):
            raise ValueError("correlation must be symmetric, with ones on its diagonal")
        if np.linalg.eigvalsh(matrix)[0] < -1e-9:
            raise ValueError("correlation is not positive semi-definite, so no errors can have it")
        return self

    def root(self) -> Array:
        """A matrix L with L L' the covariance of `ELEMENTS`, in their own units."""
        sigma = np.diag([getattr(self, name) for name in ELEMENTS])
        if self.correlation is None:
            return sigma
        values, vectors = np.linalg.eigh(np.array(self.correlation))
        return np.asarray(sigma @ (vectors * np.sqrt(np.maximum(values, 0.0))) @ vectors.T)


class Entry(Section):
    """The navigated state at entry interface, or at the start of any other flight."""

    time_s: Number = 0.0
    """Time of this state on the record's clock."""
    epoch: Utc | None = None
    """UTC of this state, at the vehicle, as in `"2008-05-25T23:30:57.733"`. It dates the results."""
    at_rest: Switch = False
    """The vehicle stands still at that time, and needs no velocity. `recon` levels it by its accelerometers,
    and finds its heading from the flight."""
    heading_known: Switch = True
    """With `false`, as under a balloon, `recon` finds the attitude about the vertical from the flight."""
    frame: Literal["inertial", "planet"]
    """The frame of speed, flight path and azimuth."""
    radius_km: Positive
    """Distance from the planet's centre."""
    latitude_deg: Latitude
    """Planetocentric."""
    longitude_deg: Bearing
    """East."""
    geodetic_latitude_deg: Latitude | None = None
    """With `geodetic_height_m`, in place of `radius_km` and `latitude_deg`."""
    geodetic_height_m: Annotated[Number, Field(ge=-1e5, le=1e7)] | None = None
    """Above the planet's ellipsoid."""
    speed_m_s: Annotated[NonNegative, Field(le=1e5)]
    """Speed in `frame`."""
    flight_path_deg: Annotated[Number, Field(ge=-90, le=90)]
    """Negative down. At no speed, it and the azimuth point the body's x axis."""
    azimuth_deg: Bearing
    """Clockwise from north."""
    alpha_deg: Annotated[Number, Field(ge=-180, le=180)] = 0.0
    """Angle of attack, against the planet-relative velocity."""
    beta_deg: Annotated[Number, Field(ge=-90, le=90)] = 0.0
    """Sideslip, against the planet-relative velocity."""
    bank_deg: Bearing = 0.0
    """Roll about the planet-relative velocity. At 0, body z points downward."""
    altitude_km: Annotated[Number, Field(ge=-100, le=1e4)] | None = None
    """Above `site.radius_km`, in place of `radius_km`."""
    axes: Axes | None = None
    """Those of the next four keys: planet-fixed, or J2000 (the Earth's mean equator) at `epoch`."""
    position_km: Vector | None = None
    """From the planet's centre. With `velocity_km_s`, in place of radius to azimuth."""
    velocity_km_s: Vector | None = None
    """Inertial in J2000 axes. In planet-fixed axes, `frame` says what it is relative to."""
    covariance_km_km_s: tuple[tuple[Number, ...], ...] | None = None
    """Of such a position and velocity: 6 by 6, or its lower triangle. It stands in place of all
    `entry.sigma` but `attitude_deg` and `time_s`."""
    quaternion: tuple[Number, Number, Number, Number] | None = None
    """Scalar first. It turns body components into `axes`, in place of alpha, beta and bank."""
    quaternion_axes: Axes | None = None
    """The quaternion's, if they are not `axes`."""
    spice: SpiceState | None = None
    spin_rpm: Annotated[Number, Field(ge=-60, le=60)] = 0.0
    """Rotation about body x."""
    sigma: EntrySpread = EntrySpread()
    """Knowledge: how far the true state is from the navigated one, as one sigma in the entry's frame."""
    delivery: EntrySpread = EntrySpread()
    """How far a simulated flight's navigated state is from the one given here."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.delivery.time_s:
            raise ValueError("delivery.time_s has no meaning, as times count from entry. Use sigma.time_s")
        if self.delivery.velocity_m_s:
            raise ValueError(
                "delivery.velocity_m_s is not drawn. Use delivery.speed_m_s, or sigma.velocity_m_s"
            )
        if self.at_rest and (self.speed_m_s or self.spin_rpm or self.frame != "planet"):
            raise ValueError(
                'at_rest means speed_m_s = 0 and spin_rpm = 0, in frame = "planet". Remove the others'
            )
        return self

    @property
    def finds_heading(self) -> bool:
        return self.at_rest or not self.heading_known

    def shifted(self, change: Array) -> Self:
        """This state with `change` added to its `ELEMENTS`."""
        moved = {name: getattr(self, name) + float(step) for name, step in zip(ELEMENTS, change, strict=True)}
        for name in ("longitude_deg", "azimuth_deg"):  # a stored record's entry must pass the schema again
            moved[name] = math.fmod(moved[name], 360.0)
        return self.model_copy(update=moved | dict.fromkeys(GEODETIC))
