"""Checks of the record's clock, and of the units of the sensors other than the IMU."""

import math

import numpy as np

from recon.common.findings import Notes
from recon.conditioning.imu.conditioned import FORCES, ConditionedImu
from recon.conditioning.imu.speed_lost import named
from scenarios import InputError, Record, Scenario

RADAR_REACH = 30.0, 200e3  # m: the least and the most that a radar's largest range may be
CLEAR_OF_NOISE = 5.0  # times the usual change from one sample to the next
UNIT_FACTOR = 3.0  # the factor by which a pressure may be off before its unit is doubted


def check_span(scenario: Scenario, record: Record) -> None:
    entry = record.entry_time(scenario)
    spans = {
        name: (own.time.min(), own.time.max())
        for name, own in record.holding(*FORCES).items()
        if len(own.time)
    }
    if spans and not any(first - 900.0 < entry < last for first, last in spans.values()):
        name, (first, last) = next(iter(spans.items()))
        raise InputError(
            f"{named(record, name)} runs from {first + record.epoch_s:.13g} to {last + record.epoch_s:.13g} "
            f"s, which does not cover the entry at {scenario.entry.time_s:.13g} s. Give entry.time_s on the "
            "record's clock, and check the time's unit."
            + " Where its counter wraps, count on from the first row's cycle."
            * any("wraps" in remark.cause for remark in record.remarks)
        )
    fixes = {
        f"landing fix '{name}'": own.time.min()
        for name, own in record.holding("radius").items()
        if len(own.time)
    }
    for name, time in (
        {f"event '{name}'": time for name, time in record.events.items() if name != "entry"} | fixes
    ).items():
        if not 0.0 < time - entry <= scenario.reconstruction.longest_flight_s:
            raise InputError(
                f"The record's {name} is {time - entry:.9g} s after the entry, which is outside the flight. "
                "Give its time on the tables' clock, to which record.epoch applies too."
            )


def _largest(record: Record, quantity: str) -> dict[str, float]:
    """The 95th percentile of each sensor's magnitudes: its largest value, but robust to outliers."""
    found = {name: own.data[quantity] for name, own in record.holding(quantity).items()}
    return {
        name: float(np.nanquantile(np.abs(values), 0.95, method="lower"))
        for name, values in found.items()
        if np.isfinite(values).any()
    }


def _check_lengths(scenario: Scenario, record: Record) -> None:
    for name, longest in _largest(record, "range").items():
        duration = float(np.ptp(record.streams[name].time))
        if longest > RADAR_REACH[1] or (0.0 < longest < RADAR_REACH[0] and duration > 2.0 * longest + 10.0):
            likely = "m given as km" if longest > RADAR_REACH[1] else "km given as m"
            raise InputError(
                f"{named(record, name)} has ranges of up to {longest:,.3g} m, over {duration:.0f} s. The "
                f"likely cause is {likely}. Correct the unit."
            )
    site = 1e3 * scenario.site.radius_km
    for name, radius in _largest(record, "radius").items():
        if abs(radius - site) > 0.05 * site:
            raise InputError(
                f"{named(record, name)} has a radius of {radius:,.0f} m, and the site's is {site:,.0f} m. "
                "The likely cause is km given as m, or an altitude. Give the distance from the planet's "
                "centre."
            )
    angles = {"latitude": 0.5 * math.pi, "longitude": math.tau}
    for quantity, most in (angles | {f"gnss_{name}": most for name, most in angles.items()}).items():
        for name, angle in _largest(record, quantity).items():
            if angle > most + 1e-6:
                raise InputError(
                    f"{named(record, name)} has a {quantity} of {math.degrees(angle):,.0f} degrees. The "
                    "likely cause is degrees given as radians. Correct the unit."
                )


def _check_surface_pressure(scenario: Scenario, record: Record) -> None:
    low, high = scenario.reconstruction.ground_pressure_pa
    for name, pressure in _largest(record, "surface_pressure").items():
        if pressure and not low / UNIT_FACTOR < pressure < high * UNIT_FACTOR:
            raise InputError(
                f"{named(record, name)} has a surface pressure of {pressure:.4g} Pa, and "
                f"reconstruction.ground_pressure_pa expects {low:g} to {high:g}. The likely cause is mbar "
                "given as Pa, or the reverse. Correct the unit."
            )


def check_ports(scenario: Scenario, record: Record, imu: ConditionedImu) -> None:
    """Compare the port pressures with the load m a / S on the heat shield, to catch a wrong unit or clock."""
    for name, stream in record.holding("port_pressure").items():
        time, pressure = (
            stream.time - scenario.entry.time_s,
            np.fmax.reduce(stream.data["port_pressure"], axis=1),
        )
        rows = np.isfinite(pressure) & (time > 0.0) & (time < imu.entry_end)
        load = (
            -imu.force.at(time[rows])[0][:, 0]
            * scenario.known_vehicle.mass_kg
            / scenario.known_vehicle.reference_area_m2
        )
        if (strong := load > max(0.5 * load.max(initial=0.0), 100.0)).any():
            level = pressure[rows][strong]
            ratio = float(np.median(level / load[strong]))
            if ratio > 0.0 and not 1.0 / UNIT_FACTOR < ratio < UNIT_FACTOR:
                if len(level) > 1 and np.median(level) < CLEAR_OF_NOISE * np.median(np.abs(np.diff(level))):
                    raise InputError(
                        f"{named(record, name)} holds pressures that never rise clear of their noise. Check "
                        "their clock, or use 'inertial' if the ports have failed."
                    )
                raise InputError(
                    f"{named(record, name)} reads {ratio:.2g} times the mean pressure that the deceleration "
                    "puts on the heat shield. The likely cause is a wrong unit of pressure or of "
                    "vehicle.mass_kg, or another clock. Correct that, or use 'inertial' if they have failed."
                )


def check_other_sensors(scenario: Scenario, record: Record, notes: Notes) -> None:
    _check_lengths(scenario, record)
    _check_surface_pressure(scenario, record)
    end = max(own.time.max(initial=-np.inf) for own in record.holding(*FORCES).values())
    if end - scenario.entry.time_s > (longest := scenario.reconstruction.longest_flight_s):
        notes.warn(
            f"The record's rows from {longest:g} s after the entry on are not read. If the flight lasts "
            "longer, raise reconstruction.longest_flight_s."
        )
    if record.events.get("parachute", end) > end:
        notes.warn("The record's event 'parachute' comes after its last acceleration. Check its time.")
    known = ["parachute", "touchdown", *scenario.segments]
    for name in (name for name in record.events if name not in known):
        notes.warn(
            f"The record's event '{name}' is none of the scenario's segments, so it changes nothing. Those "
            f"that do are {', '.join(dict.fromkeys(known))}."
        )
