"""Time and memory of `edlrecon reconstruct` on Phoenix's usual record, and on ten times its samples.

    python benchmarks/large_record.py

Both are synthetic flights in text tables. The time is the processor's.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

EDLRECON = [sys.executable, "-c", "from validation.cli import main; main()"]
RATES_HZ = (200, 2000)


def run(*arguments: object) -> tuple[float, float]:
    """The command's seconds, and its peak megabytes."""
    process = subprocess.Popen([*EDLRECON, *map(str, arguments)], stdout=subprocess.DEVNULL)
    _, status, used = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"edlrecon {arguments[0]} failed.")
    return used.ru_utime + used.ru_stime, used.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folders = [Path(scratch, str(rate)) for rate in RATES_HZ]
        for rate, folder in zip(RATES_HZ, folders, strict=True):
            run("simulate", "phoenix", "--set", f"sensors.imu.rate_hz={rate}", "--out", folder)
            run("export", folder / "record.nc", "--out", folder)
        run("reconstruct", folders[0] / "flight.toml", "--out", Path(scratch, "warm"))
        seconds = []
        for folder in folders:
            taken, peak = run("reconstruct", folder / "flight.toml", "--out", folder)
            samples = (folder / "imu.csv").read_bytes().count(b"\n") - 4
            print(f"{samples:>9,} samples: {taken:5.1f} s, {peak:5.0f} MB")
            seconds.append(taken)
    print(f"Ratio of the times: {seconds[1] / seconds[0]:.1f}")


if __name__ == "__main__":
    main()
