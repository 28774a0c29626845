"""What a section of a report is made of."""

import base64
import io
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from matplotlib import style
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.font_manager import findfont, get_font
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.lines import Line2D

from validation.common.words import Table

WIDTH, DOTS = 10.5, 125  # inches, and dots to the inch
LEAD = 3.2  # inches: the height of the panels on a first screen
LONGEST_TITLE = 48  # characters, which fit over a panel of half the width
STYLE = {
    "font.size": 9.5,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-4, 6),
    "grid.color": "0.92",
    "legend.frameon": False,
}

Panel = Callable[[Axes], None]


@dataclass(frozen=True)
class Plot:
    caption: str
    png: bytes

    @property
    def address(self) -> str:
        return f"data:image/png;base64,{base64.b64encode(self.png).decode()}"


@dataclass(frozen=True)
class Listing:
    text: str


Block = str | Table | Plot | Listing


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]
    folded: bool = False  # until the reader opens it, or prints


def _legend(figure: Figure, entries: dict[str, Artist]) -> None:
    for columns in range(min(len(entries), 7), 0, -1):
        legend = figure.legend([*entries.values()], [*entries], loc="outside upper center", ncols=columns)
        if columns == 1 or legend.get_window_extent().width < figure.bbox.width:
            break
        legend.remove()
    for handle in legend.legend_handles:
        if isinstance(handle, Line2D):
            handle.set_markersize(6.0)


def _fit_title(axis: Axes) -> None:
    """A user's name may be too long for its panel, or have characters that the font lacks."""
    font = get_font(findfont(axis.title.get_fontproperties()))
    if len(text := axis.get_title()) > LONGEST_TITLE:
        axis.title.set_text(f"{text[: LONGEST_TITLE - 1]}…")
    for own in (axis.title, *axis.texts):
        own.set_text("".join(c if c == "\n" or font.get_char_index(ord(c)) else "?" for c in own.get_text()))


def plot(caption: str, panels: Sequence[Panel], columns: int | None = None, height: float = 3.0) -> Plot:
    """Panels in rows `height` inches high, under one legend that can cover none of them."""
    columns = columns or len(panels)
    rows = math.ceil(len(panels) / columns)
    with style.context(["default", STYLE]):  # whatever the user's matplotlibrc says
        figure = Figure(
            (WIDTH, rows * height + 0.4), dpi=DOTS, layout=ConstrainedLayoutEngine(h_pad=0.06, w_pad=0.06)
        )
        canvas: Any = FigureCanvasAgg(figure)
        entries: dict[str, Artist] = {}
        for place, draw in enumerate(panels, start=1):
            draw(axis := figure.add_subplot(rows, columns, place))
            _fit_title(axis)
            for handle, label in zip(*axis.get_legend_handles_labels(), strict=True):
                entries.setdefault(label, handle)
        if entries:
            _legend(figure, entries)
        canvas.print_png(image := io.BytesIO(), metadata={"Software": None})  # `savefig` would draw twice
    return Plot(caption, image.getvalue())
