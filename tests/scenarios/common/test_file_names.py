import os
import subprocess
import sys
import unicodedata

import pytest

from scenarios import read_record

TABLE = "time [s],accel_x [m/s2]\n0,1.5\n"
SCRIPT = """
import sys, scenarios
from scenarios.models.atmosphere.reading import read_profiles
flight, table, out = sys.argv[1:]
scenario = scenarios.load(flight)
assert read_profiles(scenario.atmosphere.table, forecast=False)[0].temperature[0] == 200
scenario.to_toml().encode()
assert scenario.name == "entr\\xe9e"
assert scenarios.read_record(flight, table).source == "donn\\xe9es.csv"
scenarios.read_record(table).save(out)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="only there does the locale set the names' encoding")
def test_accents_work_in_a_locale_that_has_none(tmp_path):
    def write(name, text):
        (path := folder / os.fsdecode(name.encode())).write_bytes(text.encode())
        return path

    (folder := tmp_path / os.fsdecode("été".encode())).mkdir()
    write("modèle.csv", "altitude [km],temperature [K]\n0,200\n100,150\n")
    write("hérité.toml", 'extends = "pathfinder"\natmosphere.table = "modèle.csv"')
    flight = write("entrée.toml", 'extends = "hérité.toml"\n[record.tables.imu]\nfile = "données.csv"')
    plain = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    arguments = [flight, write("données.csv", TABLE), out := folder / "record.nc"]
    subprocess.run([sys.executable, "-c", SCRIPT, *arguments], env=os.environ | plain, check=True)
    assert read_record(out).source == "données.csv"


@pytest.mark.skipif(sys.platform != "linux", reason="other systems keep one spelling of a name")
@pytest.mark.parametrize(
    "name", ["données.csv".encode("cp1252"), unicodedata.normalize("NFD", "données.csv").encode()]
)
def test_a_name_from_windows_or_macos_is_found_and_can_be_stored(tmp_path, name):
    (path := tmp_path / os.fsdecode(name)).write_text(TABLE)
    for record in (read_record(path), read_record(tables={"imu": {"file": tmp_path / "données.csv"}})):
        assert record.streams["imu"].data["acceleration"][0, 0] == 1.5
        assert unicodedata.normalize("NFC", record.source) == "données.csv"
