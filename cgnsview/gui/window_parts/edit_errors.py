"""Shows a banner for a refused or cancelled edit, with a button to retry where that is possible."""

from collections.abc import Callable
from functools import partial
from weakref import ref

from cgnsview.gui.shell.open_file import OpenFile
from cgnsview.gui.shell.workbench import Workbench
from cgnsview.storage.links import inline
from cgnsview.tree.edits import Edit
from cgnsview.tree.errors import CgnsError, LinkedNodeError


def install(window: Workbench) -> None:
    window.edit_refused.connect(lambda file, error, attempt: _show_refused(window, file, error, attempt))
    window.file_added.connect(
        lambda file: file.cancelled.connect(partial(_show_cancelled, window, ref(file)))
    )


def _show_cancelled(
    window: Workbench, file: ref[OpenFile], titles: list[str], resume: Callable[[], None]
) -> None:
    window.warn(f"These steps were cancelled: {'; '.join(titles)}.", {"Resume": resume}, "note", about=file())


def _show_refused(
    window: Workbench, file: OpenFile, error: CgnsError, attempt: tuple[str, Edit] | None
) -> None:
    button_actions = {}
    if isinstance(error, LinkedNodeError) and attempt:
        (description, edit), link = attempt, error.link_path
        button_actions["Inline and Edit"] = lambda: file.apply(
            description, lambda root: edit(inline(root, link))
        )
    window.warn(f"Not done: {attempt[0]}. {error}" if attempt else str(error), button_actions, about=file)
