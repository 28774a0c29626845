import pytest

from scenarios import load
from scenarios.config.messages import models_in
from scenarios.config.schema.sensors import SHEETS, Accelerometer, Radar
from scenarios.config.schema.settings import MODEL_GROUPS, Roles
from scenarios.config.schema.sheet import Configuration, ErrorDetail, ErrorSource

INNER = [
    inner for sheet in SHEETS for own in sheet.model_fields.values() for inner in models_in(own.annotation)
]


@pytest.mark.parametrize("table", [*SHEETS, *INNER])
def test_every_optional_key_has_one_mark_so_that_no_error_lacks_a_source(table):
    optional = [
        key
        for key, field in table.model_fields.items()
        if key != "perfect" and not field.is_required() and not any(models_in(field.annotation))
    ]
    marked = [key for mark in (ErrorSource, ErrorDetail, Configuration) for key in table.marked(mark)]
    assert sorted(marked) == sorted(optional)


@pytest.mark.parametrize("table", [*SHEETS, *INNER])
def test_every_error_is_absent_by_default(table):
    assert not [key for key in table.marked(ErrorSource) if table.model_fields[key].default]


def test_the_usual_sources_come_first_and_those_not_in_use_are_left_out():
    radar = Radar(
        kind="radar", rate_hz=1, lock_height_m=1, dropout_fraction=0.1, noise_m=1, bias_m=1, rate_bias_m_s=1
    )
    assert list(radar.error_sources().items()) == [
        ("bias", ["bias_m", "rate_bias_m_s"]),
        ("noise", ["noise_m"]),
        ("dropouts", ["dropout_fraction"]),
    ]


def test_a_converter_and_the_noise_that_dithers_it_are_one_source():
    noisy = {"noise_m_s2_rthz": 1e-4, "ranges_m_s2": [400.0]}
    assert Accelerometer(**noisy).error_sources() == {"noise": ["noise_m_s2_rthz"]}
    assert Accelerometer(**noisy, bits=14).error_sources() == {
        "noise and digitisation": ["noise_m_s2_rthz", "bits"]
    }


def test_each_parameter_group_is_declared_once_and_takes_a_role():
    declared = [*MODEL_GROUPS, *(group for sheet in SHEETS for group in sheet.PARAMETER_GROUPS)]
    assert sorted(group.key for group in declared) == sorted(Roles.model_fields)
    roles = load("msl", ["reconstruction.parameters.port_errors=ignored"]).reconstruction.parameters
    assert (roles.port_errors, roles.wind) == ("ignored", "estimated")
