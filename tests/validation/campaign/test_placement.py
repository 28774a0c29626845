import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import scenarios
import validation
from scenarios import InputError
from validation.campaign import placement_verdict
from validation.campaign.placement import placed
from validation.campaign.statistics.flights import Flights, values_of
from validation.campaign.statistics.footprint import Footprint
from validation.scoring.flight_figures import (
    LATITUDE,
    LONGITUDE,
    Reconstructed,
    reconstructed_figures,
    true_figures,
)

OLD = Path(__file__).parents[2] / "releases" / "0.1.0" / "campaign"


@pytest.fixture(scope="module")
def rerun(reference):
    truth, _, estimates = reference.rerun(3)
    return truth, estimates["drag"]


def test_the_peak_load_is_the_entry_s_and_not_the_parachute_s(fall):
    time = np.arange(150.0)
    load = np.where(time >= 120.0, 500.0, 100.0 - 0.01 * (time - 70.0) ** 2)
    truth = fall("truth", events={"entry": 0.0, "parachute": 120.0}, deceleration=load, mach=0.01 * time)
    found = true_figures(truth, scenarios.load("pathfinder"))
    names = "peak_deceleration", "peak_deceleration_time", "peak_deceleration_altitude", "parachute_mach"
    assert [found[name] for name in names] == pytest.approx([100.0, 70.0, 80e3, 1.2])


def test_the_flight_path_at_the_parachute_follows_from_the_position_and_the_velocity(fall):
    state = {"position": [3e6, 0.0, 0.0], "velocity": [-100.0, 0.0, 100.0 * 3.0**0.5]}
    truth = fall("truth", events={"parachute": 120.0}, **state).drop_vars("flight_path", errors="ignore")
    assert true_figures(truth, scenarios.load("pathfinder"))["parachute_flight_path"] == pytest.approx(-30.0)


@pytest.mark.parametrize(("end", "landed"), [(151.0, True), (150.0, False)])
def test_a_flight_test_has_a_landing_point_if_it_ends_on_the_ground(fall, end, landed):
    found = reconstructed_figures(fall("estimate", np.arange(end)), scenarios.load("drop_test"))
    assert (LATITUDE in found) is landed


def test_a_percentile_is_the_share_of_the_runs_below():
    row = placed("parachute_time", Reconstructed(25.5, 10.0, "detected"), np.arange(1.0, 101.0))
    assert [row[f"percentile{end}"] for end in ("_low", "", "_high")] == [15.0, 25.0, 35.0]
    timer = placed("parachute_time", Reconstructed(30.0, 0.0, "inferred"), np.full(7, 0.1 * 300.0 + 1e-14))
    assert (timer["percentile"], timer["deviations"], timer["outside"]) == (50.0, 0.0, False)


@pytest.mark.parametrize(("sigma", "outside"), [(4.0, True), (6.0, False)])
def test_a_figure_is_outside_only_by_more_than_two_of_its_sigmas(sigma, outside):
    assert (
        placed("parachute_time", Reconstructed(110.0, sigma, ""), np.arange(1.0, 101.0))["outside"] is outside
    )


@pytest.mark.parametrize("runs", [19, 399])
def test_the_stated_chance_is_the_share_of_flights_that_are_outside_the_others(runs):
    values = np.random.default_rng(0).lognormal(size=runs + 1)
    rows = [
        placed("peak_mach", Reconstructed(own, 0.0, ""), np.delete(values, n)) for n, own in enumerate(values)
    ]
    assert np.mean([row["outside"] for row in rows]) == pytest.approx(rows[0]["chance"])


def test_a_footprint_across_the_prime_meridian_has_its_true_size():
    flights = pd.DataFrame({LATITUDE: [60.0, 60.0, 60.01, 59.99], LONGITUDE: [359.9, 0.1, 0.0, 0.0]})
    found = Footprint.of(flights, scenarios.load("pathfinder"))
    per_degree = np.radians(3389715.0) * (2.0 / 3.0 * -2.0 * np.log(0.01)) ** 0.5
    sizes = [found.figures()[name] for name in ("semi_major_axis", "semi_minor_axis", "azimuth")]
    assert sizes == pytest.approx([0.05 * per_degree, 0.01 * per_degree, 90.0], rel=1e-3)
    assert [found.percentile(found.offset(60.0, east)) for east in (0.01, 0.3)] == [0.0, 100.0]
    assert values_of(flights, LONGITUDE, 0.05) == pytest.approx([-0.1, 0.1, 0.0, 0.0], abs=1e-9)


def test_the_first_flights_are_kept_though_each_may_lack_a_figure(monkeypatch):
    monkeypatch.setattr("validation.campaign.statistics.flights.KEPT", 2)
    kept = Flights()
    for run, figures in enumerate([{"a_time": 1.0}, None, {}, {"b_time": 2.0}, {"c_time": 3.0}]):
        kept.add(run, figures)
    assert kept.sample().stack().dropna().to_dict() == {(0, "a_time"): 1.0, (3, "b_time"): 2.0}
    assert (kept.count, kept.lack(5)[:15]) == (3, "1 of its 5 runs")


def test_a_campaign_keeps_each_truth_s_figures(reference, rerun):
    truth, kept = rerun[0], reference.flights.loc[3]
    assert len(reference.flights) == reference.done
    assert kept.parachute_mach == truth.mach.sel(time=truth.event_time.sel(event="parachute"))
    assert (kept.touchdown_time, kept.touchdown_latitude) == (truth.time[-1], truth.latitude[-1])


def test_a_run_s_reconstructed_figures_are_its_true_ones(reference, rerun):
    table = validation.place(reference, rerun[1]).table
    assert len(table) >= 10
    assert ((table.value - reference.flights.loc[3, table.index]).abs() <= 4.0 * table.sigma + 1e-3).all()
    assert not table.outside.any()


def test_a_heavier_load_than_any_run_s_is_named(reference, rerun):
    found = validation.place(reference, rerun[1].assign(deceleration=2.0 * rerun[1].deceleration))
    assert found.table.index[found.table.outside].tolist() == ["peak_deceleration"]
    assert "predict: peak deceleration (+" in placement_verdict.sentences(found)[0]


def test_altitudes_count_from_the_campaign_s_site(reference, rerun):
    higher = scenarios.load("pathfinder", {"site.radius_km": 3391.715}).to_toml()
    moved = rerun[1].assign(event_altitude=rerun[1].event_altitude - 2e3).assign_attrs(scenario=higher)
    first, second = (validation.place(reference, own).table.value for own in (rerun[1], moved))
    assert second.parachute_altitude == pytest.approx(first.parachute_altitude)


def test_a_flight_on_another_planet_is_refused(reference, rerun):
    with pytest.raises(InputError, match="different planets"):
        validation.place(reference, rerun[1].assign_attrs(scenario=scenarios.load("drop_test").to_toml()))


def test_a_flight_whose_reconstruction_fails_still_counts(again, monkeypatch):
    monkeypatch.setattr("validation.campaign.run.reconstruct_quietly", lambda *given, **options: 1 / 0)
    campaign = again(1)
    assert (campaign.failed, len(campaign.flights)) == (1, 1)


def test_a_campaign_of_the_first_release_says_what_it_lacks(tmp_path, rerun):
    campaign = validation.load_campaign(shutil.copytree(OLD, tmp_path / "old"))
    with pytest.warns(UserWarning, match="without the flights' own figures"):
        assert campaign.flights.empty
    with pytest.raises(InputError, match="fly the campaign again"):
        validation.place(campaign, rerun[1])
    assert "Lacks" in campaign._repr_html_()


def test_a_notebook_shows_a_campaign_s_runs_and_errors(reference):
    assert all(words in reference._repr_html_() for words in ("8 of 8, 0 failed", "% in density", "8 good"))
