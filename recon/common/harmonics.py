"""The disturbing potential T of a gravity field and its gradient, in Pines's form, which holds at the poles.

    T / GM = (1 / r) sum over n, m of (R / r)^n A_nm(u) Re[(C_nm - i S_nm) (s + i t)^m]

(s, t, u) is the unit vector of the position, and A_nm = P_nm / cos(lat)^m is a polynomial in u. The gradient
is that with respect to s, t and u, less its radial part, plus the derivative with respect to r (Pines 1973).
"""

from recon.common.vectors import Vector, combine, dot, length, multiply
from scenarios.common.constants import Array
from scenarios.common.kernels import kernel
from scenarios.models.gravity import COSINE, FAR, NEAR, SINE


@kernel
def disturbing_potential(terms: Array, reference_radius: float, position: Vector) -> tuple[float, Vector]:
    """T / GM, and its gradient."""
    inverse = 1.0 / length(position)
    s, t, u = up = multiply(inverse, position)
    ratio, sectoral, power, power_before = reference_radius * inverse, 1.0, 1.0 + 0.0j, 0.0j
    total, radial, by_u, by_level = 0.0, 0.0, 0.0, 0.0j
    for m in range(len(terms)):
        if m:
            sectoral *= terms[m, m, NEAR] * ratio
            power, power_before = power * complex(s, t), power
        value, slope, value_before, slope_before = sectoral, 0.0, 0.0, 0.0
        plain, by_degree, sloped = 0.0j, 0.0j, 0.0j
        for n in range(m, len(terms)):
            if n > m:
                near, far = terms[m, n, NEAR] * ratio, terms[m, n, FAR] * ratio * ratio
                slope, slope_before = near * (u * slope + value) - far * slope_before, slope
                value, value_before = near * u * value - far * value_before, value
            cosine, sine = terms[m, n, COSINE], -terms[m, n, SINE]
            plain += complex(value * cosine, value * sine)
            by_degree += complex((n + 1) * value * cosine, (n + 1) * value * sine)
            sloped += complex(slope * cosine, slope * sine)
        total += (plain * power).real
        radial += (by_degree * power).real
        by_u += (sloped * power).real
        by_level += m * plain * power_before
    by_direction = by_level.real, -by_level.imag, by_u
    scale = inverse * inverse
    return inverse * total, combine(scale, by_direction, -scale * (radial + dot(by_direction, up)), up)
