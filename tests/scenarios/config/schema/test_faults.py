from typing import get_args

import pytest

from scenarios import load
from scenarios.config.schema.faults import KEYS, Fault, Kind


def test_every_kind_has_its_keys_and_every_key_a_kind():
    assert set(KEYS) == set(get_args(Kind))
    assert {key for keys in KEYS.values() for key in keys.needed + keys.optional} == {*Fault.model_fields} - {
        "kind"
    }


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ('kind="gap"', "faults.f.sensor: missing"),
        ('sensor="imu", kind="clock"', "needs offset_s or rate"),
        ('sensor="imu", kind="gap", offset_s=1', 'offset_s does not belong to kind = "gap"'),
        (
            'sensor="imu", kind="dead", size=0',
            'size does not belong to kind = "dead", which takes sensor, channel',
        ),
        ('sensor="imu", kind="entry_time", offset_s=1', "sensor does not belong"),
        ('kind="site_elevation", offset_m=1, start_s=0', "start_s does not belong"),
        ('sensor="imu", kind="bias_step"', "needs channel and size"),
        ('kind="entry_time"', "needs offset_s"),
        ('kind="entry_time", offset_s=1e6', "within 60 s"),
        ('kind="entry_attitude", angle_deg=1, axis=[0, 0, 0]', "axis is zero"),
        ('sensor="imu", kind="false_lock", distance_m=10', "'imu' is no radar"),
        ('sensor="imu", kind="gap", end_s=5, duration_s=1', "not both"),
        ('sensor="imu", kind="gap", from_segment="parachut"', "Did you mean 'parachute'?"),
        ('kind=["gap"]', "faults.f.kind"),
    ],
)
def test_a_fault_with_the_wrong_keys_is_refused(refusal, keys, message):
    assert message in refusal(load, "msl", [f"faults.f={{{keys}}}"])


def test_a_saved_scenario_keeps_its_faults_and_may_give_any_of_them_an_offset_of_zero(tmp_path):
    faults = {
        "a": {"sensor": "imu", "kind": "gap", "offset_s": 0.0},
        "b": {"kind": "entry_time", "offset_s": 0.5},
    }
    scenario = load("msl", {"faults": faults})
    (tmp_path / "saved.toml").write_text(scenario.to_toml())
    assert load(tmp_path / "saved.toml").faults == scenario.faults
