"""The report's section on cell quality: a histogram of each metric, as inline SVG."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element

import numpy as np

from cgnsview.html_report.markup import remark, tag
from cgnsview.mesh.quality.distribution import METRICS_BY_TITLE, AnyMetric, Distribution, distribution
from cgnsview.mesh.quality.inspection import cell_name
from cgnsview.mesh.zones.loading import load_zone
from cgnsview.tree.errors import CgnsError, error_cause
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place
from cgnsview.tree.progress import steps
from cgnsview.tree.text import counted

_WIDTH, _HEIGHT = 340, 160
_LEFT, _RIGHT, _TOP, _FLOOR = 44, 332, 10, 138
# The height of a bar that counts one cell, since one bad cell among millions must be seen.
_LOWEST_BAR = 8


def quality_section(root: Node) -> Iterator[Element]:
    figures, failures = [], []
    for metric in steps(list(METRICS_BY_TITLE.values())):
        try:
            if spread := distribution(root, metric):
                figures.append(_figure(root, spread))
        except (CgnsError, MemoryError) as error:
            failures.append(_failure(metric, error))
    if figures:
        yield remark("The counts are on a logarithmic scale. Red bars hold values that are not positive.")
        yield tag("div.histograms", *figures)
    elif not failures:
        yield tag("p", "There are no cells to measure.")
    yield from failures


def _failure(metric: AnyMetric, error: CgnsError | MemoryError) -> Element:
    cause = str(error) if isinstance(error, CgnsError) else error_cause(error)
    return tag("p.notice", f"{metric.value} was not measured: {cause}")


def _figure(root: Node, spread: Distribution) -> Element:
    path, cell, value = spread.worst
    name = cell_name(load_zone(Place(root).at(path)), cell)
    extreme = "Highest" if spread.worst_is_high else "Lowest"
    count = counted(int(spread.counts.sum()), spread.counted_noun)
    return tag(
        "figure",
        tag("h3", spread.metric.value, " ", tag("span.muted", count)),
        histogram(spread),
        tag("figcaption", f"{extreme}: ", tag("b", f"{value:.4g}"), f", at {name} of {path}"),
    )


def histogram(spread: Distribution) -> Element:
    counts, edges = spread.counts.tolist(), spread.edges.tolist()
    decades = max(np.log10(max(counts)), 1.0)
    step = (_RIGHT - _LEFT) / len(counts)

    def level(count: int) -> float:
        return round(_FLOOR - _LOWEST_BAR - (_FLOOR - _TOP - _LOWEST_BAR) * np.log10(count) / decades, 1)

    parts = [tag("line", x1=_LEFT, x2=_RIGHT, y1=_FLOOR, y2=_FLOOR)]
    for power in range(int(decades) + 1):
        y = level(10**power)
        parts.append(tag("line", x1=_LEFT, x2=_RIGHT, y1=y, y2=y))
        label = f"{10 ** (power % 3)}{('', ' k', ' M', ' G')[power // 3]}"
        parts.append(tag("text", label, x=_LEFT - 5, y=y + 4, text_anchor="end"))
    for bar, count in enumerate(counts):
        if count:
            tip = f"{counted(count, spread.counted_noun)} from {edges[bar]:.3g} to {edges[bar + 1]:.3g}"
            box = {"x": round(_LEFT + bar * step, 1), "y": level(count), "width": round(step - 1, 1)}
            # Rounding may put the edge at 0 slightly above it.
            is_invalid = edges[bar + 1] <= 1e-9 * max(-edges[bar], 0)
            kind = "rect.invalid" if is_invalid else "rect"
            parts.append(tag(kind, tag("title", tip), height=round(_FLOOR - level(count), 1), **box))
    ticks = {len(counts) // 2: "middle", 0: "start", len(counts): "end"}
    for edge, anchor in ticks.items():
        x = round(_LEFT + edge * step, 1)
        parts.append(tag("line", x1=x, x2=x, y1=_FLOOR, y2=_FLOOR + 4))
        parts.append(tag("text", f"{edges[edge]:.3g}", x=x, y=_FLOOR + 17, text_anchor=anchor))
    label = f"Histogram of {spread.metric.value}"
    return tag("svg", *parts, viewBox=f"0 0 {_WIDTH} {_HEIGHT}", role="img", aria_label=label)
