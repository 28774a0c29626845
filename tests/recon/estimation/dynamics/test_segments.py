from types import SimpleNamespace

import pytest

from recon.common.uncertain import Uncertain
from recon.estimation.dynamics.segments import events_along


def test_an_engine_is_found_behind_a_segment_that_starts_on_a_mach_number(flight):
    case = flight("msl")
    truth = case.truth.sel(time=slice(0.0, None))
    position, velocity = Uncertain(truth.position.values), Uncertain(truth.velocity.values)
    track = SimpleNamespace(time=truth.time.values, position=position, velocity=velocity)
    events = events_along(case.conditioned, track)
    assert events["powered_descent"].time == pytest.approx(case.event("powered_descent"), abs=2.0)
