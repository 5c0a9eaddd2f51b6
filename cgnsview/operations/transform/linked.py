"""Replaces links by copies where an operation changes what they show. A linked file is never changed."""

from collections.abc import Callable, Iterator
from functools import partial

from cgnsview.mesh.renumbering import ConcernKind, Renumbering
from cgnsview.mesh.renumbering.changes import Changes
from cgnsview.operations.core import OperationResult
from cgnsview.storage.links import inlined, internal_links
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place
from cgnsview.tree.text import counted


def with_links_settled(before: Node, result: OperationResult) -> OperationResult:
    """Inline the links that were edited, since a save writes only their path, and those to edited nodes."""
    root, old = result.root, Place(before)
    if root is before:
        return result
    paths = list(_edited_links(Place(root), before))
    root = _with_copies(root, paths)
    while stale := [path for path in internal_links(root) if _has_other_target(Place(root).at(path), old)]:
        root, paths = _with_copies(root, stale), paths + stale
    return result.then(OperationResult(root, warnings=_report(paths)))


def renumbered_through_links(root: Node, plan_for: Callable[[Node], Renumbering]) -> OperationResult:
    """Apply a renumbering, after inlining the links that are in its way."""
    paths: list[str] = []
    while True:
        plan = plan_for(root)
        blocking = [Place(root).at(concern.path) for concern in plan.of_kind(ConcernKind.BLOCKING)]
        if not (links := [place.path for place in blocking if place.node.link]):
            break
        root, paths = _with_copies(root, links), paths + links
    losses = [str(concern) for concern in plan.of_kind(ConcernKind.LOST, ConcernKind.UNKNOWN)]
    warnings = [str(concern) for concern in plan.of_kind(ConcernKind.ASSUMED)]
    return OperationResult(plan.apply(drop=True), (), losses, [*warnings, *_report(paths)])


def _edited_links(place: Place, old: Node | None) -> Iterator[str]:
    if place.node is old:
        return
    if place.node.link:
        yield place.path
        return
    for child in place.children():
        yield from _edited_links(child, old.child(child.node.name) if old else None)


def _has_other_target(link: Place, old: Place) -> bool:
    assert link.node.link
    was, now = (root.find("/" + link.node.link.path) for root in (old, link.root))
    return was is not None and (now is None or now.node is not was.node)


def _with_copies(root: Node, paths: list[str]) -> Node:
    changes = Changes()
    for path in paths:
        changes.edit(path, partial(_copy, parent=Place(root).at(path).parent))
    return changes.applied(root, set()) if paths else root


def _copy(node: Node, parent: Place | None) -> Node:
    return inlined(Place(node, parent))


def _report(paths: list[str]) -> list[str]:
    if not paths:
        return []
    others = f" and {counted(len(paths) - 1, 'other link')}" if len(paths) > 1 else ""
    return [f"The data of the link {paths[0]}{others} is now stored in place, and is no longer linked"]
