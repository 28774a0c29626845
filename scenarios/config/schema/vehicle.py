"""The capsule, its aerodynamics, and the segments of its flight."""

import math
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import AfterValidator, Field, model_validator

from scenarios.common.constants import Array
from scenarios.config.schema.base import (
    Name,
    NonNegative,
    Number,
    Positive,
    Relative,
    Section,
    Switch,
    Vector,
    check_profile,
)


def _check_inertia(moments: tuple[float, float, float]) -> tuple[float, float, float]:
    if 2.0 * max(moments) > sum(moments) * (1.0 + 1e-9):
        raise ValueError("no rigid body has one moment of inertia above the sum of the other two. Check them")
    return moments


def _check_centre(centre: Vector) -> Vector:
    if centre[0] > 0.0:
        raise ValueError("this lies ahead of the nose. Body x points forward, so give a negative x")
    return centre


Centre = Annotated[Vector, AfterValidator(_check_centre)]
Inertia = Annotated[tuple[Positive, Positive, Positive], AfterValidator(_check_inertia)]


class Vehicle(Section):
    """The capsule at entry."""

    mass_kg: Positive
    """Mass."""
    mass_sigma: Relative = 0.0
    """Relative uncertainty of the mass."""
    ablated_fraction: Relative = 0.0
    """The share of that mass which the heat shield loses, in proportion to the share of the entry's kinetic
    energy that drag has taken."""
    ablated_sigma: Relative = 0.0
    """Its relative uncertainty."""
    reference_area_m2: Positive
    """The area that the coefficients refer to."""
    diameter_m: Positive
    """The length in moment coefficients and in the Knudsen number."""
    nose_radius_m: Positive | None = None
    """Without it there is no heat flux."""
    inertia_kg_m2: Inertia
    """Principal moments about body x, y and z."""
    centre_of_mass_m: Centre
    """From the nose, in body axes, so x is negative. A negative z trims the lift upward at zero bank."""
    centre_of_mass_sigma_m: NonNegative = 0.0
    """Uncertainty of its y and z."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not 0.1 < self.diameter_m / math.sqrt(4.0 * self.reference_area_m2 / math.pi) < 10.0:
            raise ValueError("diameter_m and reference_area_m2 are not of one capsule. Give them in m and m2")
        if math.hypot(*self.centre_of_mass_m[1:]) > self.diameter_m / 2.0:
            raise ValueError("centre_of_mass_m lies outside the capsule. Give it in m")
        return self

    @property
    def ablated_kg(self) -> float:
        return self.ablated_fraction * self.mass_kg


class AerodynamicSigma(Section):
    """Relative errors of the table."""

    axial_uniform: Relative = 0.0
    """C_A, the same in all regimes."""
    axial_hypersonic: Relative = 0.0
    """C_A above Mach 10, varying smoothly with Mach number."""
    axial_supersonic: Relative = 0.0
    """The same below Mach 5."""
    axial_rarefied: Relative = 0.0
    """C_A in free-molecular flow. It fades across the bridge."""
    normal: Relative = 0.0
    """C_N, varying smoothly with Mach number."""
    moment: Relative = 0.0
    """The static moment about the entry centre of mass, and the damping, varying smoothly with Mach."""
    log_mach_length: Annotated[Number, Field(ge=0.2)] = 0.7
    """Errors d apart in ln Mach correlate as exp(-d^2 / 2 L^2) with this L."""


class Aerodynamics(Section):
    """The capsule's coefficients."""

    table: str = "cone70"
    """`cone70` (Pathfinder's), `phoenix70`, or the path of a table."""
    axial_scale: Positive = 1.0
    """Multiplies the table's C_A, for the simulator and the reconstruction alike."""
    rarefied_bridge: Switch = True
    """Join a table that has no Knudsen column to free-molecular flow."""
    sigma: AerodynamicSigma = AerodynamicSigma()
    """Relative errors of the table, as one sigma."""


class Steering(Section):
    """Thrusters that hold a bank angle and damp the rates, from entry until a canopy is out."""

    speed_m_s: tuple[NonNegative, ...]
    """Planet-relative speeds of the schedule, rising."""
    bank_deg: tuple[Annotated[Number, Field(ge=-170, le=170)], ...]
    """Commanded bank at those speeds. A change of sign is a reversal, through lift up."""
    rate_limit_deg_s: Positive = 20.0
    """Fastest roll."""
    acceleration_limit_deg_s2: Positive = 5.0
    """The thrusters' authority about each axis."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        check_profile("speed_m_s", self.speed_m_s, bank_deg=self.bank_deg)
        return self


class Canopy(Section):
    """A parachute. It stays on through later segments until one releases it."""

    diameter_m: Positive
    """Nominal diameter."""
    drag_coefficient: Positive
    """C_D0, on the nominal area."""
    drag_sigma: Relative = 0.0
    """Relative uncertainty of C_D0."""
    mach: tuple[NonNegative, ...] = (0.0,)
    """Mach numbers of `drag_factor`, rising. The end values hold beyond them."""
    drag_factor: tuple[Positive, ...] = (1.0,)
    """Multiplies C_D0 at those Mach numbers."""
    delay_s: NonNegative = 0.0
    """From the segment's start to the start of inflation."""
    inflation_s: Positive
    """From the start of inflation to full inflation."""
    inflation_exponent: Annotated[Number, Field(ge=1, le=10)] = 2.0
    """Drag grows as this power of time during inflation."""
    distance_m: Positive = 25.0
    """From the centre of mass back to the canopy."""
    swinging_mass_kg: Positive = 30.0
    """Canopy and enclosed gas, which add to the inertia in pitch and yaw."""
    normal_slope: Annotated[NonNegative, Field(le=2)] = 0.4
    """Side force over drag, per radian of the canopy's angle of attack."""
    normal_slope_sigma: Relative = 0.0
    """Its relative uncertainty. It matters to a filter without gyros, which finds the swing from it."""
    swing_deg: Annotated[NonNegative, Field(le=30)] = 0.0
    """The rms angle at which the swing sustains itself. At 0 it dies out."""
    glide_deg: Annotated[NonNegative, Field(le=15)] = 0.0
    """The rms angle from the airflow at which the canopy trims, in a direction that wanders."""
    glide_s: Annotated[Number, Field(ge=1)] = 20.0
    """Its correlation time."""
    wrist_rate_deg_s: NonNegative = 0.0
    """The wrist mode, in which the capsule rocks against the riser: its rate at the first peak, half a period
    after full inflation. At 0 there is none."""
    wrist_hz: Annotated[Number, Field(ge=0.2, le=5)] = 2.0
    """Frequency of the wrist mode."""
    wrist_damping: Annotated[NonNegative, Field(le=0.3)] = 0.05
    """Its damping ratio."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        check_profile("mach", self.mach, drag_factor=self.drag_factor)
        if (angle := self.wrist_rate_deg_s / (math.tau * self.wrist_hz)) > 90.0:
            raise ValueError(
                f"the wrist mode would rock the capsule by {angle:.0f} degrees, which is over 90. "
                "Lower wrist_rate_deg_s, or raise wrist_hz"
            )
        return self

    @property
    def area(self) -> float:
        """The nominal area."""
        return math.pi * self.diameter_m**2 / 4.0

    def factor(self, mach: Array) -> Array:
        """`drag_factor` at each Mach number."""
        return np.asarray(np.interp(mach, self.mach, self.drag_factor))


class Engine(Section):
    """Thrust along the body's axis, for this segment only."""

    kind: Literal["retro", "gravity_turn", "boost"]
    """`retro` burns at full thrust, along -x. `gravity_turn` throttles and steers to a soft landing. `boost`
    burns at full thrust, along +x."""
    thrust_n: Positive
    """Full thrust."""
    exhaust_speed_m_s: Annotated[Number, Field(ge=100)] = 2100.0
    """Sets the propellant flow."""
    final_speed_m_s: Positive = 2.4
    """Touchdown speed of a gravity turn."""
    final_height_m: NonNegative = 30.0
    """Height at which a gravity turn reaches that speed."""


class Segment(Section):
    """A stretch of flight. It starts when any `start_` condition is met, and keeps what it does not set."""

    after: Name | None = None
    """The segment that it follows, or `entry`. Without it, segments fly in the order written."""
    start_time_s: NonNegative | None = None
    """Time from entry."""
    start_delay_s: NonNegative | None = None
    """Time from the start of the segment before."""
    start_dynamic_pressure_pa: Positive | None = None
    """Dynamic pressure has fallen to this, and is 20 % or more below its peak."""
    start_deceleration_m_s2: Positive | None = None
    """Axial deceleration has fallen to this, and dynamic pressure is 20 % or more below its peak."""
    start_mach: Positive | None = None
    """Mach number has fallen to this."""
    start_speed_m_s: Positive | None = None
    """Planet-relative speed has fallen to this."""
    start_height_m: Positive | None = None
    """Height above the terrain has fallen to this. A height that is never reached acts at the apogee."""
    mass_drop_kg: NonNegative = 0.0
    """Mass released at the start."""
    reference_area_m2: Positive | None = None
    """The body's new reference area."""
    inertia_kg_m2: Inertia | None = None
    """The body's new moments of inertia."""
    centre_of_mass_m: Centre | None = None
    """The new centre of mass, from the nose."""
    table: str | None = None
    """The body's new aerodynamic table."""
    drag_coefficient: NonNegative | None = None
    """In place of a table: drag alone, the same from every side."""
    kick_m_s: Number = 0.0
    """Velocity that a mortar or spring adds along body x."""
    kick_s: Positive = 0.12
    """Duration of the kick."""
    shock: NonNegative = 1.0
    """Multiplies the sensors' vibration and spikes at the start. 0 is a quiet change."""
    release_canopy: Switch = False
    """Let the parachute go."""
    canopy: Canopy | None = None
    """Deploy a parachute. It stays on through later segments until one releases it."""
    engine: Engine | None = None
    """Fire an engine, for this segment only."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        starts = [key for key in type(self).model_fields if key.startswith("start_")]
        if all(getattr(self, key) is None for key in starts):
            raise ValueError(f"nothing starts this segment. Give one of {', '.join(starts)}")
        if self.table is not None and self.drag_coefficient is not None:
            raise ValueError("give table or drag_coefficient, not both")
        return self

    def changes_nothing(self) -> bool:
        """Whether it only marks a time."""
        return all(key.startswith("start_") for key in self.model_dump(exclude_defaults=True))
