"""Plots one-dimensional arrays with matplotlib. It runs on a worker, so that the window is never blocked."""

import threading
from dataclasses import dataclass

import numpy as np

from cgnsview.gui.table.array_sheets import data_of
from cgnsview.gui.table.sheet import Sheet, Source
from cgnsview.tree.arrays import Array
from cgnsview.tree.memo import memo
from cgnsview.tree.progress import checkpoint, steps
from cgnsview.tree.text import printable

_BUCKETS = 2000
_CHUNK = 1 << 20
# Beyond this, matplotlib's own arithmetic on the axis limits overflows.
_LARGEST = 1e150
_COLOURS = ("#2f7de1", "#e8792b", "#2ca55d", "#d6455d", "#9467d9", "#b08a2e", "#d65fb4", "#1fa9b8")
_DASHES = ("-", "--", "-.", ":")
MOST_CURVES = len(_COLOURS)
# matplotlib shares its fonts between figures.
_drawing = threading.Lock()


@dataclass(frozen=True)
class Look:
    width: int
    height: int
    ratio: float
    background: str
    text: str
    lines: str


def can_plot(source: Source) -> bool:
    data = data_of(source)
    return data.dtype.kind in "iuf" and data.size > 1 and data.size in data.shape


def plotted_sources(sheet: Sheet, selected: tuple[range, range] | None) -> list[Source]:
    """The plottable arrays in the selected columns, or in all columns if at most one cell is selected."""
    narrowed = selected and len(sheet.sources) > 1 and len(selected[0]) * len(selected[1]) > 1
    sources = [sheet.sources[column] for column in selected[1]] if selected and narrowed else sheet.sources
    return [source for source in sources if can_plot(source)]


def outline(data: Array) -> tuple[np.ndarray, np.ndarray]:
    """The flat positions and values to plot. Each bucket keeps its minimum and maximum, so spikes stay."""

    def compute() -> tuple[np.ndarray, np.ndarray]:
        stretch = min(-(-data.size // _BUCKETS), _CHUNK)
        step, positions, kept = _CHUNK // stretch * stretch, [], []
        for start in range(0, data.size, step):
            checkpoint(start / data.size)
            values = data.read_flat(start, min(start + step, data.size)).astype(np.float64)
            rows = np.pad(values, (0, -len(values) % stretch), "edge").reshape(-1, stretch)
            gap = ~np.isfinite(rows)
            ends = np.stack([np.where(gap, np.inf, rows).argmin(1), np.where(gap, -np.inf, rows).argmax(1)])
            at = np.unique(np.minimum(ends + np.arange(len(rows)) * stretch, len(values) - 1))
            positions.append(start + at)
            kept.append(values[at])
        return np.concatenate(positions), np.concatenate(kept)

    return memo(data, "downsampled", (), compute)


def draw(sources: list[Source], first: int, converted: bool, logarithmic: bool, look: Look) -> np.ndarray:
    """RGBA pixels. `first` is the index of each array's first value."""
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from matplotlib.figure import Figure
    from matplotlib.ticker import MaxNLocator, NullFormatter

    curves = [(source, *outline(data_of(source))) for source in steps(sources)]
    with _drawing:
        checkpoint()
        size = (max(look.width, 240) / 96, max(look.height, 100) / 96)
        figure = Figure(size, 96 * look.ratio, facecolor=look.background, layout="constrained")
        axes = figure.add_subplot(facecolor=look.background)
        names = []
        left_out = drawn = 0
        for number, (source, positions, values) in enumerate(curves):
            values = source.shown(values, converted)
            usable = (np.abs(values) < _LARGEST) & ((values > 1 / _LARGEST) | (not logarithmic))
            left_out += int((~usable).sum())
            drawn += int(usable.sum())
            style = {"color": _COLOURS[number], "linestyle": _DASHES[number % len(_DASHES)], "linewidth": 1.3}
            axes.plot(
                positions + first,
                np.where(usable, values, np.nan),
                marker="." if len(values) < 60 else "",
                **style,
            )
            unit = source.converted_unit if converted else source.unit
            names.append(printable(source.place.node.name) + (f" ({unit})" if unit else ""))
        if logarithmic and drawn:
            axes.set_yscale("log")
        axes.xaxis.set_major_locator(MaxNLocator(5, integer=True))
        axes.xaxis.set_major_formatter("{x:,.0f}")
        axes.yaxis.set_major_formatter("{x:.8g}")
        axes.yaxis.set_minor_formatter(NullFormatter())
        axes.tick_params(which="both", color=look.lines, labelcolor=look.text, labelsize=8)
        axes.grid(color=look.lines, linewidth=0.5)
        axes.spines[:].set_color(look.lines)
        legend = axes.legend(
            axes.lines,
            names,
            loc="upper left",
            bbox_to_anchor=(1, 1),
            frameon=False,
            fontsize=8,
            labelspacing=0.2,
        )
        for text in legend.get_texts():
            text.set(color=look.text, parse_math=False)
        if left_out:
            which = "zero, negative or not finite" if logarithmic else "not finite"
            axes.set_title(f"Values that are {which} are left out", color=look.text, fontsize=8, pad=2)
        canvas = FigureCanvasAgg(figure)
        canvas.draw()
        return np.array(canvas.buffer_rgba())
