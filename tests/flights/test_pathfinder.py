"""Mars Pathfinder, 4 July 1997."""

import json

import pytest

SITE_KM = 3389.715


@pytest.fixture(scope="module", params=["drag", "ekf"])
def flight(replay, request):
    return replay("pathfinder", request.param, SITE_KM)


@pytest.fixture
def from_10_to_100_km(flight):
    rows = flight.less_pds.query("10 <= altitude_km <= 100")
    assert len(rows) > 550  # 4 Hz for over 140 s
    return rows


def test_pathfinder_s_density_is_within_2_per_cent_rms_of_the_pds(from_10_to_100_km, rms):
    assert rms(from_10_to_100_km.density) < 0.02


def test_pathfinder_s_temperature_is_within_2_k_rms_of_the_pds(from_10_to_100_km, rms):
    assert rms(from_10_to_100_km.temperature) < 2.0


def test_pathfinder_s_mortar_is_found_at_171_4_s(flight):
    mortar = flight.estimate.sel(event="parachute")
    assert mortar.event_basis == "detected"
    assert mortar.event_time.item() == pytest.approx(171.4, abs=0.2)


def test_pathfinder_s_offset_in_radius_is_constant_and_inside_the_entry_state_s_sigma(flight):
    """The PDS's trajectory was shifted to meet the landing site. Ours starts from Christian's Table 1."""
    offset = flight.less_pds.radius
    assert abs(offset.mean()) < 1700.0
    assert offset.max() - offset.min() < (100.0 if flight.estimate.attrs["method"] == "drag" else 200.0)


def test_pathfinder_s_replay_ends_on_the_ground_and_the_landing_constrains_its_entry(flight):
    estimate, aided = flight.estimate, flight.estimate.attrs["method"] == "ekf"
    assert (abs(float(estimate.altitude[-1])) < 1.0, int(estimate.modelled[-1])) == (True, 1)
    assert (float(estimate.altitude_sigma.sel(time=0.0)) < 850.0) == aided
    landed = float(estimate.time[-1]), float(estimate.latitude[-1]), float(estimate.longitude[-1])
    assert (landed == pytest.approx((305.0, 19.09, 326.48), abs=0.002)) == aided
    assert "The landing site lies outside it" in (flight.folder / "report.html").read_text(encoding="utf-8")


def test_pathfinder_s_49_filled_samples_are_flagged(flight):
    edits = flight.estimate.accel_edit
    filled = edits.flag_masks[edits.flag_meanings.split().index("filled")]
    assert (edits.values[:, 0] & filled != 0).sum() == 49


def test_pathfinder_s_summary_gives_the_same_differences(flight, from_10_to_100_km, rms):
    errors = json.loads((flight.folder / "summary.json").read_text())["errors"]
    for name, factor in (("density", 100.0), ("temperature", 1.0)):
        stated = errors[name]["10 to 100 km"]
        assert stated["samples"] == len(from_10_to_100_km)
        assert stated["rms_error"] == pytest.approx(factor * rms(from_10_to_100_km[name]), rel=2e-3)


def test_pathfinder_s_zero_is_doubted_and_above_100_km_it_is_within_2_sigma_of_the_pds(flight, rms):
    assert "the zero offset of accelerometer x of 'imu' in doubt" in flight.stderr
    rows = flight.less_pds.query("altitude_km > 100").dropna(subset="temperature")
    assert flight.estimate.altitude.where(flight.estimate.temperature.notnull()).max() > 120e3
    sigma = flight.estimate.temperature_sigma.interp(time=rows.time.to_numpy()).values
    assert rms(rows.temperature / sigma) < 2.0
