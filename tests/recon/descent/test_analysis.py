import numpy as np
import pytest


@pytest.mark.parametrize("method", ["aerodatabase", "pressure"])
def test_the_atmosphere_extends_to_the_ground_and_is_marked_from_the_mortar_on(flight, method):
    estimate, mortar = flight("msl").estimate(method), flight("msl").event("parachute")
    below = estimate.sel(time=slice(mortar, None))
    assert below.extrapolated.all()
    assert np.isfinite(below.density).all()
    assert not estimate.extrapolated.sel(time=slice(None, mortar - 1.0)).any()
    assert below.time[-1] == pytest.approx(flight("msl").event("touchdown"), abs=0.2)


@pytest.mark.parametrize("name", ["altitude", "speed", "mach", "dynamic_pressure"])
def test_the_event_table_holds_the_true_state(flight, name):
    case = flight("phoenix")
    table = case.estimate("inertial").sel(
        event=["peak_deceleration", "parachute", "heat_shield", "backshell"]
    )
    times = [table.event_time[0].item(), *(case.event(event) for event in table.event.values[1:])]
    true = np.interp(times, case.truth.time, case.truth[name])
    assert np.all(np.abs(table[f"event_{name}"].values - true) < 3.5 * table[f"event_{name}_sigma"].values)


def test_a_record_that_ends_high_up_has_nothing_extrapolated(flight):
    def cut(time, data):
        return time[time < 120.0], {key: values[time < 120.0] for key, values in data.items()}

    estimate = flight("phoenix").with_stream("imu", cut).estimate("inertial")
    assert not estimate.extrapolated.any()
    assert "descent_altitude" not in estimate.coords
    assert "parachute_drag_mean" not in estimate


def test_a_record_that_ends_before_the_peak_has_no_peak_and_is_warned_of(flight):
    case = flight("pathfinder").with_stream(
        "imu",
        lambda time, data: (time[time < 50.0], {key: values[time < 50.0] for key, values in data.items()}),
    )
    estimate = case.estimate("drag")
    assert "peak_deceleration" not in estimate.event
    assert "before the deceleration has passed its peak" in estimate.attrs["warnings"]
