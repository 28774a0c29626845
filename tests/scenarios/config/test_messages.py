import pytest

from scenarios import load


@pytest.mark.parametrize(
    ("flag", "message"),
    [
        ("vehicle.mass=600", "vehicle.mass: unknown key. Did you mean 'mass_kg'?"),
        ("vehicel.mass_kg=600", "vehicel: unknown key. Did you mean 'vehicle'?"),
        ("entry.mass_kg=600", "It belongs under [vehicle]."),
        ("site.extends=mer", "above the first [table]"),
        ("sensors.radar.noise=1", "Did you mean 'noise_m'?"),
        ("sensors.imu.accelerometer.bias=1", "Did you mean 'bias_m_s2'?"),
        ("sensors.radr.noise_m=1", "a new one needs its `kind`. Did you mean 'radar'?"),
        ("sensors.radr=false", "none of this name to remove. Did you mean 'radar'?"),
        ("vehicle.mas_sigma=false", "Did you mean 'mass_sigma'?"),
        ("sensors.extra.kind=dopler", "'dopler' is no kind of sensor. Did you mean 'doppler'?"),
        ("sensors.Fix2.kind=landing_fix", "a name is lower-case letters"),
        ("vehicle.mass_kg=false", "vehicle.mass_kg: missing."),
        ("vehicle.mass_kg=-1", "vehicle.mass_kg: -1 is refused: it should be greater than 0."),
        ("vehicle.mass_kg=585 kg", "without quotes or a unit"),
        ("vehicle.mass_kg=nan", "finite"),
        ("vehicle.mass_kg=true", "it should be a number"),
        ("vehicle.mass_sigma=2", "a fraction, not a percentage"),
        ("vehicle.inertia_kg_m2=[1,1]", "too short"),
        ("vehicle.inertia_kg_m2=[1,1,1,1]", "has 4 values. Give 3."),
        ("vehicle=600", "this is a table of keys"),
        ("entry.flight_path_deg=14", "negative down"),
        ("entry.frame=relative", "'inertial' or 'planet'"),
    ],
)
def test_a_message_names_the_flag_the_key_and_the_cure(refusal, flag, message):
    found = refusal(load, "pathfinder", [flag])
    assert found.startswith(f"--set {flag}: ")
    assert message in found


def test_each_fault_is_laid_to_the_file_that_has_it(write, refusal):
    parent = write("a.toml", 'extends = "mer"\nwind.gust = 1')
    path = write("b.toml", 'extends = "a.toml"\nentry.latitude_deg = 91')
    first, second = refusal(load, path).splitlines()
    assert first.startswith(f"{path} (inherited from {parent}): wind.gust: ")
    assert second.startswith(f"{path}: entry.latitude_deg: ")


def test_a_missing_table_is_laid_to_the_file_and_not_to_an_override(write, refusal):
    path = write("a.toml", 'extends = "mars"')
    assert f"{path}: entry: missing" in refusal(load, path, ["name=x"])
