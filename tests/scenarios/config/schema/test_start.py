import pytest

import scenarios
from scenarios import InputError

PAD = "[entry]\nat_rest = true\ngeodetic_latitude_deg = 45.0\nlongitude_deg = 10.0\ngeodetic_height_m = 0.0\n"


@pytest.fixture
def pad(tmp_path):
    (path := tmp_path / "pad.toml").write_text(f'extends = "earth"\n{PAD}')
    return path


def test_a_start_at_rest_needs_no_velocity_vehicle_or_site(pad):
    scenario = scenarios.load(pad)
    assert not scenario.is_entry
    assert scenario.entry.latitude_deg == pytest.approx(45.0 - 0.192423, abs=1e-6)  # the greatest difference
    assert scenario.site.radius_km == scenario.entry.radius_km == pytest.approx(6367.4895, abs=1e-4)


def test_a_saved_start_loads_again_and_can_be_moved(pad):
    pad.write_text((scenario := scenarios.load(pad)).to_toml())
    assert scenarios.load(pad) == scenario
    moved = scenarios.load(pad, {"entry.geodetic_height_m": 1000.0})
    assert moved.entry.radius_km == pytest.approx(scenario.entry.radius_km + 1.0, abs=1e-4)


@pytest.mark.parametrize(
    ("overrides", "words"),
    [
        ({"entry.speed_m_s": 3.0}, "at_rest means speed_m_s = 0"),
        ({"entry.geodetic_height_m": False}, "together"),
        (
            {"entry.geodetic_height_m": 5.0, "entry.radius_km": 6000.0, "entry.geodetic_latitude_deg": 45.0},
            "radius_km",
        ),
        ({"segments.parachute.start_time_s": 3.0}, r"Add \[vehicle\]"),
        ({"reconstruction.withhold.gnss.spans": [[5.0, 2.0]]}, "not after its start"),
    ],
)
def test_a_start_that_contradicts_itself_is_refused(pad, overrides, words):
    with pytest.raises(InputError, match=words):
        scenarios.load(pad, overrides)
