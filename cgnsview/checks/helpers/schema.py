"""Helpers of the schema rules: phrases, fixes, and the part of a zone that an invalid node breaks."""

from collections.abc import Collection, Sequence

from cgnsview.checks.rule import Fix, ZonePart
from cgnsview.checks.wording import listed
from cgnsview.sids import views
from cgnsview.sids.schema import LABELS, SPECS
from cgnsview.sids.schema_match import closest
from cgnsview.tree.edits import Edit
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place, split

_MOST_LISTED = 6
_PARTS = {
    "CGNSBase_t": ZonePart.SIZE,
    "Zone_t": ZonePart.SIZE,
    "ZoneType_t": ZonePart.SIZE,
    "GridCoordinates_t": ZonePart.COORDINATES,
    "Elements_t": ZonePart.ELEMENTS,
}


def some_of(words: Sequence[str], conjunction: str = "and") -> str:
    """As `listed`, but cut short where there are many."""
    if len(words) > _MOST_LISTED:
        words = [*words[: _MOST_LISTED - 1], f"{len(words) - _MOST_LISTED + 1:,} more"]
    return listed(words, conjunction)


def suggestion(word: str, choices: Collection[str], otherwise: str) -> str:
    """The end of a message: what was probably meant, or else other advice."""
    begun = [choice for choice in choices if choice.lower().startswith(word.lower())]
    close = begun[0] if word and len(begun) == 1 else closest(word, choices)
    return f"did you mean {close}?" if close else otherwise


def fix_at(place: Place, description: str, edit: Edit, unsafe_reason: str = "") -> Fix | None:
    """A fix that changes the node at `place`, unless that node lives behind a link."""
    linked = any(above.node.link for above in place.lineage())
    return None if linked else Fix(description, edit, unsafe_reason)


def is_unidentified(node: Node) -> bool:
    """Whether damage or an unknown label hides what the node is. Other rules report those."""
    return node.error is not None or node.label not in LABELS


def leads_to_unidentified(start: Place, name: str) -> bool:
    """Whether a name or path, taken from `start` or from the root, passes through such a node."""
    for top in (start, start.root):
        node: Node | None = top.node
        for part in split(name):
            node = node.child(part) if node else None
            if node and is_unidentified(node):
                return True
    return False


def part_broken_by(place: Place, label: str | None = None) -> ZonePart:
    """The part of its zone that cannot be relied on if this node, taken as a `label`, is unusable."""
    label = place.node.label if label is None else label
    above = place.parent.node.label if place.parent else ""
    if above == "Zone_t" and not label:
        return _part_by_name(place)
    if label in ("DataArray_t", "IndexRange_t", "Rind_t", "") and above in (
        "GridCoordinates_t",
        "Elements_t",
    ):
        return _PARTS[above]
    return _PARTS.get(label, ZonePart.NONE)


def _part_by_name(place: Place) -> ZonePart:
    """A broken link has no label. Sections have names of all kinds, so what is unknown may be one."""
    for label in SPECS["Zone_t"].by_label:
        if place.node.name.startswith(label.removesuffix("_t")):
            return _PARTS.get(label, ZonePart.NONE)
    return ZonePart.NONE if views.zone_type(place) == "Structured" else ZonePart.ELEMENTS
