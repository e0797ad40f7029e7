"""What every figure shares: its size, lettering, colours and legend.

Everything is set on the artists, never in rcParams. Margins are fixed, since a layout engine would draw
each figure twice.
"""

import io
import textwrap
import unicodedata
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator

from lifetab.transforms.errors import LifetabError

INK, MUTED, RULE = "#1c2430", "#566070", "#dfe3e8"
# From Okabe and Ito's palette for colour-blind readers, without the yellow, which is too pale for a line.
BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY = "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"
_COLOURS = (BLUE, VERMILION, GREEN, PURPLE, INK, ORANGE, SKY)
_DASHES = ("-", (0, (4, 1.5)), (0, (1, 1.2)), (0, (5, 1.2, 1, 1.2)), (0, (2.2, 2.2)), (0, (8, 1.5)))
SEX_COLOURS = {"female": VERMILION, "male": BLUE, "total": MUTED}
AGE = "Age in completed years"

# Inches and points. At this width the lettering is still about 11 pixels high on a phone.
WIDTH, FONT_SIZE = 4.6, 10
_LEFT, _RIGHT, _BOTTOM, _TITLE, _ROW, _GAP = 0.66, 0.14, 0.5, 0.33, 0.19, 0.14
_LETTERS_ACROSS = 58
_PLAIN: dict[str, Any] = {"parse_math": False, "usetex": False}


class NothingToPlot(LifetabError):
    """The population lacks what a figure needs."""


def plain(text: str, letters: int = _LETTERS_ACROSS) -> str:
    """Someone's text as one line that fits, without the control characters that SVG forbids."""
    text = "".join(c if c.isprintable() else " " for c in text)
    widths = np.array([1 + (unicodedata.east_asian_width(c) == "W") for c in text])
    if widths.sum() <= letters:
        return text
    # The middle goes, since the sex and the year come last.
    head, tail = (int((np.cumsum(side) < letters / 2).sum()) for side in (widths, widths[::-1]))
    return f"{text[:head]}…{text[-tail:]}"


def line_style(position: int) -> dict[str, Any]:
    """Colour and dashes both differ, so that lines can be told apart in grey too."""
    return {
        "color": _COLOURS[position % len(_COLOURS)],
        "linestyle": _DASHES[position % len(_DASHES)],
        "linewidth": 1.4 if position else 1.7,
        "marker": "",
        "zorder": 3 - position / 100,
    }


def dots(colour: str = MUTED, size: float = 2.6) -> dict[str, Any]:
    return {"color": colour, "linestyle": "", "marker": "o", "markersize": size, "markeredgewidth": 0}


def short_ticks(axis: Axis, signed: bool = True) -> None:
    """Thousands as k and millions as M, alike all along the axis, so that the labels fit the margin."""

    def label(value: float, _position: object) -> str:
        reach = np.abs(axis.get_view_interval()).max() if axis.get_scale() == "linear" else value
        size, unit = (1e6, "M") if reach >= 2e6 else (1e3, "k") if reach >= 1e4 else (1, "")
        shown = round((value if signed else abs(value)) / size, 10)
        return f"{shown:,.6g}{unit}".replace("-", "−") if shown else "0"

    axis.set_major_formatter(FuncFormatter(label))


def whole_ticks(axis: Axis, most: int = 7) -> None:
    axis.set_major_locator(MaxNLocator(most, steps=[1, 2, 5, 10], integer=True, min_n_ticks=1))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value + 0:.0f}"))


def log_ticks(axis: Axis) -> None:
    """Plain numbers in place of powers. Call it once the limits are known."""
    low, high = axis.get_view_interval()
    steps = (1,) if high > 300 * low else (1, 2, 5)
    axis.set_major_locator(LogLocator(subs=steps, numticks=12) if high > 6 * low else MaxNLocator(5))
    axis.set_minor_locator(NullLocator())
    short_ticks(axis)


class Plot(Figure):
    """A matplotlib figure with a `caption` that says how to read it and an `alt` text that describes it."""

    title = caption = alt = ""

    def panels(self, x_label: str, *y_labels: str) -> list[Axes]:
        """One panel, or a main one above a lower one with the same x."""
        for label in y_labels:
            axes = self.add_axes((0, 0, 1, 1), sharex=self.axes[0] if self.axes else None, facecolor="white")
            axes.spines[["top", "right", "left"]].set_visible(False)
            axes.spines["bottom"].set(color=MUTED, linewidth=0.8, visible=True)
            axes.tick_params(colors=MUTED, labelcolor=INK, labelsize=FONT_SIZE - 0.5, labelbottom=False)
            axes.tick_params("y", length=0, gridOn=True, grid_color=RULE, grid_linewidth=0.7)
            axes.set_axisbelow(True)
            axes.set_xmargin(0.015)
            axes.yaxis.set_major_locator(MaxNLocator(7 if len(self.axes) == 1 else 4, steps=[1, 2, 5, 10]))
            short_ticks(axes.yaxis)
            axes.set_ylabel(label, size=FONT_SIZE, color=INK, va="top", **_PLAIN)
            axes.yaxis.set_label_coords(-(_LEFT - 0.03) / (WIDTH - _LEFT - _RIGHT), 0.5)
            # A title that is placed by hand saves measuring every tick at each draw.
            axes.set_title("", y=1)
        whole_ticks(axes.xaxis)
        axes.tick_params(labelbottom=True)
        axes.set_xlabel(x_label, size=FONT_SIZE, color=INK, **_PLAIN)
        return self.axes

    def finish(
        self,
        title: str,
        subject: str,
        alt: str,
        caption: Sequence[str],
        right: float = 0,
        left: float = 0,
        panel: float | None = None,
    ) -> "Plot":
        """Add the heading and the legend of the labelled artists, and place the panels below them.

        `right` and `left` widen the margins, and `panel` sets the panels' height, in inches.
        """
        self.title, self.caption = title, " ".join(filter(None, caption))
        self.alt = f"{title}: {subject}. {alt}"
        entries = [
            entry for axes in self.axes for entry in zip(*axes.get_legend_handles_labels(), strict=True)
        ]
        labels = [plain(label.strip(), 48) for _, label in entries]
        columns = _legend_columns(labels)
        rows = -(-len(labels) // columns)
        lines = textwrap.wrap(plain(subject, 2 * _LETTERS_ACROSS), _LETTERS_ACROSS)
        heading = _TITLE + _ROW * len(lines)
        height = (3.7 if len(self.axes) == 1 else 4.7) + _ROW * max(rows + len(lines) - 3, 0)
        height = height if panel is None else panel + heading + rows * _ROW + 0.1 + _BOTTOM
        self.set_size_inches(WIDTH, height)
        edge = 0.03 / WIDTH
        self.text(edge, 1 - 0.2 / height, plain(title), size=11.5, weight="bold", color=INK, **_PLAIN)
        for number, line in enumerate(lines, start=1):
            self.text(edge, 1 - (0.2 + number * _ROW) / height, line, size=FONT_SIZE, color=MUTED, **_PLAIN)
        if entries:
            self._add_legend([handle for handle, _ in entries], labels, columns, (edge, 1 - heading / height))
        room = height - heading - rows * _ROW - 0.1 - _BOTTOM
        lower = 0.31 * room
        spans = [(0, room)] if len(self.axes) == 1 else [(lower + _GAP, room - lower - _GAP), (0, lower)]
        across = (WIDTH - _LEFT - _RIGHT - right - left) / WIDTH
        for axes, (start, size) in zip(self.axes, spans, strict=True):
            axes.set_position(((_LEFT + left) / WIDTH, (_BOTTOM + start) / height, across, size / height))
        self.axes[-1].xaxis.set_label_coords(0.5, -0.28 / spans[-1][1])
        return self

    def _add_legend(
        self, handles: list[Any], labels: list[str], columns: int, at: tuple[float, float]
    ) -> None:
        legend = self.legend(
            handles,
            [""] * len(labels),
            loc="upper left",
            bbox_to_anchor=at,
            ncols=columns,
            fontsize=FONT_SIZE - 0.5,
            frameon=False,
            borderpad=0,
            borderaxespad=0,
            labelspacing=0.35,
            columnspacing=1.1,
            handlelength=2,
            handletextpad=0.5,
        )
        for text, label in zip(legend.get_texts(), labels, strict=True):
            text.set(text=label, color=INK, **_PLAIN)

    def _repr_png_(self) -> bytes:
        """Notebooks show a figure by themselves only once pyplot is in use."""
        image = io.BytesIO()
        self.savefig(image, format="png", dpi=130)
        return image.getvalue()


def new_plot() -> Plot:
    plot = Plot(figsize=(WIDTH, WIDTH), facecolor="white")
    plot.set_layout_engine("none")
    return plot


def legend_label(name: str) -> str:
    """Matplotlib leaves out of the legend a label that starts with an underscore."""
    return f" {name}"


def _legend_columns(labels: Sequence[str]) -> int:
    """As few rows as fit. A line's sample takes the room of seven letters."""
    for rows in range(1, len(labels)):
        columns = -(-len(labels) // rows)
        parts = np.array_split([len(label) + 7 for label in labels], columns)
        if sum(part.max() for part in parts) <= _LETTERS_ACROSS + 9:
            return columns
    return 1
