"""The `edlrecon` command. Nothing here imports numba, xarray or matplotlib until a command needs them."""

import atexit
import gc
from collections.abc import Sequence

from scenarios import InputError
from validation.cli.app import app
from validation.cli.terminal import BAD_INPUT, fail


def main(arguments: Sequence[str] | None = None) -> None:
    """Exit with 0 on success, 1 if a run failed, and 2 on bad input."""
    if arguments is None:  # our own process: less garbage collection saves it about a second
        gc.set_threshold(20_000)
        atexit.register(gc.freeze)
    try:
        app(arguments, prog_name="edlrecon")
    except InputError as error:
        fail(error, BAD_INPUT)
