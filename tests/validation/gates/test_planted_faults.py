"""Each fault is planted in `recon`, and the built-in gates, as they stand, must exit 1 and name it."""

import re
from dataclasses import replace

import pytest

import recon.conditioning.imu.conditioned
import recon.conditioning.imu.ranges
import recon.conditioning.record
import recon.reconstruction


def missed(outcome):
    assert outcome.code == 1
    return set(re.findall(r"Missed: \w+, [\w:-]+, ([\w ]+):", outcome.out))


@pytest.fixture
def check(edlrecon):
    return lambda case: edlrecon(f"check --case {case} --workers 1")


@pytest.mark.parametrize("case", ["exact_pathfinder", "exact_mer", "exact_phoenix", "gain_switches"])
def test_without_a_fault_those_cases_pass(check, case):
    assert check(case).code == 0


def plant_in_field(monkeypatch, change):
    field_of = recon.conditioning.record.gravity_field_of
    monkeypatch.setattr(
        recon.conditioning.record, "gravity_field_of", lambda scenario: change(field_of(scenario))
    )


def test_j2_dropped(check, monkeypatch):
    plant_in_field(monkeypatch, lambda field: field._replace(j2=0.0))
    assert "within position_at_parachute" in missed(check("exact_mer"))


def test_coriolis_sign_flipped(check, monkeypatch):
    """In `drag` the field's rotation is otherwise only squared, for the centrifugal term."""
    plant_in_field(monkeypatch, lambda field: field._replace(rotation=-field.rotation))
    assert "within position_at_parachute" in missed(check("exact_pathfinder"))


def test_gain_transients_left_in(check, monkeypatch):
    states = recon.conditioning.imu.conditioned.gain_states
    for module in (recon.conditioning.imu.conditioned, recon.conditioning.imu.ranges):
        monkeypatch.setattr(
            module, "gain_states", lambda own, triad: states(own, replace(triad, settling=0.0))
        )
    assert missed(check("gain_switches")) == {"within worst_density"}


def test_lever_arm_ignored(check, monkeypatch):
    lever_arms = recon.conditioning.imu.conditioned.LeverArms
    monkeypatch.setattr(
        recon.conditioning.imu.conditioned, "LeverArms", lambda arms, *rest: lever_arms(0.0 * arms, *rest)
    )
    assert "within density" in missed(check("exact_phoenix"))


@pytest.mark.parametrize("factor", [0.5, 2.0], ids=["halved", "doubled"])
def test_covariance_scaled(check, monkeypatch, factor):
    dataset = recon.reconstruction.estimate_dataset

    def scaled(*arguments):
        estimate = dataset(*arguments)
        for name, variable in estimate.data_vars.items():
            if "_sigma" in name or name.endswith("_covariance"):
                variable.values = variable.values * (factor**0.5 if "_sigma" in name else factor)
        return estimate

    monkeypatch.setattr(recon.reconstruction, "estimate_dataset", scaled)
    assert {"consistent nees", "consistent nis"} <= missed(check("pathfinder_filter"))
    assert "within altitude_sigma_at_entry" in missed(check("exact_pathfinder"))
