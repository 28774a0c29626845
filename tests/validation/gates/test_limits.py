import pytest

import scenarios
from recon.methods.catalogue import METHODS
from scenarios import InputError
from scenarios.records.flights import FLIGHTS
from validation.gates.limits import BUILT_IN, read_gates

CASE = '[cases.a]\nscenario = "mer"\n'


def test_the_built_in_gates_reach_every_mission_method_and_real_flight():
    gates, false_alarm = read_gates(BUILT_IN, [], 0)
    flown = [gate for gate in gates if gate.limits.rms and gate.limits.consistent]
    assert {gate.limits.scenario for gate in flown} == set(scenarios.names())
    assert {method for gate in flown for method in gate.plan.methods} >= set(METHODS)
    assert {gate.limits.flight for gate in gates} >= set(FLIGHTS)
    chances = sum(
        g.chance * len(g.plan.methods) * (len(g.limits.rms) + len(g.limits.consistent)) for g in gates
    )
    assert chances == pytest.approx(false_alarm)
    assert read_gates(BUILT_IN, ["mer"], 0)[0][0].chance == gates[0].chance


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "cases: there are none"),
        ("cases = [", "not valid TOML"),
        ("format_version = 2", "Upgrade edlrecon"),
        (CASE, "cases.a: it has no limit"),
        (CASE + "rms.densty = 1", "Did you mean 'density'"),
        (CASE + "rms.density = -1", "cases.a.rms.density: input should be greater than 0"),
        (
            CASE + "rms.density = 1\nmethod = ['ekf']",
            "cases.a.method: there is no such key. Did you mean 'methods'",
        ),
        (CASE + "within.density = [2, 1]", "lower end first"),
        (CASE + "within.density = 'low'", "cases.a.within.density: give one number"),
        (CASE + "within.density = nan", "cases.a.within.density: give one number"),
        (CASE + "consistent = ['NEES']", "Did you mean 'nees'"),
        (CASE + "rms.density = 1\nmethods = ['ekg']", "cases.a: method: there is no 'ekg'"),
        (CASE + "rms.density = 1\nset.vehicle.mas_kg = 1", "cases.a: .*mass_kg"),
        (CASE + "rms.density = 1\nflight = 'phoenix'", "either a scenario or a flight"),
        ("[cases.a]\nflight = 'mer'\nwithin.density = 1", "not one of the packaged flights"),
        ("[cases.a]\nflight = 'phoenix'\nrms.density = 1", "one record with no truth"),
        ("[cases.'My case']\nscenario = 'mer'\nrms.density = 1", "small letters"),
    ],
)
def test_a_bad_file_is_refused_by_place_and_cause(tmp_path, text, words):
    (path := tmp_path / "gates.toml").write_text(text)
    with pytest.raises(InputError, match=f"gates.toml: .*{words}"):
        read_gates(path, [], 0)


def test_an_unknown_case_is_refused():
    with pytest.raises(InputError, match="Did you mean 'phoenix'"):
        read_gates(BUILT_IN, ["phenix"], 0)
