"""The `edlrecon` command. Nothing here imports numba, xarray or matplotlib until a command needs them."""

import atexit
import gc
import os
import sys
from collections.abc import Sequence
from contextlib import suppress

from scenarios import InputError
from scenarios.datasets.files import NO_ROOM, DiskFullError
from validation.cli.app import app
from validation.cli.terminal import BAD_INPUT, FAILED, fail


def _drop_unwritten_output() -> None:
    """If standard output is on the full disk, Python would try it again on exit, and report that too."""
    try:
        sys.stdout.flush()
    except OSError:
        with suppress(OSError):
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def main(arguments: Sequence[str] | None = None) -> None:
    """Exit with 0 on success, 1 if a run or the machine failed, and 2 on bad input."""
    if arguments is None:  # our own process: less garbage collection saves it about a second
        gc.set_threshold(20_000)
        atexit.register(gc.freeze)
    try:
        app(arguments, prog_name="edlrecon")
    except DiskFullError as error:
        fail(error, FAILED)
    except InputError as error:
        fail(error, BAD_INPUT)
    except OSError as error:  # in a temporary file, or on standard output
        _drop_unwritten_output()
        cure = DiskFullError.cure if error.errno in NO_ROOM else "Check the disk and the temporary folder."
        place = f"{error.filename}: " if error.filename else ""
        fail(OSError(f"{place}{error.strerror or error}. {cure}"), FAILED)
