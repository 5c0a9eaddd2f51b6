"""Plots one-dimensional arrays with matplotlib. It runs on a worker, so that the window is never blocked."""

import threading
from dataclasses import dataclass

import numpy as np

from cgnsview.gui.table.array_sheets import data_of
from cgnsview.gui.table.sheet import Sheet, SheetArray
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
MAX_CURVES = len(_COLOURS)
# matplotlib shares its fonts between figures.
_matplotlib_lock = threading.Lock()


@dataclass(frozen=True)
class PlotStyle:
    width: int
    height: int
    ratio: float
    background: str
    text: str
    lines: str


def can_plot(source: SheetArray) -> bool:
    data = data_of(source)
    return data.dtype.kind in "iuf" and data.size > 1 and data.size in data.shape


def plotted_sources(sheet: Sheet, selected: tuple[range, range] | None) -> list[SheetArray]:
    """The plottable arrays in the selected columns, or in all columns if at most one cell is selected."""
    narrowed = selected and len(sheet.sources) > 1 and len(selected[0]) * len(selected[1]) > 1
    sources = [sheet.sources[column] for column in selected[1]] if selected and narrowed else sheet.sources
    return [source for source in sources if can_plot(source)]


def downsample(data: Array) -> tuple[np.ndarray, np.ndarray]:
    """The flat positions and values to plot. Each bucket keeps its minimum and maximum, so spikes stay."""

    def compute() -> tuple[np.ndarray, np.ndarray]:
        bucket_size = min(-(-data.size // _BUCKETS), _CHUNK)
        step, positions, extremes = _CHUNK // bucket_size * bucket_size, [], []
        for start in range(0, data.size, step):
            checkpoint(start / data.size)
            values = data.read_flat(start, min(start + step, data.size)).astype(np.float64)
            rows = np.pad(values, (0, -len(values) % bucket_size), "edge").reshape(-1, bucket_size)
            gap = ~np.isfinite(rows)
            ends = np.stack([np.where(gap, np.inf, rows).argmin(1), np.where(gap, -np.inf, rows).argmax(1)])
            at = np.unique(np.minimum(ends + np.arange(len(rows)) * bucket_size, len(values) - 1))
            positions.append(start + at)
            extremes.append(values[at])
        return np.concatenate(positions), np.concatenate(extremes)

    return memo(data, "downsampled", (), compute)


def draw(
    sources: list[SheetArray], first: int, converted: bool, logarithmic: bool, plot_style: PlotStyle
) -> np.ndarray:
    """RGBA pixels. `first` is the index of each array's first value."""
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from matplotlib.figure import Figure
    from matplotlib.ticker import MaxNLocator, NullFormatter

    curves = [(source, *downsample(data_of(source))) for source in steps(sources)]
    with _matplotlib_lock:
        checkpoint()
        size = (max(plot_style.width, 240) / 96, max(plot_style.height, 100) / 96)
        figure = Figure(size, 96 * plot_style.ratio, facecolor=plot_style.background, layout="constrained")
        axes = figure.add_subplot(facecolor=plot_style.background)
        names = []
        left_out = drawn = 0
        for number, (source, positions, values) in enumerate(curves):
            values = source.display_values(values, converted)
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
        axes.tick_params(which="both", color=plot_style.lines, labelcolor=plot_style.text, labelsize=8)
        axes.grid(color=plot_style.lines, linewidth=0.5)
        axes.spines[:].set_color(plot_style.lines)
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
            text.set(color=plot_style.text, parse_math=False)
        if left_out:
            which = "zero, negative or not finite" if logarithmic else "not finite"
            axes.set_title(f"Values that are {which} are left out", color=plot_style.text, fontsize=8, pad=2)
        canvas = FigureCanvasAgg(figure)
        canvas.draw()
        return np.array(canvas.buffer_rgba())
