"""The Quality panel: colours the mesh by a cell quality metric, and selects the worst cells."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtWidgets import QComboBox, QHBoxLayout, QPushButton, QSizePolicy, QVBoxLayout

from cgnsview.gui.common import widgets
from cgnsview.gui.element.histogram import Histogram
from cgnsview.gui.shell.panel import Panel
from cgnsview.gui.shell.workbench import Workbench
from cgnsview.scene.style.colouring import Colouring, ColourScale, ZoneValues
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place
from cgnsview.tree.text import counted

if TYPE_CHECKING:
    from cgnsview.mesh.core.region import Region
    from cgnsview.mesh.quality.distribution import Distribution


def _values_of(name: str, place: Place) -> Sequence[ZoneValues]:
    from cgnsview.mesh.core.region import Location, Region
    from cgnsview.mesh.quality.distribution import METRICS_BY_TITLE, metric_values
    from cgnsview.mesh.quality.walls import WallMetric, walls_of
    from cgnsview.mesh.zones.loading import load_zone

    zone, metric = load_zone(place), METRICS_BY_TITLE[name]
    values = metric_values(zone, metric)
    if not isinstance(metric, WallMetric):
        return [ZoneValues(Location.CELL, values)]
    known, location = np.isfinite(values), zone.side_location
    walls = Region(zone.path, location, sides=walls_of(zone).sides[known])
    return [ZoneValues(location, values[known], walls)] if walls.size and zone.cell_dimension > 1 else []


def _distribution(root: Node, name: str) -> Distribution | None:
    from cgnsview.mesh.quality.distribution import METRICS_BY_TITLE, distribution

    return distribution(root, METRICS_BY_TITLE[name])


def _worst(root: Node, distribution: Distribution, bar: int) -> list[Region]:
    from cgnsview.mesh.quality.distribution import worst_cells

    return worst_cells(root, distribution, bar)


# Each title is the value of a metric in `METRICS_BY_TITLE`. Bad cells are at the red end.
_SCALES = (
    ColourScale("Scaled Jacobian", colour_map="RdYlBu"),
    ColourScale("Volume", log=True, colour_map="RdYlBu"),
    ColourScale("Aspect ratio", log=True, colour_map="RdYlBu_r"),
    ColourScale("Skewness", colour_map="RdYlBu_r"),
    ColourScale("Non-orthogonality", colour_map="RdYlBu_r"),
    ColourScale("Volume ratio", log=True, colour_map="RdYlBu_r"),
    ColourScale("First cell height", log=True, colour_map="RdYlBu_r"),
    ColourScale("Wall growth ratio", colour_map="RdYlBu_r"),
)
_WITHOUT_VALUES = {
    "First cell height": "No BC with faces has a wall type.",
    "Wall growth ratio": "No wall has two layers of prisms or hexahedra.",
}
METRICS = tuple(scale.title for scale in _SCALES)
_COLOURINGS = (None, *(Colouring(partial(_values_of, scale.title), scale) for scale in _SCALES))


class QualityPanel(Panel):
    """The selected metric is read from the viewer's colouring, because each file has its own."""

    def __init__(self, workbench: Workbench) -> None:
        super().__init__(workbench)
        self.metric_box = QComboBox()
        self.metric_box.setAccessibleName("Colour by")
        self.metric_box.addItems(["No colouring", *METRICS])
        self.metric_box.activated.connect(self.choose)
        self.summary = widgets.label("", "muted")
        self.summary.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.worst = QPushButton("Inspect the Worst")
        self.worst.clicked.connect(self._inspect_worst)
        self.histogram = Histogram()
        self.histogram.chosen_changed.connect(self._select)
        row = QHBoxLayout()
        row.setContentsMargins(4, 3, 4, 3)
        row.setSpacing(8)
        for widget in (self.metric_box, self.summary, self.worst):
            row.addWidget(widget, int(widget is self.summary))
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addLayout(row)
        column.addWidget(self.histogram, 1)
        self._counted: tuple[Node | None, int] = (None, 0)
        workbench.viewer.view_changed.connect(self.on_root)
        self._present(None)

    def choose(self, index: int) -> None:
        """Colour by `METRICS[index - 1]`. Index 0 switches the colouring off."""
        if index or self._index():
            self.workbench.viewer.set_colouring(_COLOURINGS[index])
        if index:
            self.workbench.show_panel("quality")

    def is_chosen(self, index: int) -> bool:
        return self._index() == index

    def on_root(self) -> None:
        file, index = self.workbench.current, self._index()
        root = file.root if file and index else None
        if (root, index) == self._counted:
            return
        self._counted = root, index
        self.metric_box.setCurrentIndex(index)
        self.tasks.drop(self)
        self._present(None)
        if root:
            self.summary.setText("Measuring the cells…")
            job = partial(_distribution, root, METRICS[index - 1])
            self.tasks.run("Measuring cells", job, self._present, key=self, on_cancel=partial(self.choose, 0))

    def _index(self) -> int:
        colouring = self.workbench.viewer.view.colouring
        return _COLOURINGS.index(colouring) if colouring in _COLOURINGS else 0

    def _present(self, distribution: Distribution | None) -> None:
        self.histogram.set_distribution(distribution)
        self.worst.setEnabled(distribution is not None)
        if distribution:
            self.summary.setText(
                f"The worst value is {distribution.worst[2]:.3g}. Click a bar to select cells."
            )
        else:
            why = _WITHOUT_VALUES.get(self.metric_box.currentText(), "The file has no cells.")
            self.summary.setText(why if self._index() else "Choose a quality metric to colour by.")

    def _select(self) -> None:
        file, distribution, bar = self.file, self.histogram.distribution, self.histogram.chosen
        if not (file and distribution):
            return
        if bar is None:
            self.tasks.drop(self)
            self._present(distribution)
            file.regions_requested.emit((), False)
            return
        cells = counted(
            int(distribution.counts[distribution.as_bad_as(bar)].sum()), distribution.counted_noun
        )
        side = "above" if distribution.worst_is_high else "up to"
        self.summary.setText(f"Selected: {cells} {side} {distribution.limit(bar):.3g}")
        job = partial(_worst, file.root, distribution, bar)
        self.tasks.run(
            "Selecting cells",
            job,
            lambda regions: file.regions_requested.emit(regions, False),
            key=self,
            owner=file,
        )

    def _inspect_worst(self) -> None:
        if self.file and (distribution := self.histogram.distribution):
            self.file.element_requested.emit(*distribution.worst[:2])
