import numpy as np
import pytest

from scenarios import InputError


def rows(keep):
    return lambda time, data: (time[keep(time)], {key: values[keep(time)] for key, values in data.items()})


def test_a_reversed_sign_is_refused(flight):
    case = flight("pathfinder").with_stream(
        "imu", lambda t, data: (t, data | {"acceleration": -data["acceleration"]})
    )
    with pytest.raises(InputError, match="sign is likely reversed"):
        case.estimate("drag")


def test_a_record_that_begins_inside_the_drag_is_refused(flight):
    with pytest.raises(InputError, match="does not cover the entry"):
        flight("pathfinder").with_stream("imu", rows(lambda time: time > 40.0)).estimate("drag")


def test_a_long_gap_is_named_in_a_warning(flight):
    case = flight("pathfinder").with_stream("imu", rows(lambda time: np.abs(time - 62.0) > 2.0))
    assert "accel data from 60.0 to 64.0 s are unusable (gap)" in case.conditioned.notes.warnings[0]


def test_noise_beyond_the_sheet_is_measured_and_reported(flight):
    def add_noise(time, data):
        data["acceleration"] += np.random.default_rng(0).normal(0.0, 1e-3, (len(time), 3))

    conditioned = flight("pathfinder").with_stream("imu", add_noise).conditioned
    assert "The sigmas use the scatter" in conditioned.notes.warnings[0]
    assert np.sqrt(32.0 * conditioned.imu.force.noise[100, 0]) == pytest.approx(1e-3, rel=0.2)


@pytest.mark.parametrize("name", ["pathfinder", "mer", "phoenix", "msl"])
def test_a_healthy_record_draws_no_warning(flight, name):
    assert flight(name).conditioned.notes.warnings == []
