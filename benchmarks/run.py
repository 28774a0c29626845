"""Measure speed and memory: `tox -e bench`, or `tox -e bench -- peers commands`.

docs/reference/performance.md says what each part times. Keep the machine otherwise idle.
"""

import argparse
import os
import platform

os.environ.update({f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL", "NUMBA")})

import bad_tags
import commands
import one_core

PARTS = {
    "peers": one_core.beside_peers,
    "missions": one_core.missions,
    "commands": commands.first_and_warm,
    "workers": commands.workers,
    "record": commands.large_record,
    "memory": commands.memory,
    "tags": bad_tags.against_clean,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)}; by default, all")
    names = parser.parse_args().parts or list(PARTS)
    if unknown := [name for name in names if name not in PARTS]:
        parser.error(f"there is no part '{unknown[0]}'. Choose from {', '.join(PARTS)}.")
    print(f"Python {platform.python_version()} on {platform.machine()}, {os.cpu_count()} cores")
    for name in names:
        print(f"\n{name}", flush=True)
        for line in PARTS[name]():
            print(f"  {line}", flush=True)


if __name__ == "__main__":
    main()
