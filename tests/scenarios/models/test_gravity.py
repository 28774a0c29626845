import math

import numpy as np
import pytest

import scenarios
from scenarios import InputError
from scenarios.models.gravity import harmonics_of


def field(path, **keys):
    return harmonics_of(scenarios.load("msl", {"planet": {"gravity_field": path, **keys}}).planet)


@pytest.fixture
def table(tmp_path, write_shadr):
    return write_shadr(tmp_path / "field.tab", np.full((2, 7, 7), 1e-6))


def test_the_built_in_field_has_the_published_j2():
    assert harmonics_of(scenarios.load("msl").planet).j2 == pytest.approx(1.956607e-3, rel=1e-6)


def test_a_file_or_an_override_that_states_j2_flies_on_j2_alone(tmp_path):
    (path := tmp_path / "own.toml").write_text('extends = "msl"\n[planet]\nj2 = 2e-3\n')
    for scenario in (scenarios.load(path), scenarios.load("msl", ["planet.j2=2e-3"])):
        harmonics = harmonics_of(scenario.planet)
        assert (harmonics.j2, harmonics.coefficients.any(), harmonics.omitted.any()) == (2e-3, False, False)
    both = scenarios.load("msl", ["planet.gravity_field=gmm3", "planet.j2=2e-3"])
    assert both.planet.omitted_kaula == scenarios.load("msl").planet.omitted_kaula


def test_the_degrees_above_those_in_use_are_omitted_with_their_own_variance(table):
    omitted = field(table, gravity_degree=4, omitted_degree=[8], omitted_kaula=[1e-4]).omitted
    np.testing.assert_allclose(omitted, [0] * 5 + [11e-12, 13e-12, 15e-8 / 7**4, 17e-8 / 8**4])


def test_an_unnormalised_table_is_normalised(tmp_path, write_shadr):
    coefficients = np.zeros((2, 3, 3))
    coefficients[0, 2] = -2e-3, 0.0, 1e-5
    harmonics = field(write_shadr(tmp_path / "field.tab", coefficients, normalised=0))
    assert harmonics.j2 == pytest.approx(2e-3)
    assert harmonics.coefficients[0, 2, 2] == pytest.approx(1e-5 * math.sqrt(12.0 / 5.0))


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda text: "", "line 1: expected the radius"),
        (lambda text: text.rsplit("\n", 3)[0], "lacks the term 6, 5"),
        (lambda text: text[:-30], "last row is cut off"),
        (lambda text: text + text.splitlines()[3], "the term 2, 2 is given twice"),
        (lambda text: text + "7, 0, 0, 0, 0, 0", "has no term 7, 0"),
        (lambda text: text.replace("E-07", "E+07"), "Check its exponent"),
        (lambda text: text.replace("E-07", "x", 1), "line 2: .* is not a number"),
        (lambda text: text.replace("0.4282837285E+05", "398600.4"), "planet.gm_m3_s2"),
        (lambda text: text.replace("    6,    6,    1", " 9000, 9000,    1"), "degree from 2 to 1200"),
    ],
)
def test_a_faulty_table_is_refused_with_its_cause(table, spoil, message):
    table.write_text(spoil(table.read_text()))
    with pytest.raises(InputError, match=message):
        field(table)
