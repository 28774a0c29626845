"""Numbers and tables as people read them, in a report or a terminal."""

import math
from dataclasses import dataclass

SHOWN_UNITS = {"1": "", "degree": "deg", "kg/m3": "kg/m³", "m/s2": "m/s²", "W/m2": "W/m²", "J/m2": "J/m²"}
TITLES = {
    "alpha": "angle of attack",
    "beta": "sideslip",
    "alpha_total": "total angle of attack",
    "mach": "Mach number",
    "knudsen": "Knudsen number",
    "reynolds": "Reynolds number",
    "flight_path": "flight-path angle",
    "quaternion": "attitude",
    "imu_clock": "IMU clock",
    "imu_noise": "IMU noise",
}
MISSING = "\N{EN DASH}"


@dataclass(frozen=True)
class Table:
    """The first `labels` columns hold words, and the rest numbers."""

    caption: str
    header: list[str]
    rows: list[list[str]]
    labels: int = 1


def title(name: str) -> str:
    return TITLES.get(name, name.replace("_", " "))


def number(value: float, digits: int = 3) -> str:
    """With `digits` significant figures, and no exponent at everyday sizes."""
    if not math.isfinite(value):
        return MISSING if math.isnan(value) else f"{value:g}"
    if value == 0.0 or not 1e-4 <= abs(value) < 1e7:
        return f"{value:.{digits}g}"
    return f"{value:.{max(digits - 1 - math.floor(math.log10(abs(value))), 0)}f}"


def amount(value: float, unit: str, *, signed: bool = False) -> str:
    """A number with its unit. Long lengths are in km."""
    if unit == "m" and abs(value) >= 1e3:
        value, unit = value / 1e3, "km"
    text = ("+" if signed and value > 0.0 else "") + number(value)
    return text if text == MISSING else f"{text} {SHOWN_UNITS.get(unit, unit)}".strip()


def plus_minus(value: float, sigma: float) -> str:
    """To the sigma's second figure, but with no more than six figures of the value."""
    value, sigma = float(value), float(sigma)
    if not math.isfinite(value) or not 0.0 < sigma < math.inf:
        return f"{value:.6g}" if math.isfinite(value) else MISSING
    if (exponent := math.floor(math.log10(max(abs(value), sigma)))) < -3:
        return f"({plus_minus(value / 10.0**exponent, sigma / 10.0**exponent)})e{exponent}"
    places = max(1 - math.floor(math.log10(max(sigma, 1e-5 * abs(value)))), 0)
    return f"{value:z.{places}f} ± {sigma:.{places}f}"


def between(value: float, low: float, high: float) -> str:
    """A value and its confidence interval, all to the value's last figure."""
    if not (math.isfinite(value) and math.isfinite(low) and math.isfinite(high)):
        return number(value)
    size = max(abs(value), 0.5 * min(value - low, high - value))
    if not 1e-4 <= size < 1e7:
        return f"{value:.3g} ({low:.3g} to {high:.3g})"
    places = max(2 - math.floor(math.log10(size)), 0)
    return f"{value:z.{places}f} ({low:z.{places}f} to {high:z.{places}f})"


def listed(items: list[str]) -> str:
    return " and ".join([", ".join(items[:-1]), items[-1]] if len(items) > 1 else items)


def first_few(items: list[str], most: int) -> str:
    return listed(items if len(items) <= most + 1 else [*items[:most], f"{len(items) - most} more"])


def with_unit(words: str, unit: str) -> str:
    return words + (f" [{shown}]" if (shown := SHOWN_UNITS.get(unit, unit)) else "")
