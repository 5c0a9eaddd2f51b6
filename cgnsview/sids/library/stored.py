"""What the library's HDF5 layer sees of a node, and the ways of storing one that it refuses."""

from collections.abc import Sequence

from cgnsview.sids.library.spec import NodeReading, ReadingState, Refusal, RefusalKind
from cgnsview.sids.library.table import REQUIRED_NAMES
from cgnsview.storage.hdf5.objects import VERSION
from cgnsview.storage.link_search import find_as_library
from cgnsview.storage.quirks import Quirk, is_untracked, quirks_of, target_quirks_of
from cgnsview.storage.resolver import LinkOrigin, container_of
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place


def visible_children(node: Node, state: ReadingState) -> Sequence[Node]:
    """The children that the library finds. It finds none in a group that lacks the order it asks for."""
    if state.by_creation_order and is_untracked(node):
        return ()
    if node.origin is None:
        return node.children
    return [child for child in node.children if not _has_misread_label(child)]


def is_visible(place: Place, state: ReadingState) -> bool:
    is_unlisted = state.by_creation_order and place.parent is not None and is_untracked(place.parent.node)
    return not is_unlisted and not _has_misread_label(place.node)


def _has_misread_label(node: Node) -> bool:
    """The library does not recognise a label that is padded or of variable length, and skips the node."""
    quirks = target_quirks_of(node)
    return bool(quirks) and any(
        each.kind == "attribute-form" and "label" in each.attributes for each in quirks
    )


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
    if node.link and (cause := link_out_of_reach_cause(node)):
        return Refusal(place.path, RefusalKind.STORAGE, cause, is_standard=True)
    for quirk in (*quirks_of(node), *(target_quirks_of(node) if node.link else ())):
        if _is_refused(quirk, reading, node.name in REQUIRED_NAMES):
            return Refusal(place.path, RefusalKind.STORAGE, quirk.message)
    return None


def link_out_of_reach_cause(node: Node) -> str:
    """Why the library cannot follow a link that cgnsview has followed. Empty if it can."""
    link, origin = node.link, node.origin
    if link is None or not isinstance(origin, LinkOrigin) or origin.found is None or origin.target is None:
        return ""
    container, other = container_of(origin.record), origin.target.source.container
    if origin.record and container != other:
        return (
            f"The link leads from an {container.upper()} file to the {other.upper()} file {link.file}, which "
            f"the CGNS library cannot follow; convert one of the files"
        )
    # The file may have gone since it was opened, and then neither finds it.
    if find_as_library(link.file, origin.beside, container) is None and origin.found.exists():
        return (
            f"The linked file {link.file} was found at {origin.found}, where the CGNS library does not look; "
            f"change the link to that path, or move the file"
        )
    return ""


def _is_refused(quirk: Quirk, reading: NodeReading | None, is_found_by_name: bool) -> bool:
    if quirk.kind == "missing-attribute":
        needed = ("label",) if reading is None else ("label", "name", *(("type",) if reading.form else ()))
        return any(key in quirk.attributes for key in needed)
    if quirk.kind == "attribute-form" and reading is not None:
        # A type of variable length overruns the library's buffer, and a name of that form is garbled.
        return "type" in quirk.attributes or ("name" in quirk.attributes and is_found_by_name)
    if quirk.kind == "missing-root-dataset":
        return VERSION in quirk.attributes
    if quirk.kind == "foreign-object":
        return reading is not None and reading.lists_children
    return quirk.kind == "cut-off"
