import pytest

from scenarios import load
from scenarios.config.loading import annotated

VELOCITY = "[entry]\nspeed_m_s = 5400.0\nflight_path_deg = -12.0\nazimuth_deg = 80.0\n"


@pytest.fixture
def heir(write):
    return lambda text: write("mine.toml", f'extends = "pathfinder"\n{text}')


def test_false_removes_a_sensor_a_table_or_a_key(heir):
    scenario = load(heir("sensors.radar = false\nsegments.parachute.canopy = false\nentry.spin_rpm = false"))
    assert "radar" not in scenario.sensors
    assert scenario.segments["parachute"].canopy is None
    assert scenario.entry.spin_rpm == 0.0


def test_false_is_the_value_of_a_switch(heir):
    assert load(heir("aerodynamics.rarefied_bridge = false")).aerodynamics.rarefied_bridge is False


def test_removing_what_is_absent_changes_nothing():
    assert load("pathfinder", ["steering=false", "sensors.imu.gyro=false", "faults=false"]) == load(
        "pathfinder"
    )


def test_a_sensor_of_another_kind_inherits_no_keys(heir):
    sensor = load(heir('[sensors.radar]\nkind = "landing_fix"')).sensors["radar"]
    assert sensor.model_dump(exclude_defaults=True) == {"kind": "landing_fix"}


@pytest.mark.parametrize(
    ("text", "latitude"),
    [
        ("site.radius_km = 3392.0", None),
        ("entry.latitude_deg = -40.0", None),
        ("entry.latitude_deg = -40.0\nsite.latitude_deg = -42.0", -42.0),
        ("site.radius_km = 3389.715", 19.09),
    ],
)
def test_another_site_does_not_keep_the_old_one_s_latitude(heir, text, latitude):
    assert load(heir(text)).site.latitude_deg == latitude


@pytest.mark.parametrize("size", ["reference_area_m2 = 22.104", "diameter_m = 5.3"])
def test_a_capsule_twice_the_size_and_thrice_the_mass_keeps_its_shape(heir, size):
    path = heir(f"[vehicle]\nmass_kg = 1755.9\n{size}")
    new, old = load(path).vehicle, load("pathfinder").vehicle
    assert (new.diameter_m, new.reference_area_m2) == pytest.approx((5.3, 22.104))
    assert new.centre_of_mass_m == pytest.approx([2.0 * x for x in old.centre_of_mass_m])
    assert new.inertia_kg_m2 == pytest.approx([12.0 * moment for moment in old.inertia_kg_m2])
    assert "# pathfinder, scaled to the vehicle of mine.toml" in annotated(str(path))


def test_a_value_that_the_file_gives_is_not_scaled(heir):
    vehicle = load(heir("[vehicle]\nreference_area_m2 = 22.104\ndiameter_m = 5.0")).vehicle
    assert (vehicle.diameter_m, vehicle.reference_area_m2) == (5.0, 22.104)


def test_an_override_changes_only_the_key_that_it_names():
    scenario = load("pathfinder", ["vehicle.reference_area_m2=6", "site.radius_km=3390"])
    assert (scenario.vehicle.diameter_m, scenario.site.latitude_deg) == (2.65, 19.09)


def test_a_velocity_and_its_frame_come_from_one_file(heir, refusal):
    assert "does not inherit its frame" in refusal(load, heir(VELOCITY))
    assert "would be read in the wrong frame" in refusal(load, heir('entry.frame = "planet"'))
    assert load(heir(VELOCITY + 'frame = "planet"')).entry.frame == "planet"
    assert load(heir("entry.flight_path_deg = -13.0")).entry.frame == "inertial"


def test_a_capsule_lighter_than_the_inherited_drops_is_told_the_cure_which_works(heir, refusal):
    message = refusal(load, heir("vehicle.mass_kg = 60.0"))
    assert "mine.toml (inherited from pathfinder): segments.heat_shield.mass_drop_kg" in message
    assert "segments = false" in message
    assert load(heir("segments = false\nvehicle.mass_kg = 60.0")).sequence() == {}


@pytest.mark.parametrize("value", ["0", "-1.0", "nan", '"big"', "true", "[1]"])
def test_an_impossible_size_is_refused_by_its_own_name(heir, refusal, value):
    assert "mine.toml: vehicle.reference_area_m2: " in refusal(
        load, heir(f"vehicle.reference_area_m2 = {value}")
    )
