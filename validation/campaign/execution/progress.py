"""How far a campaign has come, on standard error: a bar on a terminal, and plain lines elsewhere."""

import time
from datetime import timedelta
from types import TracebackType
from typing import Self

from rich import progress
from rich.console import Console

LINE_EVERY = 10.0  # s


class Progress:
    def __init__(self, total: int, done: int, failed: int, shown: bool) -> None:
        self._total, self._done, self._failed = total, done, failed
        self._console = Console(stderr=True, quiet=not shown or done == total, markup=False, highlight=False)
        self._first: tuple[float, int] | None = None
        self._printed = time.monotonic()
        columns = progress.BarColumn(), progress.TextColumn("{task.description}")
        self._bar = progress.Progress(*columns, console=self._console, disable=not self._console.is_terminal)
        self._task = self._bar.add_task(self.line(), total=total, completed=done)

    def __enter__(self) -> Self:
        if self._bar.disable:
            self.note(self.line())
        else:
            self._bar.start()
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, trace: TracebackType | None) -> None:
        if self._bar.disable:
            self.note(self.line())
        else:
            self._bar.stop()

    def line(self) -> str:
        """The pace counts from the end of the first run, which may have compiled the kernels."""
        parts = [f"{self._done} of {self._total} runs"] + [f"{self._failed} failed"] * bool(self._failed)
        if self._first and self._first[1] < self._done < self._total:
            pace = (time.monotonic() - self._first[0]) / (self._done - self._first[1])
            parts.append(f"{timedelta(seconds=round(pace * (self._total - self._done)))} left")
        return ", ".join(parts)

    def note(self, text: str) -> None:
        self._console.print(text, soft_wrap=True)

    def advance(self, failed: bool) -> None:
        self._done, self._failed, now = self._done + 1, self._failed + failed, time.monotonic()
        self._first = self._first or (now, self._done)
        self._bar.update(self._task, completed=self._done, description=self.line())
        if self._bar.disable and now > self._printed + LINE_EVERY and self._done < self._total:
            self._printed = now
            self.note(self.line())
