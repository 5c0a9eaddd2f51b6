"""The background job of File > Export Report. Imports are inside the function to keep start-up fast."""

from pathlib import Path

from cgnsview.document import Document
from cgnsview.tree.node import Node


def write(document: Document, root: Node, title: str, reader: str, output: Path) -> str:
    """Returns why pictures are missing, or an empty string."""
    from cgnsview.html_report.page import ReportRequest, write_report
    from cgnsview.readers.registry import profile_named

    request = ReportRequest(
        root,
        title,
        document.path,
        document.container if document.path else "",
        profile_named(reader) if reader else None,
        has_unsaved_edits=root is not document.saved_root,
    )
    return write_report(request, output).picture_failure
