"""What the library's HDF5 layer sees of a node, and the ways of storing one that it refuses."""

from collections.abc import Sequence

from cgnsview.sids.library.spec import NodeReading, ReadingState, Refusal, RefusalKind
from cgnsview.storage.quirks import Quirk, quirks_of, target_quirks_of
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place

_ALWAYS_REFUSED = ("cut-off", "missing-root-dataset", "unreachable-link")


def visible_children(node: Node, state: ReadingState) -> Sequence[Node]:
    """The children that the library finds. It finds none in a group that lacks the order it asks for."""
    if state.by_creation_order and any(quirk.kind == "untracked-order" for quirk in target_quirks_of(node)):
        return ()
    return node.children


def labelled(node: Node, state: ReadingState, label: str) -> list[Node]:
    return [child for child in visible_children(node, state) if child.label == label]


def storage_refusal(place: Place, reading: NodeReading | None) -> Refusal | None:
    """`reading` is None for a node that the library skips, of which it still needs the label."""
    node = place.node
    reads_value = reading is not None and reading.form is not None
    if node.error and (reads_value or not getattr(node.origin, "only_data_damaged", False)):
        cause = "The link cannot be followed" if node.link else "The node cannot be read"
        return Refusal(place.path, RefusalKind.STORAGE, f"{cause} ({node.error})")
    if node.origin is None or not (node.origin.quirks or node.link):
        return None
    for quirk in (*quirks_of(node), *(target_quirks_of(node) if node.link else ())):
        if _is_refused(quirk, reading):
            return Refusal(place.path, RefusalKind.STORAGE, quirk.message)
    return None


def _is_refused(quirk: Quirk, reading: NodeReading | None) -> bool:
    if quirk.kind == "missing-attribute":
        return "label" in quirk.attributes or reading is not None
    if quirk.kind == "foreign-object":
        return reading is not None and reading.lists_children
    return quirk.kind in _ALWAYS_REFUSED
