"""Gravity beyond J2: the sum of a field's spherical harmonics, in spherical coordinates.

    T = (GM / r) sum over n, m of (R / r)^n P_nm(sin lat) (C_nm cos(m lon) + S_nm sin(m lon))
    g = dT/dr up + dT/dlat north / r + dT/dlon east / (r cos lat)

The degrees that the field omits are drawn: each coefficient is normal, with its degree's variance shared out
evenly. The sum changes over tens of kilometres, so the integrator evaluates it at knots a few kilometres
apart, and takes it as linear in time between them.
"""

import math
from typing import NamedTuple

import numpy as np

from scenarios.common.constants import Array
from scenarios.common.kernels import kernel
from scenarios.models.gravity import COSINE, FAR, NEAR, SINE, Harmonics, terms_of
from truthsim.common.draws import Draws
from truthsim.common.vectors import Vec, norm, plus, scaled, spun, store, vector_at

KNOT_DISTANCE, KNOT_TIME = 4e3, 2.0  # m and s: the most between knots
START, END, VALUE, SLOPE = 0, 1, 2, 5  # places in `Anomaly.line`


class Anomaly(NamedTuple):
    gm: float
    radius: float
    terms: Array
    line: Array  # the acceleration in inertial axes between two knots. The integrator keeps it current


def anomaly_of(harmonics: Harmonics, gm: float, radius: float, draws: Draws) -> Anomaly:
    coefficients, size = harmonics.coefficients, len(harmonics.omitted)
    if draws.active and harmonics.omitted.any():
        sigma = np.sqrt(harmonics.omitted / (2.0 * np.arange(size) + 1.0))[:, None] * np.tri(size)
        more = size - coefficients.shape[1]
        coefficients = np.pad(coefficients, ((0, 0), (0, more), (0, more)))
        coefficients += draws.noise("omitted_gravity", sigma, (2, size, size))
    return Anomaly(gm, radius, terms_of(coefficients), np.zeros(8))


@kernel
def harmonic_sum(anomaly: Anomaly, position: Vec) -> tuple[float, Vec]:
    """T and its gradient, in planet-fixed axes."""
    terms, radius = anomaly.terms, norm(position)
    sine, cosine = position[2] / radius, max(math.hypot(position[0], position[1]) / radius, 1e-12)
    longitude, ratio = math.atan2(position[1], position[0]), anomaly.radius / radius
    total, upward, northward, eastward = 0.0, 0.0, 0.0, 0.0
    sectoral = 1.0  # P_mm (R / r)^m
    for m in range(len(terms)):
        if m:
            sectoral *= terms[m, m, NEAR] * cosine * ratio
        value, slope, value_before, slope_before = sectoral, -m * sine / cosine * sectoral, 0.0, 0.0
        cos_m, sin_m = math.cos(m * longitude), math.sin(m * longitude)
        for n in range(m, len(terms)):
            if n > m:
                near, far = terms[m, n, NEAR] * ratio, terms[m, n, FAR] * ratio * ratio
                slope, slope_before = near * (sine * slope + cosine * value) - far * slope_before, slope
                value, value_before = near * sine * value - far * value_before, value
            wave = terms[m, n, COSINE] * cos_m + terms[m, n, SINE] * sin_m
            total += value * wave
            upward -= (n + 1) * value * wave
            northward += slope * wave
            eastward += m * value * (terms[m, n, SINE] * cos_m - terms[m, n, COSINE] * sin_m)
    local = upward * cosine - northward * sine, eastward / cosine, upward * sine + northward * cosine
    return anomaly.gm / radius * total, scaled(spun(local, longitude), anomaly.gm / radius**2)


@kernel
def anomalous_acceleration(anomaly: Anomaly, time: float) -> Vec:
    """In inertial axes, on the current line."""
    return plus(vector_at(anomaly.line, VALUE), vector_at(anomaly.line, SLOPE), time - anomaly.line[START])


@kernel
def inertial_sum(anomaly: Anomaly, rotation: float, time: float, position: Vec) -> tuple[float, Vec]:
    """`harmonic_sum` for a position in inertial axes."""
    potential, gradient = harmonic_sum(anomaly, spun(position, -rotation * time))
    return potential, spun(gradient, rotation * time)


@kernel
def lay_line(
    anomaly: Anomaly, rotation: float, time: float, sign: float, position: Vec, velocity: Vec, here: Vec
) -> None:
    """From the acceleration `here` to that at the next knot, which is ahead in time if `sign` is 1."""
    span = sign * min(KNOT_DISTANCE / max(norm(velocity), 1.0), KNOT_TIME)
    there = inertial_sum(anomaly, rotation, time + span, plus(position, velocity, span))[1]
    anomaly.line[START], anomaly.line[END] = time, time + span
    store(anomaly.line, VALUE, here)
    store(anomaly.line, SLOPE, scaled(plus(there, here, -1.0), 1.0 / span))
