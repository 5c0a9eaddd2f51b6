"""Chooses the sheet class for a node, and names and numbers the sheet's axes as the standard does."""

from collections import Counter

from cgnsview.gui.table.array_sheets import AXIS_NAMES, ArraySheet, MultiArraySheet, SheetAxis
from cgnsview.gui.table.element_sheet import element_sheet
from cgnsview.gui.table.sheet import Sheet, SheetArray, SheetCell
from cgnsview.gui.table.text_sheets import NameSheet, TextSheet
from cgnsview.sids import units, views
from cgnsview.sids.schema import spec_of
from cgnsview.tree.errors import ReadError
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place
from cgnsview.tree.tabular.layout import TableLayout
from cgnsview.tree.text import camel_case_to_words

_PER_ELEMENT = ("ParentElements", "ParentElementsPosition", "ParentData")


def sheet_for(place: Place, own: bool = False) -> Sheet | None:
    """The sheet for a node. A node with child arrays shows those, unless its `own` value is requested."""
    inside = [] if own else _arrays_inside(place)
    if len(inside) > 1:
        return MultiArraySheet([_source(array) for array in inside], _axes(inside[0]))
    place = inside[0] if inside else place
    node, source = place.node, _source(place)
    if node.data is None or not node.data.size:
        return None
    if node.data_type == "C1":
        return NameSheet(source) if len(node.shape) > 1 else TextSheet(source)
    if node.name == "ElementConnectivity" and place.parent and (elements := element_sheet(source)):
        return elements
    return ArraySheet(source, _axes(place), TableLayout.of(node.shape, _is_list(place)), _is_list(place))


def sheet_or_cell(
    root: Node, path: str, old: Sheet | None, entry: tuple[str, int] | None
) -> Sheet | SheetCell | None:
    """The cell of `entry` if it exists, or else the node's sheet in the same plane as the `old` sheet."""
    place = Place(root).find(path)
    sheet = sheet_for(place) if place else None
    if place and sheet is None and place.node.error:
        raise ReadError(place.node.error)
    if (
        isinstance(sheet, ArraySheet)
        and isinstance(old, ArraySheet)
        and old.layout.shape == sheet.layout.shape
    ):
        sheet = sheet.with_layout(old.layout)
    target = Place(root).find(entry[0]) if entry else None
    if (
        entry is None
        or target is None
        or target.node.data is None
        or not 0 <= entry[1] < target.node.data.size
    ):
        return sheet
    if sheet is None or all(source.place.path != target.path for source in sheet.sources):
        sheet = sheet_for(target, own=True)
    return sheet.locate(target.path, entry[1]) if sheet else None


def _source(place: Place) -> SheetArray:
    if place.node.label != "DataArray_t":
        return SheetArray(place)
    return SheetArray(place, units.unit_text(place), units.conversion_of(place), units.unit_text(place, True))


def _arrays_inside(place: Place) -> list[Place]:
    main = place.child("ElementConnectivity") or place.child("PointList")
    arrays = [
        child
        for child in place.children("DataArray_t")
        if child.node.data and child.node.data.size and child.node.data_type != "C1"
    ]
    if main and main.node.data and (not arrays or place.node.label in ("Elements_t", "GridConnectivity_t")):
        return [main]
    shapes = Counter(array.node.shape for array in arrays)
    shape = max(shapes, key=lambda shape: (shape != (1,), shapes[shape]), default=None)
    return [array for array in arrays if array.node.shape == shape]


def _is_list(place: Place) -> bool:
    """Whether the first axis holds the components of each entry, as it does in a PointList."""
    node = place.node
    listed = node.label in ("IndexArray_t", "IndexRange_t", "Zone_t") or node.name == "InterpolantsDonor"
    return listed and len(node.shape) == 2


def _axes(place: Place) -> list[SheetAxis]:
    shape, spec = place.node.shape, spec_of(place)
    firsts, trailing = [1] * len(shape), [0] * len(shape)
    if place.parent and place.node.label == "DataArray_t" and place.parent.node.label != "Elements_t":
        rind = views.rind(place.parent, len(shape))
        firsts, trailing = (1 - rind[:, 0]).tolist(), rind[:, 1].tolist()
    axes = [
        SheetAxis(
            AXIS_NAMES[axis] if len(shape) > 1 else "index",
            range(first, first + size),
            range(1, first + size - after),
        )
        for axis, (size, first, after) in enumerate(zip(shape, firsts, trailing, strict=True))
    ]
    if _is_list(place):
        if place.node.name == "InwardNormalList":
            letters = "xyz"
        elif place.node.label == "DataArray_t":
            letters = "rst"
        else:
            letters = "ijk"
        titles = list(letters[: shape[0]]) if shape[0] <= 3 else []
        if shape[0] == 1:
            titles = ["Index"]
        axes = [
            SheetAxis("i", axes[0].numbers, axes[0].core, titles),
            SheetAxis("entry", axes[1].numbers, axes[1].core),
        ]
    if spec and len(spec.fields) == shape[-1]:
        axes[-1] = SheetAxis(
            "entry", axes[-1].numbers, axes[-1].core, [camel_case_to_words(name) for name in spec.fields]
        )
    limits = views.integers(place.parent.node.child("ElementRange")) if place.parent else []
    if place.node.name in _PER_ELEMENT and len(limits) == 2 and limits[1] - limits[0] + 1 == shape[0]:
        numbers = range(limits[0], limits[1] + 1)
        axes[0] = SheetAxis("element", numbers, numbers)
    return axes
