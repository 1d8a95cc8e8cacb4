"""The house style of plots. It uses no pyplot and changes none of matplotlib's settings."""

import io
import warnings
from functools import cache
from pathlib import Path
from typing import Any

from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.text import Text

from finheat.output.files import write_bytes

# Okabe and Ito's colours, which stay apart under colour blindness.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#999999")
_DPI = 160


def new_figure(
    rows: int = 1, columns: int = 1, size: tuple[float, float] | None = None, **subplots: Any
) -> tuple[Figure, Any]:
    """A figure of `size` inches and its axes, as `pyplot.subplots` gives them."""
    figure = Figure(figsize=size or (2.0 + 4.4 * columns, 1.2 + 3.0 * rows), layout="constrained")
    grid = figure.subplots(rows, columns, **subplots)
    for axes in figure.axes:
        axes.set_prop_cycle(color=COLOURS)
        axes.grid(color="0.9", linewidth=0.6)
        axes.set_axisbelow(True)
        axes.spines[["top", "right"]].set_visible(False)
    return figure, grid


def literal(text: str) -> str:
    """A user's text as a label: `$` starts no formula, and a leading `_` does not hide it from a legend."""
    escaped = text.replace("$", r"\$")
    return f" {escaped}" if escaped.startswith("_") else escaped


def save_figure(figure: Figure, path: Path) -> None:
    """Write the figure atomically, in the format of the path's suffix."""
    write_bytes(path, figure_bytes(figure, path.suffix[1:].lower()))


def figure_bytes(figure: Figure, kind: str = "png") -> bytes:
    for text in figure.findobj(Text):
        if not text.get_text().isascii():
            text.set_fontfamily(["DejaVu Sans", *sorted({*filter(None, map(_font_with, text.get_text()))})])
    buffer = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*(Glyph .* missing|does not support .* natively)")
        figure.savefig(buffer, format=kind, dpi=_DPI, facecolor="white", bbox_inches="tight")
    return buffer.getvalue()


@cache
def _font_with(character: str) -> str | None:
    """An installed font for a character that the default one lacks, such as those of a Chinese name."""
    code = ord(character)
    if code < 128 or font_manager.get_font(font_manager.findfont("DejaVu Sans")).get_char_index(code):
        return None
    for font in font_manager.fontManager.ttflist:
        usable = "Last Resort" not in font.name and Path(font.fname).exists()
        if usable and font_manager.get_font(font.fname).get_char_index(code):
            return font.name
    return None
