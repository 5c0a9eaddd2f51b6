"""Says why an edit was refused and, for a node behind a link, offers to make it on a local copy."""

from cgnsview.gui.open_file import OpenFile
from cgnsview.gui.workbench import Workbench
from cgnsview.storage.links import inline
from cgnsview.tree.edits import Edit
from cgnsview.tree.errors import CgnsError, LinkedNodeError


def install(window: Workbench) -> None:
    window.edit_refused.connect(lambda file, error, attempt: _explain(window, file, error, attempt))


def _explain(window: Workbench, file: OpenFile, error: CgnsError, attempt: tuple[str, Edit] | None) -> None:
    offers = {}
    if isinstance(error, LinkedNodeError) and attempt:
        (description, edit), link = attempt, error.link_path
        offers["Inline and Edit"] = lambda: file.apply(description, lambda root: edit(inline(root, link)))
    window.warn(f"Not done: {attempt[0]}. {error}" if attempt else str(error), offers, about=file)
