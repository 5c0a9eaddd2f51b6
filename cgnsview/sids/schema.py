"""Looks up nodes in the schema of the standard, which drives the Add menu, editors, tooltips and checks."""

from dataclasses import replace

from cgnsview.sids import views
from cgnsview.sids.nodes import boundaries, common, high_order, physics, zones
from cgnsview.sids.spec import ChildSpec, NodeSpec, ValueKind
from cgnsview.tree.place import Place

__all__ = ["LABELS", "SPECS", "ChildSpec", "NodeSpec", "ValueKind", "expected_shape", "parameter", "spec_of"]

_CHAPTERS = (common, zones, boundaries, physics, high_order)
SPECS = {spec.label: spec for chapter in _CHAPTERS for spec in chapter.SPECS}
_SPECIAL = {
    (spec.label, child.name, child.label): child.spec
    for spec in SPECS.values()
    for child in spec.children
    if child.spec
}
# The labels that are types, such as "int", have a meaning only under their parent.
LABELS = frozenset(SPECS) | {label for _, _, label in _SPECIAL}


def _other_pointers(owner: str) -> NodeSpec:
    """Writers add tables of their own, such as FlowCellSolutionPointers, for several solutions a step."""
    labels = tuple(child.label for child in SPECS[owner].children if child.many)
    explanation = "A node of this zone for each step, by name. The standard does not define this table."
    return replace(SPECS["DataArray_t"], explanation=explanation, kind=ValueKind.NAMES, refers_to=labels)


_OTHER_POINTERS = {
    "ZoneIterativeData_t": _other_pointers("Zone_t"),
    "ParticleIterativeData_t": _other_pointers("ParticleZone_t"),
}


def spec_of(place: Place) -> NodeSpec | None:
    """The schema entry for this node, or None for an unknown label. It does not read the file."""
    node = place.node
    if place.parent is not None:
        above = place.parent.node.label
        special = _SPECIAL.get((above, node.name, node.label))
        if special is not None:
            return special
        if above in _OTHER_POINTERS and node.data_type == "C1" and "Pointers" in node.name:
            return _OTHER_POINTERS[above] if node.label == "DataArray_t" else SPECS.get(node.label)
    return SPECS.get(node.label)


def parameter(place: Place, name: str) -> int | None:
    """The value at `place` of a parameter in a shape, such as IndexDimension; None if free or unknown."""
    if name == "PhysicalDimension":
        dimensions = views.base_dimensions(place)
        return dimensions[1] if dimensions else None
    if name == "NumberOfSteps":
        return views.step_count(place)
    if name == "DiffusionTerms":
        dimensions = views.base_dimensions(place)
        return dimensions[0] * (dimensions[0] + 1) // 2 if dimensions else None
    if name in ("IndexDimension", "2*IndexDimension"):
        count = views.index_dimension(place)
        return count and count * (1 if name == "IndexDimension" else 2)
    return None


def expected_shape(place: Place, spec: NodeSpec) -> tuple[int | None, ...] | None:
    """`spec.shape` with its parameters filled in for `place`. None stands for any."""
    if spec.shape is None:
        return None
    return tuple(axis if isinstance(axis, int) else parameter(place, axis) for axis in spec.shape)
