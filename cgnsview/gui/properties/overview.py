"""The file overview (format, zones, cells, BCs) that the Properties panel shows while nothing is selected."""

from collections import Counter
from contextlib import suppress
from math import prod

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QWidget

from cgnsview.gui.common.widgets import label, wrapped
from cgnsview.sids import views
from cgnsview.tree.errors import CgnsError
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place
from cgnsview.tree.progress import steps

_FILE_FORMATS = {"hdf5": "HDF5", "adf": "ADF"}
_COUNTED = {
    "BC_t": "BCs",
    "GridConnectivity1to1_t": "Interfaces",
    "GridConnectivity_t": "Interfaces",
    "OversetHoles_t": "Overset holes",
    "FlowSolution_t": "Solutions",
}
_MAX_TYPES = 10


class _FileCounts:
    def __init__(self, split_mixed: bool) -> None:
        self._split_mixed = split_mixed
        self.counts = Counter(dict.fromkeys(("Vertices", "Cells", *_COUNTED.values(), "Families"), 0))
        self.zones: Counter[str] = Counter()
        self.elements: Counter[str] = Counter()

    def add_zone(self, zone: Place) -> None:
        self.zones[views.zone_type(zone).lower() or "of no type"] += 1
        sizes = views.integers(zone.node)
        if len(sizes) in (3, 6, 9):
            axes = len(sizes) // 3
            # A block that is one vertex thick has cells along its other axes.
            cells = [count for count in sizes[axes : 2 * axes] if count]
            self.counts.update(Vertices=prod(sizes[:axes]), Cells=prod(cells or [0]))
        for section in zone.node.labelled("Elements_t"):
            ends, name = views.integers(section.child("ElementRange")), views.element_type_name(section)
            if name == "MIXED" and self._split_mixed and (counts := _counts_by_type(zone, section.name)):
                self.elements.update(counts)
            elif name and len(ends) == 2:
                self.elements[name] += ends[1] - ends[0] + 1
        for parent in (zone.node, *zone.node.labelled("ZoneBC_t", "ZoneGridConnectivity_t")):
            self.counts.update(_COUNTED[node.label] for node in parent.labelled(*_COUNTED))


def _counts_by_type(zone: Place, section_name: str) -> dict[str, int]:
    """The elements of a MIXED section by type, or nothing if the zone cannot be read."""
    from cgnsview.mesh.zones.loading import UnstructuredZone, load_zone

    try:
        mesh = load_zone(zone)
        sections = mesh.sections if isinstance(mesh, UnstructuredZone) else []
    except CgnsError:
        return {}
    return next((section.counts() for section in sections if section.name == section_name), {})


def read_overview(root: Node, file_format: str, split_mixed: bool = False) -> dict[str, str]:
    """The rows of the overview. This runs on a worker, and reads large arrays only to `split_mixed`."""
    totals, version = _FileCounts(split_mixed), views.library_version(root)
    bases = [Place(base, Place(root)) for base in root.labelled("CGNSBase_t")]
    zones: list[Place] = []
    # Unreadable nodes are skipped here. The tree marks them.
    for base in bases:
        with suppress(CgnsError):
            zones += [Place(zone, base) for zone in base.node.labelled("Zone_t")]
            totals.counts["Families"] += len(base.node.labelled("Family_t"))
    for zone in steps(zones):
        with suppress(CgnsError):
            totals.add_zone(zone)
    types = [f"{name} × {count:,}" for name, count in (+totals.elements).most_common()]
    if len(types) > _MAX_TYPES:
        types[_MAX_TYPES - 1 :] = [f"and {len(types) - _MAX_TYPES + 1} more types"]
    overview_rows = {
        "Format": _FILE_FORMATS[file_format] + (f", CGNS {version:.3g}" if version else ""),
        "Bases": f"{len(bases):,}",
        "Zones": ", ".join(f"{count:,} {kind}" for kind, count in totals.zones.most_common()),
        **{title: f"{count:,}" for title, count in (+totals.counts).items()},
        "Elements": "\n".join(types),
    }
    return {title: text for title, text in overview_rows.items() if text}


class Overview(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.overview_rows: dict[str, str] = {}
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 4, 0, 10)
        self._grid.setHorizontalSpacing(14)
        self._grid.setColumnStretch(1, 1)
        self.hide()

    def show_overview(self, title: str, overview_rows: dict[str, str]) -> None:
        self.overview_rows = overview_rows
        for old in self.findChildren(QWidget, options=Qt.FindChildOption.FindDirectChildrenOnly):
            old.hide()
            old.deleteLater()
        self._grid.addWidget(wrapped(title, "heading"), 0, 0, 1, 2)
        for row, (name, text) in enumerate(overview_rows.items(), start=1):
            self._grid.addWidget(label(name, "muted"), row, 0, Qt.AlignmentFlag.AlignTop)
            self._grid.addWidget(wrapped(text), row, 1)
        self.show()
