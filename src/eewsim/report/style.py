"""The one look of every figure, and the one way to save it. Nothing here touches pyplot or lasting settings."""

import unicodedata
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler
from matplotlib.text import Text
from PIL import Image

from eewsim.report.fonts import FAMILY, families_for, family_of

FORMATS = ("png", "pdf", "svg")
DPI = 180
PAGE_WIDTH_IN = 7.0
INK, MUTED, FAINT = "#1a1a1a", "#5f6368", "#dcdfe3"
DESIGN_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#332288", "#882255")
"""After Okabe & Ito and Tol: told apart with any common colour blindness."""

_SETTINGS: dict[Any, Any] = {
    "font.family": [FAMILY],
    "font.size": 8.5,
    "text.color": INK,
    "axes.prop_cycle": cycler(color=DESIGN_COLOURS),
    "axes.edgecolor": MUTED,
    "axes.labelcolor": INK,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "axes.axisbelow": True,
    "grid.color": FAINT,
    "grid.linewidth": 0.5,
    "xtick.color": MUTED,
    "ytick.color": MUTED,
    "xtick.labelcolor": INK,
    "ytick.labelcolor": INK,
    "lines.linewidth": 1.6,
    "lines.markersize": 4,
    "legend.frameon": False,
    "legend.fontsize": 8,
    "hatch.linewidth": 0.4,
    "pdf.fonttype": 42,
    "svg.hashsalt": "eewsim",
}
_STYLED = ContextVar("styled", default=False)
_UNDATED: dict[str, dict[str, Any]] = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}


@contextmanager
def styled() -> Iterator[None]:
    """Draw in the house style, whatever the user's own settings: `with styled():`, or `@styled()` on a function."""
    if _STYLED.get():
        yield
        return
    defaults = {
        key: value for key, value in matplotlib.rcParamsDefault.items() if not key.startswith("backend")
    }
    token = _STYLED.set(True)
    try:
        with matplotlib.rc_context(defaults | _SETTINGS):
            yield
    finally:
        _STYLED.reset(token)


def design_colour(position: int) -> str:
    """The colour of a design, by its position in `run.networks`."""
    return DESIGN_COLOURS[position % len(DESIGN_COLOURS)]


def plain(text: object, instead: str | None = None, longest: int | None = None) -> str:
    """A user's text, to be drawn as typed on one line: no mathtext, and no boxes for missing glyphs.

    If no installed font has some character, the result is `instead`; without that, the character becomes "?".

    >>> print(plain("a $x_1$"), plain("\\U0010fffd", "site 3"), plain("abcdefgh", longest=5))
    a \\$x_1\\$ site 3 abcd…
    """
    line = " ".join(unicodedata.normalize("NFC", str(text)).split())
    line = "".join(c for c in line if unicodedata.category(c) not in ("Cc", "Cf") or c in "\u200c\u200d")
    if longest and len(line) > longest:
        line = line[: longest - 1] + "…"
    if instead is not None and not all(map(family_of, line)):
        return instead
    return "".join(c if family_of(c) else "?" for c in line).replace("$", r"\$")


def new_figure(
    width_in: float = PAGE_WIDTH_IN,
    height_in: float = 3.8,
    rows: int = 1,
    columns: int = 1,
    margins_in: tuple[float, float, float, float] | None = (0.7, 0.55, 0.2, 0.45),
    **subplot_options: Any,
) -> tuple[Figure, Any]:
    """A figure and its axes, as `pyplot.subplots` gives them. Draw on it inside `styled()`.

    `margins_in` are left, bottom, right and top. None finds them by constrained layout, which is twice as slow.
    """
    with styled():
        figure = Figure((width_in, height_in), DPI, layout=None if margins_in else "constrained")
        FigureCanvasAgg(figure)
        if margins_in:
            left, bottom, right, top = margins_in
            figure.subplots_adjust(
                left / width_in, bottom / height_in, 1 - right / width_in, 1 - top / height_in, 0.3, 0.45
            )
        return figure, figure.subplots(rows, columns, **subplot_options)


@styled()
def save(figure: Figure, path_without_suffix: Path, formats: Sequence[str] = ("png",)) -> list[Path]:
    """Write a figure in each format, making the folder if need be. The same figure gives the same bytes."""
    _find_fonts(figure)
    path_without_suffix.parent.mkdir(parents=True, exist_ok=True)
    paths = [path_without_suffix.with_name(f"{path_without_suffix.name}.{kind}") for kind in formats]
    for kind, path in zip(formats, paths, strict=True):
        if kind == "png":
            _write_png(figure, path)
        else:
            figure.savefig(path, format=kind, metadata=_UNDATED[kind])
    return paths


def _find_fonts(figure: Figure) -> None:
    ticked = [axes for axes in figure.axes if axes.axison]
    for axes in ticked:  # tick labels have no text until they are asked for
        axes.get_xticklabels()
        axes.get_yticklabels()
    # Searching axes that are off would make ticks for nothing.
    deep = ticked or figure.legends
    for text in figure.findobj(Text) if deep else [*figure.texts, *(t for a in figure.axes for t in a.texts)]:
        if len(families := families_for(text.get_text())) > 1:
            text.set_fontfamily(families)
            text.set_fontweight("normal")  # a fallback may have no bold face


def _write_png(figure: Figure, path: Path) -> None:
    """With a palette, which takes a third of the space."""
    canvas = figure.canvas if isinstance(figure.canvas, FigureCanvasAgg) else FigureCanvasAgg(figure)
    canvas.draw()
    rgba = np.asarray(canvas.buffer_rgba())
    image = Image.fromarray(rgba).convert("RGB").quantize(palette=_palette(rgba), dither=Image.Dither.NONE)
    image.save(path, dpi=(figure.dpi, figure.dpi), compress_level=4)


def _palette(rgba: np.ndarray) -> Image.Image:
    """The commonest colours, each apart from those before it. Pillow's own choice merges neighbouring classes."""
    packed, counts = np.unique(rgba.view(np.uint32)[::2, ::3], return_counts=True)
    left = packed[np.argsort(-counts, kind="stable")].view(np.uint8).reshape(-1, 4)[:, :3].T.astype(np.int16)
    chosen: list[int] = []
    for apart in [8] * 96 + [16] * 160:  # first the fills, then the blends along their edges
        if left.size:
            chosen += left[:, 0].tolist()
            left = left[:, np.abs(left - left[:, :1]).max(axis=0) > apart]
    palette = Image.new("P", (1, 1))
    palette.putpalette(chosen)
    return palette
