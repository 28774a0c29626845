"""Phoenix, 25 May 2008."""

import html
import json
import re

import pytest

SITE_KM = 3376.340
DROP_TEST = 0.615  # Dutta 3.3


@pytest.fixture(scope="module", params=["inertial", "ekf"])
def flight(replay, request):
    return replay("phoenix", request.param, SITE_KM)


@pytest.fixture
def up_to_100_km(flight):
    """The PDS's air ends at the parachute."""
    rows = flight.less_pds.query("altitude_km <= 100")
    assert len(rows) == 39
    return rows


def test_phoenix_s_density_is_within_1_per_cent_rms_of_the_pds(up_to_100_km, rms):
    assert rms(up_to_100_km.density) < 0.01


def test_phoenix_s_temperature_is_within_2_5_k_rms_of_the_pds(up_to_100_km, rms):
    assert rms(up_to_100_km.temperature) < 2.5


def test_phoenix_s_replay_ends_on_the_ground_with_the_real_site_in_its_ellipse(flight):
    assert abs(float(flight.estimate.altitude[-1])) < 1.0
    assert json.loads((flight.folder / "summary.json").read_text(encoding="utf-8"))["predicted_landing"][
        "fix_inside"
    ]


def test_phoenix_s_peak_deceleration_is_8_52_g(flight):
    peak = flight.estimate.event_deceleration.sel(event="peak_deceleration").item()
    assert peak / 9.80665 == pytest.approx(8.52, abs=0.05)


def test_phoenix_reaches_the_parachute_within_600_m_and_5_m_s_of_the_pds(flight):
    last = flight.less_pds.iloc[-1]
    assert last.time == pytest.approx(227.8, abs=0.1)
    assert abs(last.radius) < 600.0
    assert abs(last.speed) < 5.0


def test_phoenix_by_drag_runs_and_warns_that_the_record_shows_lift(replay, flight):
    by_drag = replay("phoenix", "drag", SITE_KM)
    assert "Warning: The record shows lift" in by_drag.stderr
    assert "The record shows lift" in (by_drag.folder / "report.html").read_text(encoding="utf-8")
    assert by_drag.less_pds.radius.iloc[-1] < -3000.0  # and the warning is earned
    assert "lift" not in flight.stderr


def test_phoenix_s_canopy_is_reported_beside_the_drop_test_and_within_a_sigma_of_it(flight):
    canopy = json.loads((flight.folder / "summary.json").read_text())["canopy"]
    mean, sigma = canopy["parachute_drag_mean"], canopy["parachute_drag_mean_sigma"]
    assert abs(mean - DROP_TEST) < sigma < 0.25 * DROP_TEST
    assert canopy["trajectory_from_archive"] is True

    page = (flight.folder / "report.html").read_text(encoding="utf-8")
    words = " ".join(html.unescape(re.sub("<[^>]*>", " ", page)).split())
    assert f"Reconstructed Drop test Mean C_D0 {mean:.2f} ± {sigma:.2f} {DROP_TEST}" in words
    assert "too sparse to integrate under the parachute" in words
    assert "the speeds and radii here come from NASA's archive" in words
