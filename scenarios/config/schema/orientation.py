"""How the planet lies among the stars, by the model of the IAU's working group (Archinal et al., 2018).

    ra = ra0 + ra1 T + sum of a_i sin(theta_i)        theta_i = theta0 + theta1 T + theta2 T^2
    dec = dec0 + dec1 T + sum of b_i cos(theta_i)
    W = W0 + W1 d + sum of c_i sin(theta_i)
    j2000_from_planet = Rz(90 + ra) Rx(90 - dec) Rz(W)

ra and dec are those of the north pole, and W is the angle of the prime meridian. d counts days of TDB from
J2000, and T centuries. The keys follow NAIF's planetary constants kernel.
"""

from typing import Annotated, Literal, Self

import numpy as np
from annotated_types import Interval, MaxLen
from numpy.typing import ArrayLike
from pydantic import Strict, StringConstraints, model_validator

from scenarios.common.constants import Array
from scenarios.common.utc import DAY
from scenarios.config.schema.base import Number, Section, Switch

CENTURY = 36525.0 * DAY
SAME_RATE = 1e-5  # of the planet's rotation: 5 mm/s at the equator of the Earth

Bounded = Annotated[Number, Interval(ge=-1e12, le=1e12)]
Terms = Annotated[tuple[Bounded, ...], MaxLen(100)]
Orbit = Literal["Mercury", "Venus", "Earth", "Mars", "Jupiter", "Saturn", "Uranus", "Neptune"]


def _about(axis: int, degrees: Array) -> Array:
    matrix, first, second = np.zeros((*degrees.shape, 3, 3)), (axis + 1) % 3, (axis + 2) % 3
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    matrix[..., axis, axis] = 1.0
    matrix[..., first, first], matrix[..., first, second] = cos, -sin
    matrix[..., second, first], matrix[..., second, second] = sin, cos
    return matrix


class Orientation(Section):
    """The planet's axes in J2000, for a state in those axes, SPICE kernels, local time and the season."""

    name: Annotated[str, StringConstraints(pattern=r"^[A-Za-z][A-Za-z0-9_]{0,21}$")]
    """The body's name. SPICE calls its axes `IAU_` and this name."""
    naif_id: Annotated[int, Strict(), Interval(ge=1, lt=2**31)]
    """The body's number in SPICE."""
    pole_ra_deg: tuple[Bounded, Bounded]
    """Right ascension of the north pole at J2000, and its change in a century."""
    pole_dec_deg: tuple[Bounded, Bounded]
    """Its declination, likewise."""
    prime_meridian_deg: tuple[Bounded, Bounded]
    """The angle W at J2000, and its change in a day. If that is not `planet.rotation_rad_s`, this table is
    taken to be another planet's, and is not used."""
    angles_deg: Annotated[tuple[tuple[Bounded, Bounded, Bounded], ...], MaxLen(100)] = ()
    """The arguments of the periodic terms, each a quadratic in centuries."""
    ra_terms_deg: Terms = ()
    """Amplitudes of their sines in right ascension."""
    dec_terms_deg: Terms = ()
    """Amplitudes of their cosines in declination."""
    meridian_terms_deg: Terms = ()
    """Amplitudes of their sines in W."""
    coarse: Switch = False
    """The model is good for local time but not for navigation, so nothing in J2000 axes is taken."""
    solar_orbit: Orbit | None = None
    """The planet whose orbit about the Sun this body has. Without it, no local time and no season."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        for key in ("ra_terms_deg", "dec_terms_deg", "meridian_terms_deg"):
            if len(getattr(self, key)) > len(self.angles_deg):
                raise ValueError(f"{key} has more values than angles_deg. Give an angle for each")
        return self

    @property
    def frame(self) -> str:
        return f"IAU_{self.name.upper()}"

    def turns_at(self, rate: float) -> bool:
        """Whether the prime meridian moves at this rate, in rad/s."""
        return bool(abs(np.radians(self.prime_meridian_deg[1]) / DAY - rate) <= SAME_RATE * abs(rate))

    def j2000_from_planet(self, tdb: ArrayLike) -> Array:
        """A rotation matrix for each time, in seconds of TDB from J2000."""
        centuries = np.asarray(tdb, dtype=float) / CENTURY
        theta = np.radians(centuries[..., None] ** np.arange(3) @ np.reshape(self.angles_deg, (-1, 3)).T)
        ra, dec, meridian = (
            np.asarray(start + rate * time + wave(theta[..., : len(terms)]) @ np.array(terms))
            for (start, rate), time, wave, terms in (
                (self.pole_ra_deg, centuries, np.sin, self.ra_terms_deg),
                (self.pole_dec_deg, centuries, np.cos, self.dec_terms_deg),
                (self.prime_meridian_deg, np.asarray(tdb) / DAY, np.sin, self.meridian_terms_deg),
            )
        )
        return np.asarray(_about(2, 90.0 + ra) @ _about(0, 90.0 - dec) @ _about(2, meridian % 360.0))
