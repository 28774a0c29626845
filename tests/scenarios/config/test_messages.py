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


@pytest.mark.parametrize(
    ("flag", "message"),
    [
        ("entry.height_m=132500", "altitude_km = 132.5. For a height above the ellipsoid, give geodetic_"),
        ("entry.geodetic_height_km=132.5", "give geodetic_height_m, in metres"),
        ("entry.sigma.altitude_km=1", "Give radius_km"),
        ("entry.position_m=[3014200,-1218000,1355300]", "position_km = [3014.2, -1218.0, 1355.3]."),
        ("entry.velocity_m_s=[-3560.0,-5831.0,-2465.0]", "velocity_km_s = [-3.56, -5.831, -2.465]."),
        ("entry.vx_km_s=-3.56", "Give a Cartesian state as position_km and velocity_km_s"),
        ("entry.utc=1997-07-04T16:51:50", "The state's UTC is entry.epoch"),
        ("entry.time_s=1997-07-04T16:51:50", "The state's UTC goes in entry.epoch"),
        ("entry.sigma.covariance=[[1.0]]", "Give entry.covariance_km_km_s"),
        ("entry.spk=a.bsp", "under [entry.spice]"),
        ("entry.velocity_m_s=7264", "Give speed_m_s"),
        ("entry.geodetic_latitude_deg=22.862", "give geodetic_latitude_deg and geodetic_height_m together"),
        ("entry.areodetic_latitude_deg=22.862", "latitude_deg is planetocentric"),
        ("site.geodetic_latitude_deg=19.3", "which is planetocentric"),
        ("entry.speed_km_s=7.26", "Convert it: speed_m_s = 7260.0."),
        ("entry.fpa_rad=-0.25", "flight_path_deg = -14.32394."),
        ("sensors.imu.accelerometer.bias_mg=0.1", "bias_m_s2 = 0.000980665."),
        ("sensors.imu.accelerometer.noise_ug_rthz=10", "noise_m_s2_rthz = 9.80665e-05."),
        ("sensors.imu.accelerometer.vrw_m_s_rth=0.06", "noise_m_s2_rthz = 0.001."),
        ("sensors.imu.accelerometer.ranges_g=[1,40]", "ranges_m_s2 = [9.80665, 392.266]."),
        ("sensors.imu.accelerometer.scale_factor_ppm=300", "scale_factor = 0.0003."),
        ("sensors.imu.accelerometer.bais_mg=0.1", "Convert the value to that key's unit."),
        ("sensors.imu.gyro.arw_deg_rth=0.01", "Did you mean 'noise_deg_rth'?"),
        ("sensors.imu.gyro.bias_deg_s=0.01", "bias_deg_h = 36.0."),
        ("terrain.roughness_per_m=0.1", "Convert the value to that key's unit."),
        ("vehicle.mass_lb=heavy", "mass_kg is 0.4535924 times it."),
    ],
)
def test_a_key_in_another_unit_or_form_gets_its_conversion_and_not_the_nearest_spelling(
    refusal, flag, message
):
    assert message in refusal(load, "pathfinder", [flag])
