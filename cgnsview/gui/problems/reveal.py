"""Shows a finding in the tree, the table and the 3D pane."""

from cgnsview.checks.report import DetailedFinding
from cgnsview.gui.shell.open_file import OpenFile
from cgnsview.gui.shell.workbench import Workbench
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place


def reveal(file: OpenFile, finding: DetailedFinding) -> None:
    file.select([finding.path])
    if finding.entry is not None:
        file.entry_requested.emit(finding.path, finding.entry)
    # Without regions, the pane zooms to the selected node.
    file.regions_requested.emit(list(finding.regions), True)


def inspect(window: Workbench, file: OpenFile, finding: DetailedFinding) -> None:
    """Show the finding's first cell in the Element panel or, if it has no cell, the node's table."""
    root = file.root

    def show(found: tuple[str, int] | None) -> None:
        if found:
            file.element_requested.emit(*found)
        window.show_panel("element" if found else "data")

    window.tasks.run("", lambda: _first_cell(root, finding), show, key=inspect, owner=file)


def _first_cell(root: Node, finding: DetailedFinding) -> tuple[str, int] | None:
    from cgnsview.mesh.regions.entries import cells_of
    from cgnsview.mesh.zones.loading import load_zone

    if finding.regions and not finding.regions[0].whole:
        region = finding.regions[0]
        # A finding with an entry but no elements is about a value, such as one of a field.
        if finding.entry is None or len(finding.elements):
            cells = cells_of(load_zone(Place(root).at(region.zone)), region)
            if len(cells) and cells[0] >= 0:
                return region.zone, int(cells[0])
    return None
