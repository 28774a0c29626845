"""Telling the user why the first run is slow."""

from collections.abc import Iterator
from contextlib import contextmanager

from numba.core.event import Event, Listener, install_listener

from validation.cli.terminal import say

NOTICE = "Compiling the numerical kernels, which can take a minute or two. Later runs reuse them."


class _Notice(Listener):  # type: ignore[misc]
    given = False

    def on_start(self, event: Event) -> None:
        if not self.given:
            self.given = True
            say(NOTICE, "dim", aside=True)

    def on_end(self, event: Event) -> None:
        pass


@contextmanager
def announcing_compilation() -> Iterator[None]:
    """numba signals a compilation only when its cache on disk lacks the kernel."""
    with install_listener("numba:compile", _Notice()):
        yield
