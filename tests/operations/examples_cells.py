"""The examples of the operations on sections and cell types, for the sweep."""

import cgnsview
from cgnsview.mesh.zones.loading import load_zone, zones
from tests.operations.invariants import Example


def _types(root):
    meshes = (load_zone(place) for place in zones(root) if place.node.labelled("Elements_t"))
    return {block.type for mesh in meshes for block in mesh.cell_blocks if block.type}


def _orders(root):
    return {kind.order for kind in _types(root)}


def _if_pyramids(wanted):
    return lambda root: {} if any(kind.shape == "PYRA" for kind in _types(root)) == wanted else None


def _if_linear(**arguments):
    """Only straight elements keep their size when the order is lowered."""
    return lambda root: arguments if _orders(root) == {1} else None


def _higher(order, tangled=False):
    def arguments(root):
        if not 1 < max(_orders(root), default=0) < order:
            return None
        is_tangled = any(finding.rule == "tangled-cell" for finding in cgnsview.check(root))
        return {"order": order} if is_tangled == tangled else None

    return arguments


LINEAR = [("set_order", {"order": 1})]
EXAMPLES = [
    Example("split_mixed", inverse=[("join_sections", {})]),
    Example("split_mixed", before=[("join_sections", {"elements": "all"})]),
    Example("join_sections", inverse=[("split_mixed", {})]),
    Example("join_sections", {"elements": "all", "by_type": True}),
    Example("cells_first"),
    Example("drop_stray_sections"),
    Example("to_polyhedra", _if_pyramids(False), before=LINEAR, inverse=[("to_standard_cells", {})]),
    # On a BC of cells, the probe takes the mean of the faces' centres, which differs for a pyramid.
    Example("to_polyhedra", _if_pyramids(True), LINEAR, [("to_standard_cells", {})], unchecked=["BC data"]),
    Example("to_standard_cells", inverse=[("to_polyhedra", {})]),
    Example("set_order", _if_linear(order=2), before=LINEAR, inverse=LINEAR),
    Example("set_order", _higher(3), unchecked=["cell field", "BC data"]),
    Example("set_order", _higher(4), unchecked=["cell field", "BC data"]),
    # The quadrature of a folded face's area is not accurate, and its points depend on the order.
    Example("set_order", _higher(4, tangled=True), unchecked=["areas", "cell field", "BC data"]),
    Example("set_order", {"order": 1}, unchecked=["volume", "areas", "cell field", "BC data"]),
    Example("complete_serendipity"),
    Example("to_equispaced"),
]
