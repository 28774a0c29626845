import math
from xml.etree import ElementTree

import numpy as np
import pytest

from validation.campaign.statistics.digest import Digest
from validation.campaign.statistics.totals import Totals
from validation.gates.judging import judged, rms_allowance
from validation.gates.limits import Gate, Limits
from validation.scoring.consistency.tally import NEES, RATIO, WHOLE, Entry


def verdicts(digests, chance=1e-3, **limits):
    totals = Totals()
    for run, digest in enumerate(digests):
        totals.add(run, digest)
    gate = Gate("case", Limits(scenario="mer", **limits), None, chance)
    return {result.limit: result.passed for result in judged(gate, "method", totals)}


@pytest.mark.parametrize("runs", [1, 3, 32])
def test_an_error_just_at_its_limit_is_missed_at_the_stated_rate_and_a_blend_of_errors_less_often(runs):
    squares = np.random.default_rng(runs).standard_normal((20_000, runs, 3)) ** 2
    single, blend = (
        np.mean(own.mean(axis=1) ** 0.5 > rms_allowance(runs, 0.02))
        for own in (squares[..., 0], squares.mean(axis=2))
    )
    assert single == pytest.approx(0.02, abs=0.004)
    assert blend < single


@pytest.mark.parametrize(("variance", "passes"), [(0.5, False), (0.95, True), (1.05, True), (2.0, False)])
def test_consistency_has_two_sides(variance, passes):
    entries = [Entry(NEES, "navigation", WHOLE, variance, freedom=9), Entry(RATIO, "radius", WHOLE, variance)]
    found = verdicts([Digest("method", entries=entries)] * 200, consistent=["nees", "radius"])
    assert found == {"failed runs": True, "consistent nees": passes, "consistent radius": passes}


def test_every_run_must_have_the_health_and_name_the_causes():
    digests = [
        Digest("method", health="repaired", causes=["a", "b"]),
        Digest("method", health="repaired", causes=["a"]),
    ]
    found = verdicts(digests, health="repaired", causes=["a", "b"])
    assert [*found.values()] == [True, True, True, False]
    assert not verdicts([*digests, Digest("method", health="good")], health="repaired")["runs not repaired"]


def test_every_run_must_be_within_a_range():
    digests = [Digest("method", figures={"speed": 1.0, "landing_east": east}) for east in (-3.0, 0.0, 1.0)]
    found = verdicts(digests, within={"speed": (0.5, 1.5), "landing_east": 2.0})
    assert (found["within speed"], found["within landing_east"]) == (True, False)


@pytest.mark.parametrize("figures", [{}, {"density": math.inf}])
def test_a_figure_that_one_run_lacks_or_overflows_is_a_miss(figures):
    digests = [Digest("method", figures={"density": 0.1}), Digest("method", figures=figures)]
    found = verdicts(digests, rms={"density": 1.0}, within={"density": 1.0}, consistent=["nis"])
    assert found == {
        "failed runs": True,
        "rms density": False,
        "within density": False,
        "consistent nis": False,
    }


def test_one_failed_run_is_a_miss():
    found = verdicts(
        [Digest("method", figures={"density": 0.1}), Digest("method", "It broke.")], rms={"density": 1.0}
    )
    assert found == {"failed runs": False, "rms density": True}


def test_a_user_s_file_prints_measured_against_allowed_and_writes_junit(edlrecon, tmp_path):
    (tmp_path / "mine.toml").write_text('extends = "pathfinder"\nentry.sigma.radius_km = 0.5')
    (tmp_path / "gates.toml").write_text(
        '[cases.own]\nscenario = "mine.toml"\nmethods = ["drag"]\n'
        "within.altitude_sigma_at_entry = [499, 501]\n"
        '[cases.real]\nflight = "pathfinder"\nmethods = ["drag", "inertial"]\n'
        "within.parachute_time = [100, 101]"
    )
    outcome = edlrecon("check {0}/gates.toml --workers 1 --junit {0}/out/junit.xml", tmp_path)
    assert outcome.code == 1
    assert "real, drag, within parachute_time: measured 171.4 s; allowed 100 to 101" in outcome.out
    root = ElementTree.parse(tmp_path / "out" / "junit.xml").getroot()
    failed = [
        (test.get("classname"), test.get("name"))
        for test in root.iter("testcase")
        if test.find("failure") is not None
    ]
    assert failed == [("real.drag", "within parachute_time"), ("real.inertial", "failed runs")]
    assert (root.get("tests"), root.get("failures")) == ("5", "2")
    assert edlrecon("check {0}/gates.toml --case own --workers 1", tmp_path).code == 0
    assert edlrecon("check {0}/gates.toml --junit {0}/gates.toml", tmp_path).code == 2
