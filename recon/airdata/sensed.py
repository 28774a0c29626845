"""The specific force and the angular motion at the times of an estimate, smoothed, with their errors.

The variance of the axial deceleration is the sum of the smoothed sensor noise, the systematic errors of the
data sheet, and these terms:

    (r |h'| T a)^2           structure of the atmosphere that the window smooths away
    (omega^2 theta l)^2      the lever arm's w' x l, where no gyro measures it
    (a_2T - a_T)^2           at abrupt events, the change when the window is doubled

a is the deceleration, T the window's half-width, h' the rate of descent and r `roughness_per_km`. omega and
theta are the frequency and the angle of the pitch oscillation, and l is the lateral lever arm. Below the
parachute, the canopy's pendulum motion and the error of any bridge take the place of the first two terms.
"""

import math

import numpy as np
from scipy.ndimage import maximum_filter1d

from recon.airdata.flow import Flow
from recon.common.capsule import Capsule
from recon.common.timeline import parachute_name
from recon.common.uncertain import Uncertain, constant_error
from recon.conditioning.imu.conditioned import ConditionedImu
from recon.conditioning.imu.errors import force_with_errors
from recon.conditioning.signals.smoothing import best_half_width, local_fit, noise_modes, noisy_fit, smoothed
from scenarios import Scenario
from scenarios.common.constants import Array

DESCENT_HALF_WIDTH = 0.15  # s: follows the inflation
ABRUPT_HALF_WIDTH, ABRUPT_SIGMAS = 1.0, 4.0  # s, and how far a step in the entry must stand out
OSCILLATION_PHASE, WIDEST_LATERAL = 1.5, 1.5  # rad of pitch oscillation in a half-width; its limit in s


def _systematic(imu: ConditionedImu, time: Array, value: Array, axis: int) -> Uncertain:
    """The data sheet's systematic errors of one axis, as a zero-mean error."""
    force = imu.force.between(imu.force.mean, time - 0.25, time + 0.25) / 0.5
    force[:, axis] = value
    return force_with_errors(imu, time, force)[:, axis] - value


def _unmeasured_oscillation(imu: ConditionedImu, capsule: Capsule, time: Array, deceleration: Array) -> Array:
    """The lever arm's w' x l, which stays in the axial measurement wherever no gyro measures w'.

    Sparse rows scatter by it anyway, and their sigma is taken from that scatter.
    """
    if imu.sparse or not capsule.scenario.is_entry:
        return np.zeros(len(time))
    lost = imu.rate.guessed[imu.rate.row(time)].any(axis=1) if imu.rate and imu.follows_swing else True
    angle = math.radians(capsule.scenario.reconstruction.assumed_alpha_deg) / 2.0**0.5  # about each axis
    arm = math.hypot(*imu.sheet.accelerometer.lever_arms[0, 1:])
    return np.asarray(lost * capsule.pitch_frequency(deceleration) ** 2 * angle * arm)


def _canopy_swing(imu: ConditionedImu, scenario: Scenario, deceleration: Array) -> Array:
    """What the pendulum under a canopy adds through the lever arm, if no gyro measures it."""
    canopy = next((segment.canopy for segment in scenario.sequence().values() if segment.canopy), None)
    if canopy is None or imu.follows_swing:
        return np.zeros(len(deceleration))
    vehicle, (x, y, z) = scenario.known_vehicle, imu.sheet.accelerometer.lever_arms[0]
    stiffness = vehicle.mass_kg * np.abs(deceleration) * canopy.normal_slope * canopy.distance_m
    inertia = vehicle.inertia_kg_m2[1] + canopy.swinging_mass_kg * canopy.distance_m**2
    swing = math.radians(canopy.swing_deg)
    return np.asarray(stiffness / inertia * swing * math.hypot(swing * x, y / 2.0**0.5, z / 2.0**0.5))


def _releases_in_entry(scenario: Scenario) -> bool:
    return next(iter(scenario.sequence()), None) not in (None, parachute_name(scenario))


def axial_deceleration(imu: ConditionedImu, capsule: Capsule, flow: Flow) -> Uncertain:
    """The deceleration along body -x. No smoothing window reaches from the entry into the mortar's kick."""
    force, time, entry = imu.force, flow.time, (flow.time <= imu.entry_end) & capsule.scenario.is_entry
    sink = np.abs(np.gradient(flow.altitude.value, time))
    loss_rate = 1e-3 * capsule.scenario.reconstruction.roughness_per_km * sink
    half_width = np.full(len(time), DESCENT_HALF_WIDTH)
    half_width[entry] = best_half_width(force, 0, time[entry], imu.entry_end, loss_rate[entry])
    end = np.where(entry, imu.entry_end, np.inf)
    value, variance = noisy_fit(force, 0, time, end, half_width)
    smooth_loss = np.hypot(loss_rate * half_width * value, _unmeasured_oscillation(imu, capsule, time, value))

    # Releases, kicks, inflation and engines are abrupt. Doubling the window changes the fit there.
    watched = ~entry | (_releases_in_entry(capsule.scenario) & (half_width < ABRUPT_HALF_WIDTH))
    step = np.zeros(len(time))
    step[watched] = np.abs(
        local_fit(force, 0, time[watched], end[watched], 2.0 * half_width[watched])[0] - value[watched]
    )
    step[entry & (step**2 < ABRUPT_SIGMAS**2 * (variance + smooth_loss**2))] = 0.0
    near = np.where(entry, maximum_filter1d(step * entry, 3), maximum_filter1d(step, 3))
    in_descent = np.hypot(force.guessed[force.row(time), 0], _canopy_swing(imu, capsule.scenario, value))
    variance += near**2 + np.where(entry, smooth_loss, in_descent) ** 2
    noise = noise_modes(force, 0, time, half_width, variance, "accelerometer noise, x")
    return -(noise + value + _systematic(imu, time, value, 0))


def oscillation_half_width(capsule: Capsule, deceleration: Array) -> Array:
    """A window short enough to follow the pitch oscillation."""
    return np.asarray(
        OSCILLATION_PHASE
        / np.maximum(capsule.pitch_frequency(deceleration), OSCILLATION_PHASE / WIDEST_LATERAL)
    )


def lateral_force(
    imu: ConditionedImu, capsule: Capsule, time: Array, deceleration: Array
) -> tuple[Uncertain, Uncertain]:
    """Along body y and z during the entry."""
    half_width = oscillation_half_width(capsule, deceleration)
    end = np.full(len(time), imu.entry_end)
    guessed = imu.force.guessed[imu.force.row(time)]  # the oscillation under a bridge does not average out
    y, z = (
        smoothed(imu.force, n, time, end, half_width, guessed[:, n], f"accelerometer noise, {'xyz'[n]}")
        for n in (1, 2)
    )
    return y + _systematic(imu, time, y.value, 1), z + _systematic(imu, time, z.value, 2)


def angular_motion(
    imu: ConditionedImu, capsule: Capsule, time: Array, deceleration: Array
) -> tuple[Array, list[Uncertain]]:
    """Body rates, and the angular acceleration about each axis from their difference across half a window."""
    assert imu.rate is not None
    half_width, end = oscillation_half_width(capsule, deceleration), np.full(len(time), imu.entry_end)
    early, late = time - 0.25 * half_width, np.minimum(time + 0.25 * half_width, end)
    rates, accelerations = [], []
    for axis in range(3):
        before, after = (
            smoothed(imu.rate, axis, when, end, half_width, 0.0, "gyro noise") for when in (early, late)
        )
        noise = constant_error(f"gyro noise, {'xyz'[axis]}", np.hypot(before.sigma, after.sigma))
        rates.append(0.5 * (before.value + after.value))
        accelerations.append((noise + (after.value - before.value)) / (late - early))
    return np.column_stack(rates), accelerations
