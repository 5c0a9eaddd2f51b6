"""Shows a finding in the tree, the table and the 3D pane."""

from cgnsview.checks.report import Diagnosis
from cgnsview.gui.open_file import OpenFile


def reveal(file: OpenFile, finding: Diagnosis) -> None:
    file.select([finding.path])
    if finding.entry is not None:
        file.entry_requested.emit(finding.path, finding.entry)
    if finding.regions:
        file.regions_requested.emit(list(finding.regions), True)
