"""Lists the children that can be added under a node, for the Add menu."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from cgnsview.sids import defaults, extents, references, views
from cgnsview.sids.nodes.physics import POINTER_COUNTS
from cgnsview.sids.schema import SPECS, spec_of
from cgnsview.sids.spec import ChildSpec, NodeSpec
from cgnsview.tree.edits import unique_name
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place

_VARIANTS: dict[str, dict[str, defaults.NodeFactory]] = {
    "Zone_t": {
        "Zone (structured)": defaults.structured_zone,
        "Zone (unstructured)": defaults.unstructured_zone,
    },
    "FlowSolution_t": {
        "FlowSolution (vertices)": defaults.solution("Vertex"),
        "FlowSolution (cells)": defaults.solution("CellCenter"),
    },
}
# These arrays are derived from the connectivity, so a default array would not be valid.
_DERIVED = ("ElementStartOffset", "ParentElements", "ParentElementsPosition")
# A child that the official library refuses without this sibling.
_NEEDS = {**POINTER_COUNTS, "InterpolantsDonor": "CellListDonor"}


@dataclass(frozen=True)
class Addition:
    """An entry of the Add menu. `make` returns a node with a unique name, or raises `EditError`."""

    title: str
    label: str
    make: Callable[[], Node]
    explanation: str


def additions(place: Place) -> list[Addition]:
    """The children that the standard allows here and that are not yet present. This may read the file."""
    spec = spec_of(place)
    found = []
    for entry in spec.children if spec else ():
        if spec and _can_add_another(place, spec, entry) and _is_applicable(place, entry):
            explanation = (entry.spec or SPECS[entry.label]).explanation
            variants = _VARIANTS.get(entry.label) or {
                entry.title: partial(defaults.default_node, entry=entry)
            }
            for title, factory in variants.items():
                found.append(Addition(title, entry.label, partial(_make, place, factory), explanation))
    return found


def _make(place: Place, factory: defaults.NodeFactory) -> Node:
    node = factory(place)
    return node.replace(name=unique_name(node.name, (child.name for child in place.node.children)))


def _can_add_another(place: Place, spec: NodeSpec, entry: ChildSpec) -> bool:
    node = place.node
    if node.label == "OversetHoles_t" and entry.label in ("IndexRange_t", "IndexArray_t"):
        return not node.labelled("IndexArray_t") and (entry.many or not node.labelled("IndexRange_t"))
    if entry.many:
        return True
    alternatives = next((group for group in spec.exclusions if entry.name in group), (entry.title,))
    if any(node.child(name) is not None for name in alternatives):
        return False
    only_one = sum(other.label == entry.label for other in spec.children) == 1
    return not (only_one and node.labelled(entry.label))


def _is_applicable(place: Place, entry: ChildSpec) -> bool:
    if entry.obsolete or entry.name in _DERIVED:
        return False
    if entry.zone_type:
        return entry.zone_type == views.zone_type(place)
    if entry.name in _NEEDS and place.child(_NEEDS[entry.name]) is None:
        return False
    if entry.name in ("PointRange", "PointList") and place.node.label in defaults.FIELD_PARENTS:
        # Fields that cover the whole zone would no longer fit.
        return extents.field_shape(place) not in [array.shape for array in place.node.labelled("DataArray_t")]
    if entry.name in ("PointListDonor", "CellListDonor"):
        return (views.connectivity_type(place) == "Abutting1to1") == (entry.name == "PointListDonor")
    if entry.label == "Axisymmetry_t":
        return (views.base_dimensions(place) or (3, 3))[1] == 2
    if entry.label in ("ZoneIterativeData_t", "ParticleIterativeData_t"):
        return views.step_count(place) is not None
    if entry.spec and entry.spec.refers_to:
        return bool(references.candidates(Place(Node(entry.title, entry.label), place)))
    return True
