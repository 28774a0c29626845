import numpy as np
import pytest

import validation
from scenarios import InputError

HELD = {"reconstruction.withhold.gnss": {"spans": [[40.0, 50.0]], "every_s": 20.0}}


def held(time):
    return (time >= 40.0) & (time % 20.0 < 10.0)


@pytest.mark.parametrize("method", ["ekf", "batch"])
def test_withheld_measurements_are_missed_by_their_sigmas(flight, method):
    table = validation.score_withheld(flight("drop_test", seed=2).believing(HELD).estimate(method))
    assert len(table) == 6
    assert table.rms_miss_over_sigma.between(0.6, 1.5).all()


def test_they_move_no_estimate_and_a_gross_miss_is_suspect(flight):
    def shifted(time, data):
        data["gnss_height"][held(time - 0.1 + 1e-6)] += 50.0

    case = flight("drop_test", seed=2).believing(HELD)
    clean, moved = case.estimate("ekf"), case.with_stream("gnss", shifted).estimate("ekf")
    assert moved.position.values == pytest.approx(clean.position.values, abs=1e-3)
    assert validation.score_withheld(moved).rms_miss["gnss", "gnss height"] == pytest.approx(50.0, abs=2.0)
    assert (clean.attrs["health"], moved.attrs["health"]) == ("good", "suspect")


def test_a_radar_s_ranges_can_be_withheld_from_an_entry(flight):
    case = flight("phoenix")
    first = float(case.record.streams["radar"].time[0])
    estimate = case.believing(
        {"reconstruction.withhold.radar.spans": [[first + 20.0, first + 40.0]]}
    ).estimate("ekf")
    assert (validation.score_withheld(estimate).within_2_sigma > 0.7).all()
    assert np.all(estimate.reading_rejected[estimate.reading_withheld == 1] == 1)


@pytest.mark.parametrize(
    ("key", "spans", "method", "words"),
    [
        ("gps", [[40.0, 50.0]], "ekf", "no sensor of that name"),
        ("gnss", [[4e3, 5e3]], "ekf", "hold no measurement"),
        ("gnss", [[40.0, 50.0]], "inertial", "predicts no sensor"),
    ],
)
def test_what_withholds_nothing_is_refused(flight, key, spans, method, words):
    case = flight("drop_test", seed=2).believing({f"reconstruction.withhold.{key}.spans": spans})
    with pytest.raises(InputError, match=words):
        case.estimate(method)
