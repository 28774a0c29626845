"""Keeping a damaged file from HDF5, which may loop for ever on one, beyond Ctrl-C, or crash the process."""

import hashlib
import os
import subprocess
import sys
from pathlib import Path

from scenarios.common.errors import InputError
from scenarios.common.limits import ARRAY_BYTES
from scenarios.datasets import trial_read
from scenarios.datasets.checksum import SIGNATURE, verify_checksum

_passed: set[bytes] = set()  # by content, since each run of a campaign has its own copy of a terrain map


def _is_hdf5(path: Path) -> bool:
    """The signature is at byte 0, or at 512, 1024 and so on, as in a MATLAB file."""
    with path.open("rb") as file:
        size, place = file.seek(0, os.SEEK_END), 0
        while place < size:
            file.seek(place)
            if file.read(len(SIGNATURE)) == SIGNATURE:
                return True
            place = max(2 * place, 512)
    return False


def _content_key(path: Path) -> bytes | None:
    if path.stat().st_size > ARRAY_BYTES:
        return None
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").digest()


def _fault_on_trial(path: Path) -> str:
    """Or "". A trial that cannot start, as where Python is embedded, says nothing of the file."""
    try:
        trial = subprocess.run(
            [sys.executable or "", "-P", trial_read.__file__, path, str(ARRAY_BYTES)],
            env=os.environ | {"PYTHONPATH": os.pathsep.join(map(str, sys.path)), "OPENBLAS_NUM_THREADS": "1"},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            check=False,
        )
    except OSError:
        return ""
    if trial.returncode == 0 or trial_read.STARTED.encode() not in trial.stdout:
        return ""
    incomplete = trial.returncode == trial_read.INCOMPLETE
    return "part of an array is lost" if incomplete else "the HDF5 library hangs or crashes on it"


def check_undamaged(path: Path) -> None:
    """Call this before a library opens a file that may be HDF5 or netCDF-4. Any other file passes.

    A file with our checksum must match it. One without is first read in a process of its own.
    """
    try:
        if verify_checksum(path) or not _is_hdf5(path) or (key := _content_key(path)) in _passed:
            return
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Check the file and its disk.") from None
    if fault := _fault_on_trial(path):
        raise InputError(f"{path}: it is damaged: {fault}. Copy or write it again.")
    if key is not None:
        _passed.add(key)
