import dataclasses
import re

import numpy as np
import pytest

import scenarios
from validation.scoring.case import Case
from validation.scoring.verdict import heading, milestones, verdict_of


@pytest.fixture
def judged(fall):
    def judged(**values):
        return verdict_of(Case(scenarios.load("phoenix"), fall("estimate", **values), truth=fall("truth")))

    return judged


def test_the_size_of_the_error_is_stated_with_its_span(judged):
    size = judged(density=1.02, pressure=0.97, temperature=5.0).size
    assert size == (
        "From 10 to 100 km, the rms error is 2.00 % in density, 3.00 % in pressure and 4.00 K in temperature."
    )


def test_a_method_that_covers_less_says_how_much(judged):
    assert judged(density=np.where(np.arange(150) < 70, np.nan, 1.0)).size.startswith("From 10 to 80 km")


@pytest.mark.parametrize(("error", "sigmas"), [(5.9, "not refuted"), (6.1, "too small")])
def test_the_sigmas_are_refuted_when_rms_error_passes_3_sigma(judged, error, sigmas):
    verdict = judged(speed=1.0 + error)
    assert verdict.sigmas == sigmas
    assert verdict.trust.startswith("Do not trust") == (sigmas == "too small")
    assert "speed (3.0)" in verdict.trust


def test_a_derived_variable_beyond_its_sigma_is_named_without_condemning_the_rest(judged):
    verdict = judged(deceleration=21.0)
    assert verdict.sigmas == "not refuted"
    assert "above 3 in deceleration (10)" in verdict.trust


def test_a_long_list_of_failures_is_cut_to_the_worst(judged):
    trust = judged(speed=1001.0, radius=101.0, density=21.0, temperature=11.0).trust
    assert "in speed (500), radius (50), " in trust
    assert trust.endswith("and 6 more.")


def test_agreeing_with_nasa_does_not_vouch_for_the_sigmas(real_case):
    verdict = verdict_of(real_case)
    assert verdict.sigmas == "untested"
    assert "same accelerations" in verdict.trust
    assert "shifted to meet the landing site" in verdict.trust


def test_with_no_reference_only_sigmas_are_stated(real_case):
    verdict = verdict_of(dataclasses.replace(real_case, flight=None))
    assert verdict.sigmas == "untested"
    at_time, at_altitude = map(float, re.findall(r"is (\S+) %", verdict.size))
    assert at_time < 5.0
    assert at_altitude == pytest.approx(
        100.0 * 1.7 / 9.0, rel=0.25
    )  # the radius's sigma over the scale height
    assert "At the parachute the sigma is 1.7" in verdict.size  # the entry state's, in km
    assert [row[0] for row in verdict.table.rows][:2] == ["above 100 km", "10 to 100 km"]


def test_only_a_packaged_flight_gets_its_mission_s_title(real_case, ported_case):
    assert heading(real_case) == "Mars Pathfinder, 4 July 1997"
    assert heading(dataclasses.replace(real_case, flight=None)) == "Reconstructed flight of pathfinder"
    assert heading(ported_case) == "Synthetic flight of msl"


def test_a_record_that_ends_at_the_mortar_claims_no_canopy_drag(real_case):
    assert "Parachute at 171." in milestones(real_case)
    assert "C_D0" not in milestones(real_case)
