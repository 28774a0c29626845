"""Change one byte of a stored record at a time, and count what comes of reading it.

python benchmarks/damage.py COPIES [RECORD.nc]
"""

import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

import numpy as np

import scenarios
import truthsim


def outcome(path, whole):
    try:
        return "read as it was" if scenarios.read_record(path).to_dataset().identical(whole) else "other data"
    except scenarios.InputError:
        return "refused"


def main(copies, given=None):
    with tempfile.TemporaryDirectory() as folder:
        path, random = Path(folder, "record.nc"), np.random.default_rng(1)
        if given is None:
            truthsim.simulate("pathfinder", seed=1)[1].save(path)
        source = Path(given or path)
        content, whole = source.read_bytes(), scenarios.read_record(source).to_dataset()
        counts, longest = Counter(), 0.0
        for _ in range(int(copies)):
            changed = bytearray(content)
            changed[random.integers(len(content))] ^= 1 << int(random.integers(8))
            path.write_bytes(changed)
            start = time.monotonic()
            counts[outcome(path, whole)] += 1
            longest = max(longest, time.monotonic() - start)
    print(f"{len(content):,} bytes: {dict(counts)}. The slowest took {longest:.2f} s.")


if __name__ == "__main__":
    main(*sys.argv[1:])
