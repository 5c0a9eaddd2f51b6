"""Finds the nodes that name each family."""

from cgnsview.sids import views
from cgnsview.tree.memo import memo
from cgnsview.tree.node import Node

NAMING_LABELS = ("FamilyName_t", "AdditionalFamilyName_t")
FamilyUses = dict[str, list[str]]


def family_uses(node: Node, known: FamilyUses | None = None) -> FamilyUses:
    """For each family named below `node`, the paths from there of the nodes that name it.

    `known` is the result from another process, which saves reading the nodes here.
    """
    return memo(node, "families named", (), lambda: _uses_below(node) if known is None else known)


def _uses_below(node: Node) -> FamilyUses:
    uses: FamilyUses = {}
    stack = [(node, "")]
    while stack:
        parent, path = stack.pop()
        for child in reversed(parent.children):
            if child.label in NAMING_LABELS:
                uses.setdefault(views.named_family(child), []).append(f"{path}/{child.name}")
            elif child.children:
                stack.append((child, f"{path}/{child.name}"))
    return uses
