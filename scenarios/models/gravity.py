"""The coefficients of a gravity field, from a PDS SHADR table, and the degree variances of what it omits.

    V = (GM / r) sum over n, m of (R / r)^n P_nm(sin lat) (C_nm cos(m lon) + S_nm sin(m lon))

P_nm is fully normalised, as in geodesy, with no Condon-Shortley phase. The degree variance of n is the sum of
C_nm^2 + S_nm^2 over m. This module holds data only: the simulator and the reconstruction each sum the series.
"""

import math
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.special import gammaln

from scenarios.common.constants import Array
from scenarios.common.errors import InputError
from scenarios.common.limits import GRAVITY_BYTES
from scenarios.common.text import read_text, stamp
from scenarios.config.schema.world import MOST_DEGREE, Planet
from scenarios.tables.delimited import number_in

GMM3 = Path(__file__).parents[1] / "data" / "gmm3.tab"
SAME_GM = 1e-6  # relative: published fields of one planet agree to a tenth of this
OMITTED_SPAN = 120  # how many degrees above those in use count as an error source
LARGEST = 0.1  # of a normalised coefficient: Saturn's C20 is 0.007
COSINE, SINE, NEAR, FAR = range(4)  # the columns of `terms_of`


@dataclass(frozen=True)
class Harmonics:
    """About the scenario's reference radius."""

    j2: float
    coefficients: Array  # [C or S, n, m], without the central term and without J2
    omitted: Array  # the degree variance of each n, which is zero for those in use


class Shadr(NamedTuple):
    radius: float
    gm: float
    coefficients: Array


def _numbers(path: Path, number: int, line: str, count: int, expected: str) -> list[float]:
    cells = line.replace(",", " ").split()
    if len(cells) < count:
        raise InputError(f"{path} line {number}: expected {expected}. Give a whole PDS SHADR table.")
    return [number_in(cell, f"{path} line {number}") for cell in cells[:count]]


def _normalised(coefficients: Array) -> Array:
    n, m = np.indices(coefficients.shape[1:])
    log_factor = gammaln(n + m + 1) - gammaln(np.maximum(n - m, 0) + 1) - np.log((2 * n + 1) * (1 + (m > 0)))
    return np.asarray(coefficients * np.exp(np.minimum(0.5 * log_factor, 700.0)))


@lru_cache(4)
def _read(path: Path, _stamp: object) -> Shadr:
    lines = enumerate(read_text(path, GRAVITY_BYTES).split("\n"), 1)
    rows = [(number, line) for number, line in lines if line.strip() and not line.startswith("#")]
    header = "the radius in km, GM in km3/s2, its sigma, the degree, the order and the normalisation"
    radius, gm, _, degree, order, state = _numbers(path, *(rows[0] if rows else (1, "")), 6, header)
    if not (degree.is_integer() and 2 <= degree <= MOST_DEGREE and state in (0, 1) and min(radius, gm) > 0.0):
        raise InputError(
            f"{path} line {rows[0][0]}: expected {header}, with a degree from 2 to {MOST_DEGREE} and a "
            "normalisation of 0 or 1."
        )
    coefficients = np.full((2, int(degree) + 1, int(degree) + 1), np.nan)
    for number, line in rows[1:]:
        n, m, cosine, sine = _numbers(path, number, line, 4, "the degree, the order, C and S")
        if not (n.is_integer() and m.is_integer() and 0 <= m <= n <= degree):
            raise InputError(f"{path} line {number}: a field of degree {degree:g} has no term {n:g}, {m:g}.")
        if not math.isnan(coefficients[0, int(n), int(m)]):
            raise InputError(f"{path} line {number}: the term {n:g}, {m:g} is given twice. Remove one.")
        coefficients[:, int(n), int(m)] = cosine, sine
    degrees, orders = np.indices(coefficients.shape[1:])
    needed = (degrees >= 2) & (orders <= np.minimum(degrees, order))
    for n, m in np.argwhere(needed & np.isnan(coefficients[0]))[:1]:
        raise InputError(f"{path}: it lacks the term {n}, {m}, so it is likely cut off. Copy it again.")
    if len({len(line.replace(",", " ").split()) for _, line in rows[1:][-2:]}) > 1:
        raise InputError(f"{path} line {rows[-1][0]}: the last row is cut off. Copy the file again.")
    coefficients = np.nan_to_num(coefficients)
    coefficients[:, 0] = coefficients[1, :, 0] = 0.0
    coefficients = coefficients if state else _normalised(coefficients)
    for _, n, m in np.argwhere(np.abs(coefficients) > LARGEST)[:1]:
        raise InputError(f"{path}: the term {n}, {m} is above {LARGEST:g}. Check its exponent.")
    in_metres = radius > 1e5  # as some of the archive's tables are
    return Shadr(radius * (1.0 if in_metres else 1e3), gm * (1.0 if in_metres else 1e9), coefficients)


def _whole_field(planet: Planet) -> Array:
    reference = 1e3 * planet.reference_radius_km
    if planet.gravity_field is None:
        coefficients = np.zeros((2, 3, 3))
        coefficients[0, 2, 0] = -planet.j2 / math.sqrt(5.0)
        return coefficients
    path = GMM3 if planet.gravity_field == "gmm3" else Path(planet.gravity_field)
    radius, gm, coefficients = _read(path, stamp(path))
    if path != GMM3 and (abs(gm / planet.gm_m3_s2 - 1.0) > SAME_GM or abs(radius / reference - 1.0) > 0.1):
        raise InputError(
            f"{path}: its GM is {gm:.10g} m3/s2 and its radius {radius / 1e3:g} km, and the scenario's are "
            f"{planet.gm_m3_s2:.10g} and {reference / 1e3:g}. Give the field's as planet.gm_m3_s2 and "
            "planet.reference_radius_km."
        )
    return np.asarray(coefficients * (radius / reference) ** np.arange(coefficients.shape[1])[:, None])


def harmonics_of(planet: Planet) -> Harmonics:
    """The omitted degree variances are the field's own as far as it goes, and `omitted_kaula`'s beyond."""
    whole = _whole_field(planet)
    has = whole.shape[1] - 1
    used = min(planet.gravity_degree or has, has)
    degree = np.arange(min(max([has, *planet.omitted_degree]), used + OMITTED_SPAN) + 1)
    omitted = np.zeros(len(degree))
    if planet.omitted_degree:
        rms = np.interp(degree, planet.omitted_degree, planet.omitted_kaula) / np.maximum(degree, 1) ** 2
        omitted = (2 * degree + 1) * rms**2
    omitted[: has + 1] = np.sum(whole**2, axis=(0, 2))[: len(degree)]
    omitted[: used + 1] = 0.0
    coefficients = whole[:, : used + 1, : used + 1].copy()
    coefficients[0, 2, 0] = 0.0
    j2 = planet.j2 if planet.gravity_field is None else -math.sqrt(5.0) * float(whole[0, 2, 0])
    return Harmonics(j2, coefficients, omitted)


@lru_cache(4)
def _recursion(size: int) -> Array:
    m, n = np.indices((size, size), dtype=float)
    with np.errstate(divide="ignore", invalid="ignore"):
        near = np.sqrt((4.0 * n**2 - 1.0) / (n**2 - m**2))
        far = near * np.sqrt(((n - 1.0) ** 2 - m**2) / (4.0 * (n - 1.0) ** 2 - 1.0))
        sectoral = np.sqrt((2.0 * m + 1.0) / (2.0 * m) * (1.0 + (m == 1)))
    near = np.where(n > m, near, np.where((n == m) & (m > 0), sectoral, 1.0))
    return np.stack([near, np.where(n > m + 1, far, 0.0)], axis=-1)


def terms_of(coefficients: Array) -> Array:
    """`[m, n, column]`: C, S, and the two constants of Legendre's recursion. Empty if all terms are zero.

    P_nm = NEAR sin(lat) P_n-1,m - FAR P_n-2,m                P_mm = NEAR cos(lat) P_m-1,m-1
    """
    if not coefficients.any():
        return np.zeros((0, 0, 4))
    return np.ascontiguousarray(np.concatenate([coefficients.T, _recursion(coefficients.shape[1])], axis=-1))
