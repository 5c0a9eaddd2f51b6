"""An editor and mesh debugger for CGNS files.

>>> doc = cgnsview.open("wing.cgns")
>>> doc.set_value("/Base/Wing/ZoneBC/Wall", "BCWallViscous")
>>> doc.save()
"""

from __future__ import annotations

import importlib
import os
from typing import TYPE_CHECKING, Any

from cgnsview.tree.errors import CgnsError

if TYPE_CHECKING:
    from collections.abc import Iterable

    from cgnsview.checks.report import Finding
    from cgnsview.document import Document
    from cgnsview.operations.core import OperationResult
    from cgnsview.tree.node import Node

__version__ = "0.1.0"
__all__ = [
    "CgnsError",
    "Document",
    "Finding",
    "Node",
    "check",
    "edit_mesh",
    "fix",
    "from_lists",
    "open",
    "show",
    "to_lists",
]
_MODULE_OF_CLASS = {
    "Document": "cgnsview.document",
    "Finding": "cgnsview.checks.report",
    "Node": "cgnsview.tree.node",
}


def open(path: str | os.PathLike[str]) -> Document:
    """Open an HDF5 or ADF file. Nodes and values are read when asked for, and nothing is locked."""
    from cgnsview.document import Document

    return Document._from_file(path)


# The checks and the window are imported by name, so that they do not count as imports of every layer below.
def check(tree: Document | Node | list, reader: str | None = None) -> list[Finding]:
    """What is wrong with a document or a pyCGNS tree, as a list of findings.

    `reader` names a program, such as "su2", and adds what that program refuses, misreads or drops.
    """
    if reader is not None:
        checking = importlib.import_module("cgnsview.readers.checking")
        return list(checking.check_document(_document(tree), reader))
    return list(importlib.import_module("cgnsview.checks.engine.run").check_document(_document(tree)))


def fix(doc: Document, rules: str | Iterable[str] | None = None, unsafe: bool = False) -> list[Finding]:
    """Apply the safe fixes as one step to undo, and give the findings that were fixed. Nothing is saved.

    `unsafe` adds the fixes that are a choice. `rules` chooses all fixes of those rules, and no others.
    """
    from cgnsview.document import Document

    if not isinstance(doc, Document):
        raise CgnsError("fix changes a document; make one from a pyCGNS tree with cgnsview.from_lists")
    return list(importlib.import_module("cgnsview.checks.fixing").fix_document(doc, rules, unsafe))


def edit_mesh(doc: Document, operation: str, /, *, drop: bool = False, **parameters: Any) -> OperationResult:
    """Apply an operation such as "scale" or "merge_zones" as one step to undo. Nothing is saved.

    The result lists the `changes`, `losses` and `warnings` as lines of text. If data would be lost, nothing
    changes and the error lists the `losses`, unless `drop` is set.
    """
    from cgnsview.document import Document

    if not isinstance(doc, Document):
        raise CgnsError("edit_mesh changes a document; make one from a pyCGNS tree with cgnsview.from_lists")
    edit_document = importlib.import_module("cgnsview.operations.steps").edit_document
    result: OperationResult = edit_document(doc, operation, drop, parameters)
    return result


def show(tree: Document | Node | list) -> Document:
    """Open the window on a document or a pyCGNS tree. Gives the document, with the edits made there."""
    document = _document(tree)
    importlib.import_module("cgnsview.gui.app").show(document)
    return document


def from_lists(tree: list) -> Document:
    """A new document with a copy of a [name, value, children, label] tree of pyCGNS, Maia or Cassiopee."""
    from cgnsview.document import Document
    from cgnsview.tree.lists import root_from_lists

    return Document(root_from_lists(tree))


def to_lists(tree: Document | Node) -> list:
    """A document or a node as [name, value, children, label], with links followed and all values copied."""
    from cgnsview.document import Document
    from cgnsview.tree.lists import node_to_lists

    return node_to_lists(tree.root if isinstance(tree, Document) else tree)


def _document(tree: Document | Node | list) -> Document:
    from cgnsview.document import Document
    from cgnsview.tree.lists import as_root
    from cgnsview.tree.node import Node

    if isinstance(tree, Document):
        return tree
    return Document(as_root(tree)) if isinstance(tree, Node) else from_lists(tree)


def __getattr__(name: str) -> Any:
    # Importing the package must stay instant: every command starts with it.
    if name in _MODULE_OF_CLASS:
        return getattr(importlib.import_module(_MODULE_OF_CLASS[name]), name)
    raise AttributeError(f"module 'cgnsview' has no attribute '{name}'")
