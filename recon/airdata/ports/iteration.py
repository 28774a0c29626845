"""The pressure method's global iteration (Karlgaard III.C.2, 3 and 5).

Each pass solves the port pressures for the flow state (`model`), integrates the resulting density for the
static pressure and so the Mach number (`atmosphere`), and fits the ports' errors to the residuals
(`calibration`). The next pass uses that Mach number as a pseudo-measurement. The passes end when the dynamic
pressure converges.
"""

from dataclasses import dataclass, replace

import numpy as np

from recon.airdata.flow import Angles
from recon.airdata.ports.atmosphere import Atmosphere
from recon.airdata.ports.calibration import Calibration, calibrated, uncalibrated
from recon.airdata.ports.errors import PortErrors
from recon.airdata.ports.health import first_guess
from recon.airdata.ports.model import DYNAMIC, MachAid, PortFit, PortModel, fit_ports
from recon.common.uncertain import Uncertain
from recon.conditioning.ports import ConditionedPorts
from scenarios.common.constants import Array

FIRST_SIGMA = 0.3  # assumed: the relative sigma of p_s in the first pass
# Assumed in later passes: the relative sigma of the hydrostatic pressure at its top, and its least value.
# They weight the Mach pseudo-measurement. Its errors reach the state as modes, in `solution`.
TOP_SIGMA, STATIC_FLOOR = 0.2, 0.003
TOLERANCE, MOST_PASSES = 2e-5, 25


@dataclass(frozen=True)
class PortData:
    """The smoothed pressures, a column for each port that `model` uses, and their flight."""

    ports: ConditionedPorts
    model: PortModel
    atmosphere: Atmosphere
    pressure: Array
    variance: Array
    noise_density: Array  # spectral

    @property
    def errors(self) -> PortErrors:
        used, time = self.model.ports, self.atmosphere.flow.time
        return PortErrors(self.ports.sheet, used, self.ports.zero_sigma[used], time, self.model.heat_ratio)

    @property
    def inertial_angles(self) -> Angles:
        assert self.atmosphere.flow.angles is not None  # the method's needs are checked before it runs
        return self.atmosphere.flow.angles

    @property
    def first_static_ratio(self) -> Array:
        """p_s / q before the temperature is known."""
        sound_speed = self.atmosphere.scenario.planet.sound_speed_m_s
        return 2.0 / self.model.heat_ratio * (sound_speed / self.atmosphere.flow.airspeed.value) ** 2

    def without(self, dropped: list[int]) -> "PortData":
        keep = ~np.isin(self.model.ports, dropped)
        columns = (values[:, keep] for values in (self.pressure, self.variance, self.noise_density))
        return PortData(
            self.ports, replace(self.model, ports=self.model.ports[keep]), self.atmosphere, *columns
        )


@dataclass(frozen=True)
class Passes:
    first: PortFit
    last: PortFit
    calibration: Calibration
    change: Array  # relative, of the dynamic pressure in the last pass


def iterate(
    data: PortData, sigmas: dict[str, float], noise_factor: float = 1.0, most_passes: int = MOST_PASSES
) -> Passes:
    """Solve with these prior `sigmas` of the error sources, and this factor on the noise's variance."""
    atmosphere, pressure, static_ratio = data.atmosphere, data.pressure, data.first_static_ratio
    state = first_guess(data.model, data.inertial_angles, static_ratio, pressure)
    sigma = np.full(len(static_ratio), FIRST_SIGMA)
    calibration, fits = uncalibrated(data.errors, sigmas, pressure, state[:, DYNAMIC], static_ratio), []
    airspeed_sigma = atmosphere.flow.airspeed.sigma / atmosphere.flow.airspeed.value
    variance, noise_density = noise_factor * data.variance, noise_factor * data.noise_density
    aided, model = atmosphere.scenario.reconstruction.mach_aiding, data.model
    while True:
        aid_variance = (
            (sigma * static_ratio * state[:, DYNAMIC]) ** 2 if aided else np.full(len(sigma), np.inf)
        )
        aid = MachAid(static_ratio, aid_variance)
        fits.append(fit := fit_ports(model, state, pressure - calibration.correction, variance, aid))
        change, state = np.abs(fit.state[:, DYNAMIC] / state[:, DYNAMIC] - 1.0), fit.state
        if len(fits) == most_passes or (len(fits) > 2 and np.quantile(change, 0.9) < TOLERANCE):
            return Passes(fits[0], fit, calibration, change)
        air = atmosphere(Uncertain(state[:, DYNAMIC]))
        heat_ratio = atmosphere.scenario.planet.heat_ratio(
            air.temperature.value, atmosphere.flow.altitude.value
        )
        static, model = air.pressure.value, replace(model, heat_ratio=heat_ratio)
        # The weight of the pseudo-measurement: the top boundary's error fades downward, and the wind's grows.
        static_ratio = static / state[:, DYNAMIC]
        sigma = np.sqrt((TOP_SIGMA * static[0] / static) ** 2 + airspeed_sigma**2 + STATIC_FLOOR**2)
        if len(fits) > 1:
            calibration = calibrated(calibration, fit, pressure, noise_density)
