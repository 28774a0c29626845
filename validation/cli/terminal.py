"""What the commands print. Results go to standard output, and everything else to standard error."""

import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Literal, NoReturn

from rich import box
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

from validation.common.words import Table

FAILED, BAD_INPUT, INTERRUPTED = 1, 2, 130
UNFOLDED = 200  # columns for a table in a file or a log


def _printable(text: str, console: Console) -> Text:
    """Plain text, with "?" for each control character and each that the terminal cannot encode."""
    text = "".join(letter if letter.isprintable() or letter == "\n" else "?" for letter in text)
    if not console.encoding.startswith("utf"):
        text = text.replace("±", "+/-").encode(console.encoding, "replace").decode(console.encoding)
    return Text(text)


def say(text: str, style: str = "", *, aside: bool = False) -> None:
    """The terminal wraps the line, so that a path in it can be copied whole."""
    console = Console(stderr=aside)
    console.print(_printable(text, console), style=style, soft_wrap=True)


def fail(error: Exception, code: int) -> NoReturn:
    say(f"Error: {error}", "red", aside=True)
    sys.exit(code)


def show_files(folder: Path, names: Sequence[str]) -> None:
    say(f"Wrote {', '.join(str(folder / name) for name in names)}")


def show_table(table: Table) -> None:
    console, drawn = Console(), RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    if not console.is_terminal:
        console.width = max(console.width, UNFOLDED)
    for place, heading in enumerate(table.header):
        side: Literal["left", "right"] = "left" if place < table.labels else "right"
        drawn.add_column(_printable(heading, console), justify=side, overflow="fold")
    for row in table.rows:
        drawn.add_row(*(_printable(cell, console) for cell in row))
    console.print(drawn)
