"""The forms that depend on a node's siblings, on its own value or on the version of the file.

`ADJUSTMENTS` has a function for some keys of the table. It returns the form that applies to one node, or
None if the library accepts the node as it is.
"""

from collections.abc import Callable
from dataclasses import replace

from cgnsview.sids import views
from cgnsview.sids.library.conditions import most_pointers
from cgnsview.sids.library.forms import fits
from cgnsview.sids.library.spec import ReadingState, Shape, ValueForm
from cgnsview.sids.nodes.physics import POINTER_COUNTS
from cgnsview.tree.place import Place

Adjustment = Callable[[Place, ReadingState, ValueForm], ValueForm | None]
_PARENT_COLUMNS = {"ParentElements": 2, "ParentElementsPosition": 2, "ParentData": 4}


def _base(place: Place, state: ReadingState, form: ValueForm) -> ValueForm:
    return replace(form, shape=(1,)) if state.version == 1050 else form


def _zone(place: Place, state: ReadingState, form: ValueForm) -> ValueForm:
    return replace(form, shape=(state.index_dimension, 2)) if state.version == 1050 else form


def _family_name(place: Place, state: ReadingState, form: ValueForm) -> ValueForm | None:
    """CGNS 1.x stored the family in the node's name."""
    return form if state.version > 1200 else None


def _point_set(place: Place, state: ReadingState, form: ValueForm) -> ValueForm:
    """The library accepts any two axes. For another shape, the form is the one that the indices must get."""
    node = place.node
    is_old = state.version <= 1200 and node.name.startswith("Element")
    if fits(node.shape, (None, None)) or (is_old and len(node.shape) == 1):
        return form if not is_old else replace(form, shape=None)
    rows = state.index_dimension
    if node.name.endswith("Donor") and place.parent:
        donor = views.find_zone(place, views.text(place.parent.node))
        rows = views.index_dimension(donor) if donor else None
    return replace(form, shape=(rows, 2 if node.label == "IndexRange_t" else None))


def _element_array(place: Place, state: ReadingState, form: ValueForm) -> ValueForm:
    assert place.parent
    name, section = place.node.name, place.parent.node
    limits = views.integers(views.first(section, "IndexRange_t"))
    count = limits[1] - limits[0] + 1 if len(limits) == 2 else None
    shape: Shape | None = None
    if name in _PARENT_COLUMNS:
        # A parallel writer states which part of the array it has written.
        part = views.integers(place.node.child("ArrayDataRange"))
        shape = (part[1] - part[0] + 1 if len(part) == 2 and min(part) > 0 else count, _PARENT_COLUMNS[name])
    elif name == "ElementConnectivity" and state.version < 3100:
        type_name = views.element_type_name(section) or ""
        digits = type_name.rpartition("_")[2]
        # Version 3.0 numbered the types differently.
        nodes = int(digits) if digits.isdigit() and state.version < 3000 else None
        shape = (nodes, count) if state.version <= 1100 else (nodes and count and nodes * count,)
    return replace(form, shape=shape)


def _bc_array(place: Place, state: ReadingState, form: ValueForm) -> ValueForm:
    """One value stands for the whole patch."""
    return replace(form, shape=(1,)) if place.node.data and place.node.data.size == 1 else form


def _normal_index(place: Place, state: ReadingState, form: ValueForm) -> ValueForm:
    """The library looks only at the first axis."""
    return replace(form, shape=None) if place.node.shape[:1] == (state.index_dimension,) else form


def _pointer_table(place: Place, state: ReadingState, form: ValueForm) -> ValueForm:
    assert place.parent
    counts = place.parent.node.child(POINTER_COUNTS[place.node.name])
    return replace(form, shape=(32, most_pointers(counts, state.steps) or None, state.steps))


def _additional_exponents(place: Place, state: ReadingState, form: ValueForm) -> ValueForm:
    assert place.parent
    data_type = place.parent.node.data_type
    return replace(form, types=(data_type,)) if data_type in form.types else form


ADJUSTMENTS: dict[str, Adjustment] = {
    "CGNSBase_t": _base,
    "Zone_t": _zone,
    "FamilyName_t": _family_name,
    "point list": _point_set,
    "point range": _point_set,
    "element array": _element_array,
    "BC array": _bc_array,
    "normal index": _normal_index,
    "pointer table": _pointer_table,
    "AdditionalExponents_t": _additional_exponents,
}
