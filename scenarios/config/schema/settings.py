"""How the simulator and the reconstruction are run."""

from typing import Annotated, Any, Literal, get_args

import numpy as np
from pydantic import Field, create_model

from scenarios.common.constants import Array, Mask
from scenarios.config.schema.base import Name, NonNegative, Number, Positive, Relative, Section, Spans, Switch
from scenarios.config.schema.sensors import SHEETS
from scenarios.config.schema.sheet import ParameterGroup

Dispersion = Literal["entry", "vehicle", "aerodynamics", "atmosphere", "wind", "terrain"]
LONGEST_FLIGHT = 50_000.0  # s
Role = Literal["estimated", "considered", "ignored"]


class Simulation(Section):
    """Settings of `truthsim`. `recon` reads none of them."""

    disperse: tuple[Dispersion, ...] = get_args(Dispersion)
    """What the seed perturbs, besides the sensors. `[]` is the nominal flight. `terrain` includes the gravity
    that the field omits."""
    trajectory: str | None = None
    """The path of a table of your own trajectory, which the sensors then record in place of a simulated
    one."""
    trajectory_frame: Literal["planet", "inertial"] = "planet"
    """Its axes. The inertial ones are the planet's at `entry.time_s`."""
    axial_scale: Positive = 1.0
    """Multiplies the true C_A, and leaves the table that `recon` uses as it is."""
    start_s: Annotated[Number, Field(ge=-600, le=0)] = -60.0
    """Time from entry at which the record begins. Until 0 s, a flight that is no entry is carried
    steadily."""
    max_duration_s: Annotated[Positive, Field(le=LONGEST_FLIGHT)] = 1500.0
    """A flight that is not on the ground this long after entry has failed."""
    step_s: Annotated[Number, Field(ge=0.001, le=0.1)] = 0.01
    """The integrator's step."""
    output_hz: Annotated[Number, Field(ge=1, le=1000)] = 40.0
    """Rate of the truth's time axis."""


# The groups that belong to no one sensor. Each data sheet declares its own.
MODEL_GROUPS = (
    ParameterGroup("clocks", "The offset and the rate of each sensor's clock."),
    ParameterGroup("forecast", "The errors of the atmosphere from which a barometer gives heights."),
    ParameterGroup("gravity", "The gravity that the field omits."),
    ParameterGroup("terrain", "Elevation, hills and roughness."),
    ParameterGroup("wind", "Steady wind, shear, gusts and jets. Needs ports, or a flight without gyros."),
    ParameterGroup("lift", "Without gyros: trim lift, the canopy's swing, and the drag that they hide."),
    ParameterGroup(
        "density", "With ports: the density's departure from what the axial force and the table give."
    ),
)
# Stored scenarios end with these keys in this order, and saving one again must give the same text.
LAST_GROUPS = ("terrain", "doppler_bias", "wind", "lift", "density", "port_errors")


def _role_keys() -> Any:
    meanings = dict(
        group for groups in (*(sheet.PARAMETER_GROUPS for sheet in SHEETS), MODEL_GROUPS) for group in groups
    )
    keys = [*(key for key in meanings if key not in LAST_GROUPS), *LAST_GROUPS]
    fields: dict[str, Any] = {key: (Role, Field("estimated", description=meanings[key])) for key in keys}
    return create_model("RoleKeys", __base__=Section, **fields)


class Roles(_role_keys()):  # type: ignore[misc]
    """What the filters and `batch` do with each kind of parameter. A `considered` one is not adjusted, but
    its uncertainty counts in every sigma. An `ignored` one is taken to be exactly as the scenario has it."""


class ForecastSigma(Section):
    """The errors of the forecast, from which a barometer gives heights. The defaults are assumed, for the
    day's own weather analysis."""

    pressure: Relative = 0.003
    """Relative, and the same at all heights."""
    temperature_k: NonNegative = 1.0
    """The part that is the same at all heights."""
    structure_k: NonNegative = 1.0
    """The part that changes with height."""
    length_km: Annotated[Number, Field(ge=0.1)] = 2.0
    """The height over which it does."""


class Withheld(Section):
    """Measurements that are predicted and not used. Times are on the record's clock."""

    spans: Spans = ()
    """Each from its first time up to its second."""
    every_s: Positive | None = None
    """Repeats the spans to the end of the record."""

    def holds(self, time: Array) -> Mask:
        held = np.zeros(len(time), dtype=bool)
        for start, end in self.spans:
            held |= (time >= start) & ((time - start) % (self.every_s or np.inf) < end - start)
        return held


class Reconstruction(Section):
    """Settings of `recon`."""

    imu: Name | None = None
    """The IMU to use. Without it the filters and `batch` combine all, and other methods take the first."""
    entry_state: Literal["record", "scenario"] = "record"
    """Whose entry state to use when the record holds one."""
    forecast: str | None = None
    """`us1976`, `hasi`, or the path of a table of the atmosphere, as for `atmosphere.table`. Its winds
    replace the mean of `[wind]`, and its pressures give a barometer's heights. Of several profiles, the mean
    is taken."""
    forecast_sigma: ForecastSigma = ForecastSigma()
    """A file that names a forecast inherits none of these."""
    withhold: dict[Name, Withheld] = Field(default_factory=dict)
    """By aiding sensor. The estimate's predictions of these measurements are scored against their sigmas."""
    output_hz: Annotated[Number, Field(ge=4, le=100)] = 10.0
    """Rate of the estimate's time axis."""
    late_output_hz: Annotated[Number, Field(ge=0.2, le=100)] | None = None
    """Its rate from ten minutes after the entry, for a long descent. The filters' steps then follow it."""
    longest_flight_s: Annotated[Positive, Field(le=LONGEST_FLIGHT)] = 7200.0
    """Rows that come later than this after the entry are not read."""
    profile_step_m: Annotated[Number, Field(ge=10)] = 250.0
    """Spacing of the altitudes in `profile.csv`."""
    zero_offset: Switch = True
    """Calibrate the accelerometers' bias on the data above `vacuum_altitude_km`."""
    vacuum_altitude_km: Positive = 180.0
    """Drag above this altitude is taken as zero."""
    vacuum_scale_height_km: Positive = 12.0
    """The density's scale height there, roughly."""
    assumed_alpha_deg: Annotated[NonNegative, Field(le=45)] = 2.0
    """Rms total angle of attack, where the method or the record gives none. The trim is used if larger."""
    assumed_alpha_sigma_deg: Annotated[NonNegative, Field(le=20)] = 1.0
    """Its uncertainty."""
    anchor: Literal["top", "surface"] = "top"
    """Where the hydrostatic integral starts. `surface` needs a surface pressure in the record."""
    layers: Literal["level", "spherical"] = "level"
    """`level` atmospheric layers follow the geopotential. `spherical` counts only the fall in radius, as the
    papers and NASA's archived profiles do, and keeps the difference in the sigma."""
    top_fit_km: Annotated[Number, Field(ge=1)] = 10.0
    """Depth of the layer whose density scale height gives the pressure at the top."""
    top_lapse_sigma_k_km: NonNegative = 2.0
    """Unknown temperature gradient in that layer, which sets the top pressure's sigma. The default is the rms
    of both Viking profiles over 8 km layers from 88 to 120 km, rounded up."""
    surface_layer_sigma_k: NonNegative = 8.0
    """Uncertainty of the mean temperature between the parachute and the ground."""
    descent_atmosphere: Literal["exponential", "isothermal"] = "exponential"
    """Which extrapolation below the parachute goes on the time axis and into `profile.csv`."""
    descent_lapse_sigma_k_km: NonNegative = 2.0
    """Rms temperature gradient below the parachute, which sets the sigmas of both extrapolations."""
    modelled_descent: Literal["off", "auto", "always"] = "off"
    """Go on to the ground with the scenario's segments, where the record ends early or is too sparse. `auto`
    does so only if the record holds a landing fix or the time of touchdown."""
    ground_pressure_pa: tuple[Positive, Positive] = (300.0, 1500.0)
    """The least and the most that is plausible. A profile that points outside it draws a warning, and one ten
    times outside is refused. It changes no estimate. The default is assumed, to span Mars's landing sites."""
    mach_aiding: Switch = True
    """For `pressure`: use the IMU's Mach number as a measurement. `false` solves from the ports alone."""
    roughness_per_km: Relative = 0.002
    """Relative density structure that is lost for each km that is bridged or smoothed over."""
    gate_sigma: Annotated[Number, Field(ge=2)] = 5.0
    """The filters and `batch` reject a measurement whose residual exceeds this many sigmas."""
    repair: Switch = True
    """Let the record correct the scenario: widen what the data refute, or leave it out, and report that.
    With `false`, a contradiction makes the estimate suspect."""
    batch_form: Literal["plain", "weighted", "sequential"] = "sequential"
    """For `batch`: unit weights, weights from the data sheets, or those weights and the prior."""
    covariance_hz: Annotated[NonNegative, Field(le=100)] = 0.0
    """Rate at which the filters' whole state and covariance are kept in the estimate. At 0 they are not."""
    parameters: Roles = Roles()
    """Whether each kind of parameter is estimated, considered or ignored."""
