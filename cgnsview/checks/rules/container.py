"""Rules on the file format: damaged nodes, links, HDF5 attributes and CGNSLibraryVersion."""

from collections.abc import Iterator
from functools import partial

from cgnsview.checks.helpers.schema import fix_at, part_broken_by
from cgnsview.checks.rule import Fix, Scope, Severity, Violation, ZonePart, rule
from cgnsview.checks.wording import listed, sentence
from cgnsview.mesh.edits.layout_conversion import with_offsets
from cgnsview.sids import build, views
from cgnsview.storage.quirks import Quirk, is_untracked, quirks_of, without_quirk_kind, without_quirks
from cgnsview.tree import edits
from cgnsview.tree.memo import memo
from cgnsview.tree.node import ROOT_LABEL, Node
from cgnsview.tree.place import Place

_COUNTED_TYPES = ("MIXED", "NGON_n", "NFACE_n")
_NEWEST_MAJOR_VERSION = 5
_EXCLUDES_VERSION_3 = "Programs built on CGNS 3 read the file as it is, and refuse a file of version 4."
# The severity of each kind of quirk, and what to do about it.
_QUIRKS = {
    "missing-attribute": (Severity.ERROR, "the CGNS library needs name, label and type on every node"),
    # An error if the library refuses the file for it.
    "missing-root-dataset": (Severity.WARNING, "save the file with cgnsview to add what is missing"),
    "attribute-form": (
        Severity.WARNING,
        "the HDF5 file mapping specifies that form, and some readers require it",
    ),
    "name-mismatch": (
        Severity.WARNING,
        "the attribute should equal the name of the HDF5 group, or readers will disagree",
    ),
    "type-mismatch": (Severity.WARNING, "the two types should agree, or readers may truncate values"),
    "bare-link": (
        Severity.WARNING,
        "the CGNS library does not recognise it as a link; save the file with cgnsview to fix the link",
    ),
    "foreign-object": (Severity.WARNING, "CGNS readers may fail on this object, so remove it"),
    "unwritten-data": (Severity.WARNING, "the writer may have stopped early, so write the file again"),
    "missing-flags": (
        Severity.NOTE,
        "the HDF5 file mapping requires this attribute, but readers do not need it",
    ),
}
# A writer repeats these in the whole file, so only the topmost node is reported.
_FILE_WIDE_QUIRKS = ("missing-flags", "missing-attribute", "attribute-form")
_FIXED_BY_REWRITING = ("missing-attribute", "attribute-form", "name-mismatch", "type-mismatch")


@rule("broken-link", Severity.ERROR, breaks=ZonePart.MESH, scope=Scope.OUTLINE)
def broken_link(place: Place) -> list[Violation]:
    """The target of a link does not exist, or links form a cycle.

    cgnsview looks for a linked file in the folder of the file that holds the link, and wherever else the CGNS
    library looks. Put the linked file there, change the target of the link, or delete the link.
    """
    node = place.node
    if node.link is None or node.error is None:
        return []
    cause = node.error.removeprefix("broken link: ")
    message = f"The link to {node.link} cannot be followed ({cause}); restore the target, or change the link"
    return [Violation(message, breaks=part_broken_by(place))]


@rule("damaged-node", Severity.ERROR, breaks=ZonePart.MESH, scope=Scope.OUTLINE)
def damaged_node(place: Place) -> list[Violation]:
    """A node cannot be read, or the file is truncated.

    The file was probably truncated while it was written or copied. Write or copy the file again. If that is
    not possible, delete the damaged nodes and save the rest.
    """
    node = place.node
    if place.parent is None and (cut := _truncation(node)):
        return [Violation(f"{cut}; write or copy the file again", breaks=ZonePart.NONE)]
    if node.link or node.error is None:
        return []
    cause = node.error.removeprefix("the node is damaged: ")
    message = f"The node cannot be read ({cause}); get the file again, or delete the node"
    return [Violation(message, breaks=part_broken_by(place))]


def _truncation(root: Node) -> str:
    return next((quirk.message for quirk in quirks_of(root) if quirk.kind == "cut-off"), "")


@rule(
    "nonstandard-storage",
    Severity.WARNING,
    fixes="Store the node again, with the usual attributes.",
    scope=Scope.OUTLINE,
)
def nonstandard_storage(place: Place) -> list[Violation]:
    """A node is not stored as the HDF5 file mapping specifies.

    Each node must be an HDF5 group with correct name, label, type and flags attributes. Scripts that write
    HDF5 directly often get these attributes wrong, and readers differ in which errors they tolerate.
    """
    quirks = quirks_of(place.node)
    if not quirks or place.node.error:
        return []
    above = {quirk.kind for quirk in quirks_of(place.parent.node)} if place.parent else set()
    if place.parent and place.parent.parent is None:
        above.discard("attribute-form")  # The root has no fix, so each of its children gets one.
    violations = []
    for kind, quirk in {quirk.kind: quirk for quirk in reversed(quirks)}.items():
        if kind in _QUIRKS and not (kind in _FILE_WIDE_QUIRKS and kind in above):
            severity, advice = _QUIRKS[kind]
            violations.append(
                Violation(f"{quirk.message}; {advice}", severity=severity, fix=_storage_fix(place, quirk))
            )
    return violations


def _storage_fix(place: Place, quirk: Quirk) -> Fix | None:
    if quirk.kind == "missing-root-dataset":
        return Fix("Add the root's datasets", partial(without_quirk_kind, kind=quirk.kind))
    has_no_label = quirk.kind == "missing-attribute" and "label" in quirk.attributes
    if quirk.kind not in _FIXED_BY_REWRITING or has_no_label or place.parent is None:
        return None
    return fix_at(
        place, "Store the node with the usual attributes", partial(_with_standard_attributes, path=place.path)
    )


def _with_standard_attributes(root: Node, path: str) -> Node:
    node = without_quirk_kind(without_quirks(Place(root).at(path).node), "attribute-form")
    return edits.replace(root, path, without_quirk_kind(node, "missing-attribute"))


@rule(
    "untracked-order",
    Severity.WARNING,
    fixes="Record the order of the children when the file is saved.",
    scope=Scope.OUTLINE,
)
def untracked_order(place: Place) -> list[Violation]:
    """An HDF5 group does not record the order in which its children were created.

    h5py makes such groups unless it is given `track_order=True`. If the root records the order, the CGNS
    library and ParaView find no children in such a group. If the root does not record it either, as in old
    files, the finding is a note: readers then list all children by name, which can change the numbers of
    sections and boundary conditions. Every file that cgnsview saves records the order.
    """
    if not is_untracked(place.node) or (
        place.parent and (is_untracked(place.parent.node) or is_untracked(place.root.node))
    ):
        return []
    fix = fix_at(place, "Record the order of the children", partial(_with_tracked_order, path=place.path))
    advice = f"save the {'file' if fix else 'linked file'} with cgnsview to record the order"
    if place.parent is None:
        message = (
            f"The file does not record the order of its nodes, so readers list the nodes by name; {advice}"
        )
        return [Violation(message, severity=Severity.NOTE, fix=fix)]
    message = (
        f"The HDF5 group of {place.node.name} does not record the order of its children, so the CGNS library "
        f"and ParaView do not see them; {advice}"
    )
    return [Violation(message, fix=fix)]


def _with_tracked_order(root: Node, path: str) -> Node:
    return edits.replace(root, path, without_quirk_kind(Place(root).at(path).node, "untracked-order"))


@rule(
    "wrong-version-stamp",
    Severity.ERROR,
    ROOT_LABEL,
    fixes="Set CGNSLibraryVersion to a version that matches the file.",
)
def wrong_version_stamp(place: Place) -> Iterator[Violation]:
    """CGNSLibraryVersion is missing, is invalid, or does not match the layout of the elements.

    The CGNS library relies on CGNSLibraryVersion. For versions below 4.0 (except 3.4.0) the library expects
    each polygon or polyhedron to begin with its length, so it misreads a section that has ElementStartOffset
    instead. For 3.4.0 the library expects ElementStartOffset, although some programs write that version with
    the old layout.
    """
    version_node = views.first(place.node, "CGNSLibraryVersion_t")
    version = views.library_version(place.node)
    # Other rules report a CGNSLibraryVersion that has the wrong shape or label.
    if version is None and (version_node or place.child("CGNSLibraryVersion") or place.node.error):
        return
    if version is not None and 4 <= version < _NEWEST_MAJOR_VERSION + 1:
        return
    if version == 3.4 and version_node:
        yield from _version_34_without_offsets(Place(version_node, place))
        return
    layouts = _layouts(place.node)
    new_layout = sorted(name for name, has_offsets in layouts if has_offsets)
    polyhedral = bool(set(new_layout) - {"MIXED"})
    right = 4.0 if new_layout else 3.3
    if version is None:
        found, serious = "The file has no CGNSLibraryVersion, so readers assume version 3.2", polyhedral
    elif not 1 <= version < 4:
        found, serious = f"CGNSLibraryVersion is {version:g}, which is not a version of CGNS", True
    elif new_layout:
        found = f"CGNSLibraryVersion is {version:g}, but the {new_layout[-1]} sections have the layout of 4.0"
        serious = polyhedral
    else:
        return
    fix = None
    if len({has_offsets for _, has_offsets in layouts}) < 2:
        node = build.library_version(right).replace(
            name=version_node.name if version_node else "CGNSLibraryVersion"
        )
        # MIXED is the same in both layouts but for the offsets, so every library reads such a file.
        reason = _EXCLUDES_VERSION_3 if new_layout and not serious else ""
        fix = fix_at(
            place, f"Set CGNSLibraryVersion to {right}", partial(edits.put, parent="/", node=node), reason
        )
    path = f"/{version_node.name}" if version_node else None
    yield Violation(
        f"{found}; set CGNSLibraryVersion to {right}",
        path,
        Severity.ERROR if serious else Severity.WARNING,
        fix=fix,
    )


def _version_34_without_offsets(stamp: Place) -> Iterator[Violation]:
    layouts = _layouts(stamp.root.node)
    old = sorted(name for name, has_offsets in layouts if not has_offsets)
    if not old:
        return
    if len(old) == len(layouts):
        # Every version of the library reads the old layout under this version.
        advice, edit = "set CGNSLibraryVersion to 3.3", partial(edits.set_value, path=stamp.path, value=[3.3])
    else:
        advice, edit = "add ElementStartOffset to these sections", partial(_with_all_offsets)
    yield Violation(
        f"CGNSLibraryVersion is 3.4, so the CGNS library expects ElementStartOffset and misreads the "
        f"{listed(old)} sections that have none; {advice}",
        stamp.path,
        # The connectivity of MIXED is the same in both layouts.
        Severity.WARNING if old == ["MIXED"] else Severity.ERROR,
        fix=fix_at(stamp, sentence(advice), edit),
    )


def _with_all_offsets(root: Node) -> Node:
    for base in Place(root).children("CGNSBase_t"):
        for section in (each for zone in base.children("Zone_t") for each in zone.children("Elements_t")):
            if views.element_type_name(section.node) in _COUNTED_TYPES and not section.child(
                "ElementStartOffset"
            ):
                root = edits.update(root, section.path, children=with_offsets(section.node).children)
    return root


def _layouts(root: Node) -> set[tuple[str, bool]]:
    """The types of varying length that the file uses, each with whether it has offsets."""
    found: set[tuple[str, bool]] = set()
    for base in root.labelled("CGNSBase_t"):
        for zone in base.labelled("Zone_t"):
            found |= memo(zone, "section layouts", (), partial(_zone_layouts, zone))
    return found


def _zone_layouts(zone: Node) -> set[tuple[str, bool]]:
    sections = [(views.element_type_name(node) or "", node) for node in zone.labelled("Elements_t")]
    return {
        (name, bool(node.child("ElementStartOffset"))) for name, node in sections if name in _COUNTED_TYPES
    }
