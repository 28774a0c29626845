"""The entry state in planet-fixed axes, with its covariance.

    r = R up
    v = V (cos(gamma) (cos(psi) north + sin(psi) east) + sin(gamma) up)

R is the radius and V the speed. The flight-path angle gamma is negative down, and the azimuth psi runs from
north. The horizon is planetocentric. For a state given in inertial axes, Omega x r is subtracted from v,
where Omega is the planet's rotation. The attitude follows from v and the angles of attack, sideslip and bank.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial.transform import Rotation

from recon.common.findings import Notes
from recon.common.planet import GravityField, coriolis, gravity, north_east_up
from scenarios import Record, Scenario
from scenarios.common.constants import Array
from scenarios.config.schema.entry import ELEMENTS, NAVIGATED, Entry


@dataclass(frozen=True)
class EntryState:
    position: Array
    velocity: Array
    planet_from_body: Rotation
    modes: Array  # six rows of position and velocity: a square root of their covariance
    attitude_sigma: float
    spin: float  # rad/s about body x
    time_sigma: float  # s
    partials: Array  # of position and velocity, a row for each of the scenario's `ELEMENTS` in its unit
    heading_sigma: float = 0.0  # of the attitude about the vertical, besides `attitude_sigma`
    carried: bool = False  # whether something holds the vehicle up, so that it does not accelerate

    def turned(self, angle: float) -> "EntryState":
        """With the attitude rotated about the vertical."""
        turn = Rotation.from_rotvec(angle * north_east_up(self.position)[2])
        return replace(self, planet_from_body=turn * self.planet_from_body)

    def rates(self, field: GravityField) -> Array:
        """The time derivatives of position, velocity and attitude: the error of a state that is 1 s old.

        Assumes that the entry is in a vacuum unless it is carried, and that the body rotates only by its
        spin.
        """
        position, velocity = ((x, y, z) for x, y, z in (self.position.tolist(), self.velocity.tolist()))
        acceleration = np.add(gravity(field, position), coriolis(field, velocity))
        rate = self.planet_from_body.apply([self.spin, 0.0, 0.0])
        if self.carried:
            return np.concatenate([self.velocity, np.zeros(3), rate])
        return np.concatenate([self.velocity, acceleration, rate - [0.0, 0.0, field.rotation]])


def frame_modes(position: Array, velocity: Array, sigma: float) -> Array:
    """Rows of position, velocity and attitude: two rotations of the flight that move it `sigma` m."""
    turns = np.array(north_east_up(position)[:2]) * sigma / np.linalg.norm(position)
    return np.hstack([np.cross(turns, position), np.cross(turns, velocity), turns])


def choose_entry(scenario: Scenario, record: Record, notes: Notes) -> Entry:
    """The record's navigated state if it has one, with the scenario's clock and covariance."""
    if record.entry is None or scenario.reconstruction.entry_state == "scenario":
        return scenario.entry
    made_with = record.scenario.entry if record.scenario else scenario.entry
    if changed := [key for key in NAVIGATED if getattr(made_with, key) != getattr(scenario.entry, key)]:
        notes.warn(
            f"The scenario's entry.{changed[0]} is not used, because the record holds its own navigated "
            "entry state. Set reconstruction.entry_state=scenario to use the scenario's."
        )
    return scenario.entry.model_copy(update={key: getattr(record.entry, key) for key in NAVIGATED})


def _position_and_velocity(entry: Entry, rotation: float) -> Array:
    latitude, longitude, flight_path, azimuth = np.radians(
        [entry.latitude_deg, entry.longitude_deg, entry.flight_path_deg, entry.azimuth_deg]
    )
    up = np.array(
        [np.cos(latitude) * np.cos(longitude), np.cos(latitude) * np.sin(longitude), np.sin(latitude)]
    )
    east = np.array([-np.sin(longitude), np.cos(longitude), 0.0])
    horizontal = np.cos(azimuth) * np.cross(up, east) + np.sin(azimuth) * east
    velocity = entry.speed_m_s * (np.cos(flight_path) * horizontal + np.sin(flight_path) * up)
    if entry.frame == "inertial":
        velocity -= rotation * 1e3 * entry.radius_km * np.cos(latitude) * east
    return np.concatenate([1e3 * entry.radius_km * up, velocity])


def _attitude(entry: Entry, position: Array, velocity: Array) -> Rotation:
    north, east, up = north_east_up(position)
    flight_path, azimuth = np.radians([entry.flight_path_deg, entry.azimuth_deg])
    if entry.frame == "inertial":
        flight_path = np.arctan2(velocity @ up, np.hypot(velocity @ north, velocity @ east))
        azimuth = np.arctan2(velocity @ east, velocity @ north)
    horizontal = np.cos(azimuth) * east - np.sin(azimuth) * north
    forward = np.cos(flight_path) * np.cross(up, horizontal) + np.sin(flight_path) * up
    alpha, beta, bank = np.radians([entry.alpha_deg, entry.beta_deg, entry.bank_deg])
    right = np.cos(bank) * horizontal + np.sin(bank) * np.cross(forward, horizontal)
    below = np.cross(forward, right)
    in_plane = np.cos(beta) * forward - np.sin(beta) * right
    nose = np.cos(alpha) * in_plane - np.sin(alpha) * below
    wing = np.sin(beta) * forward + np.cos(beta) * right
    return Rotation.from_matrix(np.column_stack([nose, wing, np.cross(nose, wing)]))


def entry_state_of(entry: Entry, rotation: float) -> EntryState:
    """`rotation` is the planet's rate in rad/s. The covariance is mapped by central differences."""
    state = _position_and_velocity(entry, rotation)

    def change(step: Array) -> Array:
        after, before = (
            _position_and_velocity(entry.shifted(side * step), rotation) for side in (0.01, -0.01)
        )
        return 50.0 * (after - before)

    modes, partials = (
        np.array([change(step) for step in steps]) for steps in (entry.sigma.root().T, np.eye(len(ELEMENTS)))
    )
    if entry.sigma.velocity_m_s:
        modes = np.linalg.qr(np.vstack([modes, entry.sigma.velocity_m_s * np.eye(6)[3:]])).R
    position, velocity = state[:3], state[3:]
    attitude_sigma, spin = math.radians(entry.sigma.attitude_deg), entry.spin_rpm * math.tau / 60.0
    attitude = _attitude(entry, position, velocity)
    return EntryState(position, velocity, attitude, modes, attitude_sigma, spin, entry.sigma.time_s, partials)


def time_at_radius(start: EntryState, gm: float, radius: float) -> float:
    """When the approach passed `radius`, from the radial motion to second order. Minus infinity if never."""
    entry_radius = float(np.linalg.norm(start.position))
    sink_rate = -float(start.position @ start.velocity) / entry_radius
    radial_acceleration = (
        float(start.velocity @ start.velocity) - sink_rate**2
    ) / entry_radius - gm / entry_radius**2
    discriminant = sink_rate**2 + 2.0 * radial_acceleration * (radius - entry_radius)
    return (
        -2.0 * (radius - entry_radius) / (sink_rate + math.sqrt(discriminant))
        if discriminant > 0.0
        else -math.inf
    )


def coast_end(scenario: Scenario, start: EntryState, higher: float = 0.0) -> float:
    """When the vehicle came down to the vacuum altitude, or to `higher` metres above it."""
    if not scenario.is_entry:
        return -math.inf
    radius = 1e3 * (scenario.site.radius_km + scenario.reconstruction.vacuum_altitude_km) + higher
    return time_at_radius(start, scenario.planet.gm_m3_s2, radius)
