"""An open CGNS document: its tree, its undo history and its file."""

from __future__ import annotations

import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from cgnsview.storage import links
from cgnsview.storage.baseline import Baseline
from cgnsview.storage.handle import FileVersion
from cgnsview.storage.open_files import OpenFileRefs
from cgnsview.storage.paths import absolute
from cgnsview.storage.quirks import once_saved
from cgnsview.storage.recovery import JournalState
from cgnsview.storage.resolver import Files
from cgnsview.storage.unedited import open_unedited
from cgnsview.tree import edits
from cgnsview.tree.edits import Edit
from cgnsview.tree.errors import EditError
from cgnsview.tree.memo import forget_replaced
from cgnsview.tree.node import Node, new_root
from cgnsview.tree.place import Place, name_of
from cgnsview.tree.read_only import ReadOnlyError
from cgnsview.tree.values import shaped_like

_HOW_TO_CHANGE = {
    "root": "call doc.apply(description, edit), doc.set_value, doc.add, doc.rename or doc.delete",
    "saved_root": "call doc.save()",
    "modified": "call doc.save() or doc.undo()",
    "path": "call doc.save(path)",
    "container": "call doc.save(container=...)",
    "position": "call doc.undo(), doc.redo() or doc.go_to(position)",
    "history": "each edit adds a step to it",
}


class Document:
    """An open file, or a tree that has no file yet. Nothing on disk changes before `save`.

    One thread at a time may change a document; any thread may read a root taken from the document.
    """

    def __init__(self, root: Node | None = None) -> None:
        if root is None:
            root = new_root([Node("CGNSLibraryVersion", "CGNSLibraryVersion_t", np.float32(4.2))])
        self._path: Path | None = None
        self._container = "hdf5"
        self._root = root
        self._saved_root = root
        self._position = 0
        self._steps: list[tuple[str, Node]] = [("", root)]
        self._file_version: FileVersion | None = None
        self._baseline: Baseline | None = None
        self._files = Files()
        self._open_files = OpenFileRefs()

    @classmethod
    def _from_file(cls, path: str | os.PathLike[str]) -> Document:
        file, files = absolute(path), Files()
        document = cls(open_unedited(files, file))
        source = document.root.origin.source
        document._path, document._container, document._file_version = (
            file,
            source.container,
            source.handle.file_version,
        )
        document._baseline = Baseline(document.root, source)
        document._files = files
        document._open_files.hold(source)
        return document

    def __repr__(self) -> str:
        return f"<Document {self.path or 'without a file'}{', modified' if self.modified else ''}>"

    def __enter__(self) -> Document:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __getitem__(self, path: str) -> Node:
        return Place(self.root).at(path).node

    def __contains__(self, path: str) -> bool:
        return Place(self.root).find(path) is not None

    def __setitem__(self, path: str, value: Any) -> None:
        raise TypeError("doc[path] is read-only; call doc.set_value(path, value) or doc.add(parent, node)")

    def __setattr__(self, attribute: str, value: Any) -> None:
        if attribute in _HOW_TO_CHANGE:
            raise ReadOnlyError("Document", attribute, _HOW_TO_CHANGE[attribute])
        super().__setattr__(attribute, value)

    @property
    def root(self) -> Node:
        return self._root

    @property
    def saved_root(self) -> Node:
        """The tree as it was last opened or saved."""
        return self._saved_root

    @property
    def path(self) -> Path | None:
        return self._path

    @property
    def container(self) -> str:
        """The file format: "hdf5" or "adf"."""
        return self._container

    @property
    def position(self) -> int:
        """How many steps of `history` are applied."""
        return self._position

    @property
    def modified(self) -> bool:
        return self.root is not self.saved_root

    @property
    def history(self) -> list[str]:
        """What each step did. The first `position` of them are applied, and the rest can be redone."""
        return [description for description, _ in self._steps[1:]]

    def walk(self, path: str = "/") -> Iterator[tuple[str, Node]]:
        """The path and the node, for the node at `path` and each node below it. Parents come first.

        It walks the tree as it is at the call, so the loop may edit the document.
        """
        return ((place.path, place.node) for place in Place(self.root).at(path).walk())

    def apply(self, description: str, edit: Edit) -> None:
        """Make `edit(root)` the root, as one undo step. If `edit` raises, nothing changes."""
        root = edit(self.root)
        if root is self.root:
            return
        root = links.follow_edit(self.root, root, self.path, self._files)
        self._open_files.hold_added(self.root, root)
        self._steps = [*self._steps[: self.position + 1], (description, root)]
        self.go_to(self.position + 1)

    def set_value(self, path: str, value: Any) -> None:
        """Plain Python numbers take the node's data type; numpy arrays bring their own.

        A flat list keeps the node's dimensions, i running fastest, if it fills them or the node is one row.
        """
        shaped = shaped_like(self[path].data, value)
        self.apply(f"Set {name_of(path)}", lambda root: edits.set_value(root, path, shaped))

    def add(self, parent: str, node: Node, *, replace: bool = False) -> None:
        """Add `node`, with its children, as the last child of the node at the path `parent`.

        A child that has the same name is an error, unless `replace` is set.
        """
        edits.check_new_subtree(node, parent)
        add_node = edits.put if replace else edits.insert
        self.apply(f"Add {node.name}", lambda root: add_node(root, parent, node))

    def rename(self, path: str, name: str) -> None:
        """Rename a node, and update what refers to it in the same step."""
        from cgnsview.sids.references import rename

        self.apply(f"Rename {name_of(path)} to {name}", lambda root: rename(root, path, name))

    def delete(self, path: str) -> None:
        self.apply(f"Delete {name_of(path)}", lambda root: edits.remove(root, path))

    def undo(self) -> None:
        """Undo the last step, if there is one."""
        self.go_to(max(self.position - 1, 0))

    def redo(self) -> None:
        """Apply the next step again, if there is one."""
        self.go_to(min(self.position + 1, len(self._steps) - 1))

    def go_to(self, position: int) -> None:
        """Undo or redo until `position` steps are applied."""
        if not 0 <= position < len(self._steps):
            raise EditError(f"the history has {len(self._steps) - 1} steps, so there is no step {position}")
        old = self.root
        self._position, self._root = position, self._steps[position][1]
        forget_replaced(old, self.root)

    def _state(self) -> JournalState:
        """What crash recovery has to store to restore the unsaved edits."""
        steps = self.history[: self.position]
        return JournalState(self.root, self.saved_root, self.path, self._file_version, self.container, steps)

    def changed_on_disk(self) -> bool:
        """Whether another program has written the file since it was opened or saved."""
        try:
            return self.path is not None and FileVersion.of(self.path) != self._file_version
        except OSError:
            return False  # A file that is gone cannot be overwritten.

    def save(
        self,
        path: str | os.PathLike[str] | None = None,
        container: str | None = None,
        overwrite_changes: bool = False,
        *,
        ignore_lock: bool = False,
    ) -> None:
        """Write the tree to its file, or to `path`, which then becomes its file. The save is atomic.

        `container` is "hdf5" or "adf". A file that another program has changed is refused, unless
        `overwrite_changes` is set. A file that another program has open for writing is refused, unless
        `ignore_lock` is set. Afterwards the document reads its values from the file that it wrote.

        `root` stays the same object, unless the save fixes how nodes are stored or writes values that were
        computed on reading.
        """
        from cgnsview.storage.saved_file import Redirection, SavedFile
        from cgnsview.storage.saving import SaveError, is_same_file, save_tree

        file = self.path if path is None else absolute(path)
        if file is None:
            raise SaveError("the document has no file yet, so it needs a path to be saved to")
        root, container = self.root, container or self.container
        is_own = self.path is not None and is_same_file(file, self.path)
        expected = self._file_version if is_own and not overwrite_changes else None

        def prepare(saved_file: SavedFile) -> tuple[Node, Redirection]:
            # This runs before the file is replaced, because the save cannot be cancelled afterwards.
            redirection = Redirection(once_saved(root, container), saved_file)
            redirection.cache_history(step for _, step in self._steps)
            if redirection.root is root:
                return root, redirection
            return links.follow_edit(root, redirection.root, self.path, self._files), redirection

        self._file_version, (saved, redirection) = save_tree(
            root,
            file,
            container,
            prepare,
            expected=expected,
            is_own=is_own,
            ignore_lock=ignore_lock,
            baseline=self._baseline,
        )
        self._open_files.hold_saved(redirection.file.source)
        redirection.apply(self)
        self._baseline = Baseline(saved, redirection.file.source, redirection.file.freed_bytes)
        self._steps[self.position] = (self._steps[self.position][0], saved)
        self._path, self._container, self._saved_root = file, container, saved
        self.go_to(self.position)

    def close(self) -> None:
        """Close the files. Nodes that are still in use elsewhere stay readable."""
        forget_replaced(self.root, None)
        self._open_files.release()
        self._files.close()
