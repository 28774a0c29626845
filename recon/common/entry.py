"""The entry state in planet-fixed axes."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.spatial.transform import Rotation

from recon.common.planet import north_east_up
from scenarios import Record, Scenario
from scenarios.common.constants import Array
from scenarios.config.schema.entry import NAVIGATED, Entry


@dataclass(frozen=True)
class EntryState:
    position: Array
    velocity: Array
    planet_from_body: Rotation
    modes: Array  # six rows of position and velocity: a square root of their covariance
    attitude_sigma: float
    spin: float


def choose_entry(scenario: Scenario, record: Record, notes: list[str]) -> Entry:
    """The record's navigated state if it has one, with the scenario's clock and covariance."""
    if record.entry is None or scenario.reconstruction.entry_state == "scenario":
        return scenario.entry
    made_with = record.scenario.entry if record.scenario else scenario.entry
    if changed := [key for key in NAVIGATED if getattr(made_with, key) != getattr(scenario.entry, key)]:
        notes.append(
            f"The scenario's entry.{changed[0]} is not used, because the record holds its own navigated "
            "entry state. Set reconstruction.entry_state=scenario to use the scenario's."
        )
    return scenario.entry.model_copy(update={key: getattr(record.entry, key) for key in NAVIGATED})


def _motion(entry: Entry, rotation: float) -> Array:
    latitude, longitude, path, azimuth = np.radians(
        [entry.latitude_deg, entry.longitude_deg, entry.flight_path_deg, entry.azimuth_deg]
    )
    up = np.array(
        [np.cos(latitude) * np.cos(longitude), np.cos(latitude) * np.sin(longitude), np.sin(latitude)]
    )
    east = np.array([-np.sin(longitude), np.cos(longitude), 0.0])
    level = np.cos(azimuth) * np.cross(up, east) + np.sin(azimuth) * east
    velocity = entry.speed_m_s * (np.cos(path) * level + np.sin(path) * up)
    if entry.frame == "inertial":
        velocity -= rotation * 1e3 * entry.radius_km * np.cos(latitude) * east
    return np.concatenate([1e3 * entry.radius_km * up, velocity])


def _attitude(entry: Entry, position: Array, velocity: Array) -> Rotation:
    forward = velocity / np.linalg.norm(velocity)
    _, east, up = north_east_up(position)
    level = np.cross(forward, up)
    level = level / np.linalg.norm(level) if np.linalg.norm(level) > 1e-12 else east
    alpha, beta, bank = np.radians([entry.alpha_deg, entry.beta_deg, entry.bank_deg])
    right = np.cos(bank) * level + np.sin(bank) * np.cross(forward, level)
    below = np.cross(forward, right)
    in_plane = np.cos(beta) * forward - np.sin(beta) * right
    nose = np.cos(alpha) * in_plane - np.sin(alpha) * below
    wing = np.sin(beta) * forward + np.cos(beta) * right
    return Rotation.from_matrix(np.column_stack([nose, wing, np.cross(nose, wing)]))


def entry_state_of(entry: Entry, rotation: float) -> EntryState:
    motion = _motion(entry, rotation)
    modes = [
        50.0
        * (_motion(entry.shifted(0.01 * step), rotation) - _motion(entry.shifted(-0.01 * step), rotation))
        for step in entry.sigma.root().T
    ]
    position, velocity = motion[:3], motion[3:]
    attitude_sigma, spin = math.radians(entry.sigma.attitude_deg), entry.spin_rpm * math.tau / 60.0
    return EntryState(
        position, velocity, _attitude(entry, position, velocity), np.array(modes), attitude_sigma, spin
    )


def time_at_radius(start: EntryState, gm: float, radius: float) -> float:
    """When the approach passed `radius`, from the radial motion to second order. Minus infinity if never."""
    now = float(np.linalg.norm(start.position))
    sink = -float(start.position @ start.velocity) / now
    lifting = (float(start.velocity @ start.velocity) - sink**2) / now - gm / now**2
    discriminant = sink**2 + 2.0 * lifting * (radius - now)
    return -2.0 * (radius - now) / (sink + math.sqrt(discriminant)) if discriminant > 0.0 else -math.inf


def coast_end(scenario: Scenario, start: EntryState, higher: float = 0.0) -> float:
    """When the vehicle came down to the vacuum altitude, or to `higher` metres above it."""
    radius = 1e3 * (scenario.site.radius_km + scenario.reconstruction.vacuum_altitude_km) + higher
    return time_at_radius(start, scenario.planet.gm_m3_s2, radius)
