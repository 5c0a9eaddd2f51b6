"""Converts sections between the CGNS 3.x and 4.x layouts, and indices between 32 and 64 bits."""

from collections.abc import Callable

import numpy as np

from cgnsview.elements.types import MIXED, NODE_COUNTS, NFACE_n, NGON_n
from cgnsview.mesh.core.errors import MeshError
from cgnsview.mesh.zones import connectivity
from cgnsview.mesh.zones.connectivity import CONNECTIVITY, OFFSETS, OLD_CODES
from cgnsview.sids import build, views
from cgnsview.tree import edits
from cgnsview.tree.arrays import MemoryArray
from cgnsview.tree.errors import EditError
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place
from cgnsview.tree.progress import checkpoint
from cgnsview.tree.values import ConvertedArray, cast

_VERSION = "CGNSLibraryVersion"
# The nodes whose values the CGNS library holds as cgsize_t.
_INDEX_LABELS = ("Zone_t", "ParticleZone_t", "IndexRange_t", "IndexArray_t")
_SECTION_ARRAYS = (CONNECTIVITY, OFFSETS, "ParentElements", "ParentElementsPosition", "ParentData")
# Cassiopee's positions of the elements in ElementConnectivity. They are valid for one layout only.
POSITION_ARRAYS = ("FaceIndex", "ElementIndex")


def with_offsets(section: Node) -> Node:
    """The Elements_t node in the 4.x layout. Raises `MeshError` if the element starts cannot be found."""
    return _in_layout(section, offsets=True)


def without_offsets(section: Node) -> Node:
    """The Elements_t node in the 3.x layout."""
    return _in_layout(section, offsets=False)


def convert_layout(root: Node, major: int) -> Node:
    """Convert to the layout of version 3 or 4, and set CGNSLibraryVersion, by which readers choose."""
    version_node = root.child(_VERSION)
    version = 0.0
    if version_node and version_node.data_type[0] == "R" and version_node.data:
        version = round(float(version_node.value.flat[0]), 3)
    # Version 3.4.0 already had offsets, and the library still expects them in files of that version.
    set_version = version >= 3.4 if major == 3 else version < 4

    def convert(place: Place) -> Node:
        if set_version and 0 < version <= 1.2 and _is_of_version_1(place):
            raise EditError(f"this node is in the CGNS {version} form; upgrade the file with cgnsupdate")
        if place.node.label != "Elements_t":
            return place.node
        section = _with_current_codes(place.node) if set_version and 3 <= version < 3.1 else place.node
        return _in_layout(section, offsets=major == 4)

    root = _convert_subtree(Place(root), convert)
    if set_version:
        root = edits.put(root, "/", build.library_version(3.3 if major == 3 else 4.0))
    return root


def convert_indices(root: Node, data_type: str) -> Node:
    """The tree with its sizes, ranges, lists and connectivity as I4 or I8. Other integers keep their type."""

    def convert(place: Place) -> Node:
        node, data = place.node, place.node.data
        in_section = place.parent is not None and place.parent.node.label == "Elements_t"
        is_index = node.label in _INDEX_LABELS or (in_section and node.name in _SECTION_ARRAYS)
        # Despite its label, a BC's InwardNormalList holds reals.
        if not is_index or data is None or data.dtype.kind not in "iu" or data.data_type == data_type:
            return node
        converted = ConvertedArray(data, data_type)
        if data_type == "I4" or data.data_type == "U8":
            for _ in converted.chunks():  # Raises now, rather than on saving, if a value does not fit.
                pass
        return node.replace(value=MemoryArray(converted.read()) if data.in_memory else converted)

    return _convert_subtree(Place(root), convert)


def _convert_subtree(place: Place, convert: Callable[[Place], Node]) -> Node:
    """Apply `convert` from the leaves up. An internal link is skipped, as its target is converted."""
    checkpoint()
    old = place.node
    if old.link and not old.link.file:
        return old
    children = tuple(_convert_subtree(child, convert) for child in place.children())
    try:
        node = convert(
            Place(old if children == old.children else old.replace(children=children), place.parent)
        )
    except (EditError, MeshError) as error:
        cause = f"the node cannot be converted: {error.cause}"
        raise EditError(cause, path=error.path or place.path) from error
    if node is not old:
        edits.refuse_if_linked(place, place.path)
    return node


def _in_layout(section: Node, offsets: bool) -> Node:
    code = next(iter(views.integers(section)), None)
    had_offsets = section.child(OFFSETS) is not None
    if code not in (MIXED, NGON_n, NFACE_n) or had_offsets == offsets:
        return section
    for child in section.children:
        if child.link and child.name == CONNECTIVITY and code != MIXED:
            raise EditError(f"{CONNECTIVITY} is a link to {child.link}; inline that link first")
    values, division = _read_elements(section, code, np.arange(len(NODE_COUNTS)))
    stored = connectivity.connectivity_of(section).data_type
    starts, rows = division.starts, np.arange(len(division.starts))
    if code != MIXED and offsets:
        values, starts = np.delete(values, starts[:-1]), starts - rows
    elif code != MIXED:
        values = np.insert(values, starts[:-1], np.diff(starts))
    children = []
    for child in section.children:
        if child.name == CONNECTIVITY and offsets:
            children.append(
                Node(OFFSETS, "DataArray_t", cast(starts, stored if starts[-1] < 2**31 else "I8"))
            )
        if child.name == CONNECTIVITY and code != MIXED:
            children.append(child.replace(value=MemoryArray(cast(values, stored))))
        elif child.name not in (OFFSETS, *POSITION_ARRAYS):
            children.append(child)
    return section.replace(children=children)


def _read_elements(
    section: Node, code: int, codes: np.ndarray
) -> tuple[np.ndarray, connectivity.ElementLayout]:
    limits = views.integers(section.child("ElementRange"))
    if len(limits) != 2:
        raise EditError("ElementRange must hold 2 integers, the first and the last element number")
    values, count = (
        connectivity.read_integers(connectivity.connectivity_of(section)),
        limits[1] - limits[0] + 1,
    )
    if code == MIXED:
        division = connectivity.divide_mixed(section, values, count, codes)
    else:
        division = connectivity.divide_lists(section, values, count)
    if division.issues:
        raise MeshError(division.issues[0])
    return values, division


def _is_of_version_1(place: Place) -> bool:
    """Whether the library would misread the node in a file with a later CGNSLibraryVersion."""
    node, parent = place.node, place.parent.node.label if place.parent else ""
    return (
        node.label in ("StructuredDonor_t", "UnstructuredDonor_t")
        or (node.label == "CGNSBase_t" and node.shape == (1,))
        or (node.label == "FamilyName_t" and node.data is None)
        or (node.label == "GridLocation_t" and parent == "BCDataSet_t")
        or (node.name in ("ElementList", "ElementRange") and parent == "BC_t" and len(node.shape) == 1)
        or (node.name == CONNECTIVITY and len(node.shape) > 1)
    )


def _with_current_codes(section: Node) -> Node:
    """Convert the element type codes of CGNS 3.0, which numbered some types differently."""
    header = views.integers(section)
    if not header or not 0 < header[0] < len(OLD_CODES) or OLD_CODES[header[0]] == header[0]:
        return section
    code = int(OLD_CODES[header[0]])
    section = section.replace(value=cast(np.array([code, *header[1:]]), section.data_type))
    if code != MIXED:
        return section
    values, division = _read_elements(section, MIXED, OLD_CODES)
    values[division.starts[:-1]] = OLD_CODES[values[division.starts[:-1]]]
    return edits.update(
        section, CONNECTIVITY, value=cast(values, connectivity.connectivity_of(section).data_type)
    )
