import numpy as np
import pytest

import scenarios
from recon.common.entry import choose_entry, coast_end, entry_state_of
from recon.common.findings import Notes
from scenarios.config.schema.entry import Entry

SPIN = 7e-5
STATE = {"radius_km": 3500.0, "latitude_deg": 0.0, "longitude_deg": 0.0, "speed_m_s": 6000.0}
EASTWARD = STATE | {"frame": "planet", "flight_path_deg": -30.0, "azimuth_deg": 90.0}


def start(**changes):
    return entry_state_of(Entry(**EASTWARD | changes), SPIN)


def test_flight_path_is_negative_down_and_azimuth_runs_from_north():
    assert start().velocity == pytest.approx([-3000.0, 3000.0 * 3**0.5, 0.0], abs=1e-9)
    assert start(azimuth_deg=0.0).velocity == pytest.approx([-3000.0, 0.0, 3000.0 * 3**0.5])


def test_the_planets_rotation_is_subtracted_from_an_inertial_velocity():
    assert start().velocity - start(frame="inertial").velocity == pytest.approx([0.0, SPIN * 3.5e6, 0.0])


def test_alpha_and_beta_are_those_of_the_velocity_in_body_axes():
    state = start(alpha_deg=-16.0, beta_deg=3.0, bank_deg=70.0)
    u, v, w = state.planet_from_body.inv().apply(state.velocity) / 6000.0
    assert np.degrees([np.arctan2(w, u), np.arcsin(v)]) == pytest.approx([-16.0, 3.0])


def test_body_z_points_down_until_a_right_bank_lowers_body_y():
    assert start().planet_from_body.apply([0.0, 0.0, 1.0])[0] == pytest.approx(-(3**0.5) / 2.0)
    assert start(bank_deg=90.0).planet_from_body.apply([0.0, 1.0, 0.0])[0] == pytest.approx(-(3**0.5) / 2.0)


def test_the_covariance_keeps_its_correlation():
    correlation = np.eye(6)
    correlation[0, 3] = correlation[3, 0] = -0.6
    state = start(sigma={"radius_km": 2.0, "speed_m_s": 0.5, "correlation": correlation.tolist()})
    errors = np.array([state.modes[:, 0], state.modes[:, 3:] @ state.velocity / 6000.0])
    assert errors @ errors.T == pytest.approx(np.array([[4e6, -600.0], [-600.0, 0.25]]))


def test_the_coast_ends_where_the_truth_passes_the_vacuum_altitude(perfect):
    case = perfect("pathfinder")
    end = coast_end(case.scenario, case.conditioned.start)
    assert float(case.truth.altitude.interp(time=end)) == pytest.approx(180e3, abs=500.0)


def test_the_records_entry_state_wins_and_a_lost_override_is_reported(flight):
    record, notes = flight("pathfinder").record, Notes()
    changed = scenarios.load("pathfinder", {"entry.speed_m_s": 7000.0})
    assert choose_entry(changed, record, notes).speed_m_s == record.entry.speed_m_s
    assert "entry.speed_m_s is not used" in notes.warnings[0]
    forced = scenarios.load(changed, {"reconstruction.entry_state": "scenario"})
    assert choose_entry(forced, record, []).speed_m_s == 7000.0
