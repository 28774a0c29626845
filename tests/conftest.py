"""Settings that every test shares."""

import hashlib
import os
from importlib.util import find_spec
from pathlib import Path

from hypothesis import settings


def _kernel_digest():
    """numba notices an edit to a kernel's own file, but not one to a kernel that it calls."""
    digest = hashlib.sha256()
    for package in ("scenarios", "truthsim", "recon"):
        for path in sorted(Path(find_spec(package).origin).parent.rglob("*.py")):
            if b"@kernel" in (source := path.read_bytes()):
                digest.update(source)
    return digest.hexdigest()[:16]


os.environ.setdefault("NUMBA_CACHE_DIR", str(Path(__file__).parents[1] / ".numba_cache" / _kernel_digest()))
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")
