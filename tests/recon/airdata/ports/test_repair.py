"""Flights whose ports depart from the data sheet that the reconstruction is given."""

from dataclasses import replace

import numpy as np
import pytest

from recon.common.findings import Notes
from recon.methods.direct import with_ports
from validation.studies.papers.meads_errors import TRANSDUCERS_ONLY, with_real_port_errors

SKEWED = TRANSDUCERS_ONLY | {"sensors.meads.skew_s": 0.007}
SHEET_SKEW = {"sensors.meads.skew_s": 0.004}


def findings(case):
    with_ports(replace(case.conditioned, notes=(notes := Notes())))
    return tuple(notes.findings)


def worst_ratio(case):
    """The largest rms error over sigma of any flow quantity."""
    truth, estimate = case.paired("pressure", high=75.0)
    return max(
        np.sqrt(np.mean(((estimate[name] - truth[name]) / estimate[f"{name}_sigma"]).values ** 2))
        for name in ("alpha", "beta", "dynamic_pressure", "density", "temperature")
    )


def all_used(case):
    return bool((case.estimate("pressure").port_status == "used").all())


def with_gains(case, gains, start=-np.inf):
    def change(time, data):
        data["port_pressure"][time > start] *= gains

    return case.with_stream("meads", change)


@pytest.mark.parametrize("sheet", [{}, TRANSDUCERS_ONLY])
def test_a_healthy_flight_has_no_finding(flight, sheet):
    assert findings(flight("msl", sheet)) == ()


def test_a_wrong_skew_is_named_and_measured_and_hardly_moves_the_angle_of_attack(flight):
    right = flight("msl", SKEWED)
    wrong = right.believing(SHEET_SKEW)
    assert [(own.cause, own.suspect) for own in findings(wrong)] == [("the skew between the ports", False)]
    assert wrong.estimate("pressure").port_skew == pytest.approx(0.007, abs=3e-4)
    assert np.abs(wrong.paired("pressure", high=75.0)[1].alpha - right.estimate("pressure").alpha).max() < 0.2


def test_without_repair_the_sheet_stands_and_the_result_is_suspect(flight):
    case = flight("msl", SKEWED).believing(SHEET_SKEW | {"reconstruction.repair": False})
    assert [own.suspect for own in findings(case)] == [True]
    assert case.estimate("pressure").port_skew == 0.004
    assert "sigmas are too small" in case.estimate("pressure").attrs["warnings"]


@pytest.mark.parametrize("sheet", [{}, TRANSDUCERS_ONLY])
def test_the_real_ports_errors_drop_no_port_and_stay_within_two_sigma(flight, sheet):
    case = flight("msl", sheet)
    case = replace(case, record=with_real_port_errors(case.record))
    assert all_used(case)
    assert worst_ratio(case) < 2.0


def test_an_undeclared_table_error_is_blamed_on_the_table(flight):
    case = flight("msl", TRANSDUCERS_ONLY | {"sensors.meads.table_error": 0.03}).believing(TRANSDUCERS_ONLY)
    assert "pressure table" in case.estimate("pressure").attrs["warnings"]
    assert all_used(case)
    assert worst_ratio(case) < 4.0


def test_a_declared_common_gain_adds_to_the_sigma_of_dynamic_pressure_alone(flight):
    case = flight("msl", TRANSDUCERS_ONLY)
    before, after = (
        own.paired("pressure", high=75.0)[1]
        for own in (case, case.believing({"sensors.meads.common_scale_factor": 0.01}))
    )
    added = np.sqrt(after.dynamic_pressure_sigma**2 - before.dynamic_pressure_sigma**2)
    assert (added / after.dynamic_pressure).values == pytest.approx(0.01, rel=0.01)
    assert after.alpha_sigma.values == pytest.approx(before.alpha_sigma.values, rel=0.01)


def test_a_common_gain_that_the_drag_shows_is_named_with_its_rival_and_covered(flight):
    case = with_gains(flight("msl"), 1.15)
    assert (
        "common gain, or the vehicle's mass or axial coefficient"
        in case.estimate("pressure").attrs["warnings"]
    )
    assert worst_ratio(case) < 3.0


def test_more_noise_than_the_sheets_is_measured_and_nothing_else_is_blamed(flight):
    (finding,) = findings(
        flight("msl", {"sensors.meads.noise_pa": 10.0}).believing({"sensors.meads.noise_pa": 2.0})
    )
    assert (finding.cause, finding.suspect) == ("the ports' noise", False)


@pytest.mark.parametrize("port", [1, 5, 6])
def test_a_port_that_starts_to_leak_is_dropped(flight, port):
    case = with_gains(flight("msl"), 1.0 - 0.05 * np.eye(7)[port], 90.0)
    assert [own.cause for own in findings(case)] == [f"port {port + 1}"]


def test_a_misfit_that_nothing_explains_is_suspect(flight):
    case = with_gains(
        with_gains(flight("msl"), 1.0 - 0.05 * np.eye(7)[5], 90.0), 1.0 + 0.05 * np.eye(7)[1], 120.0
    )
    assert any(own.suspect for own in findings(case))
