"""Shows a finding in the tree, the table and the 3D pane."""

from cgnsview.checks.report import Diagnosis
from cgnsview.gui.open_file import OpenFile
from cgnsview.gui.workbench import Workbench


def reveal(file: OpenFile, finding: Diagnosis) -> None:
    file.select([finding.path])
    if finding.entry is not None:
        file.entry_requested.emit(finding.path, finding.entry)
    # Without regions, the pane zooms to the selected node.
    file.regions_requested.emit(list(finding.regions), True)


def inspect(window: Workbench, file: OpenFile, finding: Diagnosis) -> None:
    """Bring forward the panel that says most: the first cell at fault, or else the node's table."""
    from cgnsview.mesh.region import Location

    for region in finding.regions:
        if (
            region.location is Location.CELL
            and region.ids is not None
            and region.size
            and finding.entry is None
        ):
            file.element_requested.emit(region.zone, int(region.ids[0]))
            window.show_panel("element")
            return
    window.show_panel("data")
