"""What a section of a report is made of."""

import base64
import io
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from matplotlib import style
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from validation.words import Table

WIDTH, DOTS = 10.5, 125  # inches, and dots to the inch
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


Block = str | Table | Plot


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]


def plot(caption: str, panels: Sequence[Panel], columns: int | None = None, height: float = 3.0) -> Plot:
    """Panels in rows `height` inches high, under one legend that can cover none of them."""
    columns = columns or len(panels)
    rows = math.ceil(len(panels) / columns)
    with style.context(["default", STYLE]):  # whatever the user's matplotlibrc says
        figure = Figure((WIDTH, rows * height + 0.4), dpi=DOTS, layout="constrained")
        entries = {}
        for place, draw in enumerate(panels, start=1):
            draw(axis := figure.add_subplot(rows, columns, place))
            for handle, label in zip(*axis.get_legend_handles_labels(), strict=True):
                entries.setdefault(label, handle)
        if entries:
            figure.legend(
                list(entries.values()), list(entries), loc="outside upper center", ncols=min(len(entries), 6)
            )
        figure.savefig(image := io.BytesIO(), format="png", metadata={"Software": None})
    return Plot(caption, image.getvalue())
