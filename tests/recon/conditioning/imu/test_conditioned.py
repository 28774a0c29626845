from dataclasses import replace

import numpy as np
import pytest

from recon.conditioning.signals.edits import Edit
from scenarios import InputError


def force_error(case):
    """Of the conditioned force during the entry, against the truth's at the centre of mass."""
    truth = case.truth.sel(time=slice(0.0, case.event("parachute") - 1.0))
    return case.conditioned.imu.force.at(truth.time.values)[0] - truth.specific_force.values


@pytest.mark.parametrize("name", ["pathfinder", "mer", "phoenix", "msl"])
def test_the_mortar_is_found_within_its_sigma(flight, name):
    case = flight(name)
    imu = case.conditioned.imu
    assert abs(imu.mortar.time - case.event("parachute")) < 3.0 * imu.mortar.sigma < 0.4
    assert 0.0 <= case.event("parachute") - imu.entry_end < 0.5


def test_a_reported_mortar_is_used_as_it_is(flight):
    case = flight("pathfinder")
    mortar = replace(case, record=replace(case.record, events={"parachute": 160.0})).conditioned.imu.mortar
    assert (mortar.time, mortar.basis) == (160.0, "reported")


def test_pathfinders_false_36_g_is_edited_out(flight):
    case = flight("pathfinder")
    accel = case.conditioned.imu.samples["accel"]
    spike = np.flatnonzero((accel.values[:, 0] < -300.0) & (accel.time < 100.0))
    assert len(spike) > 0
    assert np.all(accel.edits[spike, 0] == Edit.GAIN_TRANSIENT)
    assert np.abs(force_error(case)[:, 0]).max() < 0.25  # five steps of the coarsest range


def test_gyros_remove_the_lever_arm_terms_from_the_force(perfect):
    case = perfect("phoenix")
    uncorrected = case.believing({"sensors.imu.accelerometer.position_m": [0.0, 0.0, 0.0]})
    assert np.abs(force_error(case)).max() < 0.01 * np.abs(force_error(uncorrected)).max()


def test_the_coast_gives_the_drawn_bias(flight):
    case = flight("mer")
    drawn = case.truth.drawn_sensor_rover_imu_accelerometer_bias.values
    assert case.conditioned.imu.zero.measured == pytest.approx(drawn, abs=4e-4)  # the bias's sigma is 3e-3


def test_every_fault_is_flagged_in_the_estimate_and_none_changes_the_density(flight):
    def damage(time, data):
        force = data["acceleration"]
        force[time == 50.0, 0] += 40.0
        force[(time >= 60.0) & (time < 60.5)] = 0.0
        force[time == 70.0] = np.nan
        order = np.flatnonzero((time < 90.0) | (time >= 91.0))
        order[[3000, 3001]] = order[[3001, 3000]]
        return time[order], {key: values[order] for key, values in data.items()}

    case = flight("pathfinder", {"sensors.imu": {"clock_offset_s": 0.0, "clock_rate": 0.0}})
    damaged = case.with_stream("imu", damage)
    edits = damaged.estimate("drag").accel_edit[:, 0]
    expected = {50.0: Edit.OUTLIER, 60.25: Edit.STUCK, 70.0: Edit.MISSING, 90.5: Edit.GAP}
    assert {time: int(edits.sel(accel_time=time)) for time in expected} == expected
    assert edits[3000] == Edit.REORDERED
    clean, mended = (one.paired("drag", high=100.0)[1] for one in (case, damaged))
    assert mended.density.values == pytest.approx(clean.density.values, rel=3e-3)


def test_the_scenario_chooses_among_imus(flight):
    case = flight("mer").believing({"reconstruction.imu": "backshell_imu"})
    assert case.conditioned.imu.samples["accel"].time == pytest.approx(
        case.record.streams["backshell_imu"].time
    )


def test_a_dead_axial_sensor_is_refused(flight):
    case = flight("pathfinder").with_stream("imu", lambda time, data: data["acceleration"].fill(0.0))
    with pytest.raises(InputError, match="no usable axial acceleration"):
        case.estimate("drag")


def test_a_record_with_no_accelerometer_is_refused(flight):
    case = flight("pathfinder")
    with pytest.raises(InputError, match="no accelerometer data"):
        replace(case, record=replace(case.record, streams={})).estimate("drag")


def test_the_kick_and_the_rockets_keep_their_velocity_under_gain_transients(flight):
    case = flight("pathfinder")
    force = case.conditioned.imu.force
    for event in ("parachute", "rockets"):
        truth = case.truth.sel(time=slice(case.event(event) - 0.5, case.event(event) + 1.5))
        span = truth.time.values[[0, -1]]
        error = force.between(force.mean, *span)[0, 0] + float(truth.deceleration.integrate("time"))
        assert force.guessed[slice(*force.row(span)), 0].any()
        assert abs(error) < 3.0 * force.between(force.noise, *span)[0, 0] ** 0.5 < 2.0
