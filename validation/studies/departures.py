"""The ways in which a flight may depart from its scenario, each as the keys that put it into the truth."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from scenarios import Scenario
from scenarios.config.schema.sensors import Imu, PressurePorts, Radar

Keys = dict[str, Any]
STRIKE = 70.0  # s from entry at which a bias steps: about the peak deceleration
SLOPE_PER_METRE = 0.004  # degrees: a plateau 500 m above the site has a slope of 2


@dataclass(frozen=True)
class Departure:
    name: str
    size: float  # at a scale of 1; assumed
    unit: str
    keys: Callable[[float], Keys]


def _fault(**keys: Any) -> Keys:
    return {f"faults.stress.{key}": value for key, value in keys.items()}


def _of_the_imu(scenario: Scenario, name: str, sheet: Imu) -> Iterator[Departure]:
    def step(channel: str, size: float) -> Keys:
        return _fault(sensor=name, kind="bias_step", channel=channel, start_s=STRIKE, size=size)

    yield Departure("imu_clock", 100.0, "ppm", lambda x: _fault(sensor=name, kind="clock", rate=1e-6 * x))
    yield Departure(
        "imu_noise", 10.0, "times more", lambda x: _fault(sensor=name, kind="noise", factor=1.0 + x)
    )
    yield Departure("accelerometer_step", 0.01, "m/s2", lambda x: step("accel_x", x))
    if sheet.gyro:
        yield Departure("entry_attitude", 1.0, "degree", lambda x: _fault(kind="entry_attitude", angle_deg=x))
        yield Departure("gyro_step", 10.0, "degree/h", lambda x: step("gyro_y", math.radians(x) / 3600.0))
    canopies = [key for key, segment in scenario.sequence().items() if segment.canopy]
    if sheet.gyro and sheet.gyro.range_deg_s and canopies:
        latch = {
            "sensor": name,
            "kind": "latched",
            "channel": "gyro_z",
            "from_segment": canopies[0],
            "start_s": 2.0,
        }
        yield Departure("gyro_latch", 1.0, "s", lambda x: _fault(**latch, duration_s=x))


def _of_the_radar(name: str, sheet: Radar) -> Iterator[Departure]:
    key = f"sensors.{name}"
    lock = {"sensor": name, "kind": "false_lock", "distance_m": 0.15 * sheet.lock_height_m, "speed_m_s": 15.0}
    yield Departure("false_lock", 3.0, "s", lambda x: _fault(**lock, duration_s=x))
    yield Departure("radar_clock", 0.1, "s", lambda x: _fault(sensor=name, kind="clock", offset_s=x))
    yield Departure(
        "radar_noise", 3.0, "times more", lambda x: _fault(sensor=name, kind="noise", factor=1.0 + x)
    )
    if sheet.beams:
        wider = _wider(key, "misalignment_rad", sheet.misalignment_rad, math.radians(1.0))
        yield Departure("radar_alignment", 1.0, "degree", wider)
    else:
        yield Departure(
            "radar_beam", 3.0, "degree", lambda x: {f"{key}.beams": [[1.0, math.tan(math.radians(x)), 0.0]]}
        )
    yield Departure(
        "site_elevation",
        500.0,
        "m",
        lambda x: _fault(kind="site_elevation", offset_m=x, slope_deg=SLOPE_PER_METRE * x),
    )


def _wider(table: str, key: str, sigma: float, unit: float) -> Callable[[float], Keys]:
    """One more error of that sigma, beside the one that the data sheet has."""
    return lambda size: {f"{table}.{key}": math.hypot(sigma, unit * size)}


def _of_the_ports(name: str, sheet: PressurePorts) -> Iterator[Departure]:
    key = f"sensors.{name}"
    yield Departure("port_table", 1.0, "%", _wider(key, "table_error", sheet.table_error, 0.01))
    yield Departure(
        "port_gain", 1.0, "%", _wider(key, "common_scale_factor", sheet.common_scale_factor, 0.01)
    )
    yield Departure("port_skew", 3.0, "ms", lambda x: {f"{key}.skew_s": sheet.skew_s + 1e-3 * x})


def departures_of(scenario: Scenario) -> dict[str, Departure]:
    """Those that its sensors can have. They strike the first sensor of each kind."""
    found = [Departure("entry_time", 0.5, "s", lambda x: _fault(kind="entry_time", offset_s=x))]
    for name, imu in list(scenario.sheets(Imu).items())[:1]:
        found += _of_the_imu(scenario, name, imu)
    for name, radar in list(scenario.sheets(Radar).items())[:1]:
        found += _of_the_radar(name, radar)
    for name, ports in list(scenario.sheets(PressurePorts).items())[:1]:
        found += _of_the_ports(name, ports)
    return {own.name: own for own in found}
