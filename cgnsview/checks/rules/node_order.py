"""Rules on high-order nodes that are in the wrong order, or that neighbours do not share."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from cgnsview.checks.helpers.cell_findings import element_group, group_elements, reordering_fix, unstructured
from cgnsview.checks.helpers.reordering_fix import NodeOrderChange, with_safety
from cgnsview.checks.rule import Blocked, Fix, Scope, Severity, Violation, ZonePart, geometry, rule
from cgnsview.checks.wording import listed
from cgnsview.mesh.core.region import Location
from cgnsview.mesh.ordering.edits import Reordering, relabel
from cgnsview.mesh.quality.survey import survey
from cgnsview.tree.place import Place, join
from cgnsview.tree.text import counted

_ORDERS = {
    "gmsh": "gmsh's order",
    "VTK": "VTK's order",
    "old tables": "the order of the standard's tables before 2019",
}
_MOVES_SHOWN = 3


@rule(
    "wrong-node-order",
    Severity.ERROR,
    "Zone_t",
    needs=ZonePart.MESH,
    reads=geometry,
    fixes="Put the nodes in the standard's order.",
    scope=Scope.SECTIONS,
)
def wrong_node_order(place: Place) -> Iterator[Violation]:
    """The nodes of high-order elements are not in the standard's order.

    The message names the order if it is that of gmsh, of VTK, or of the standard's tables before 2019. Any
    other order is computed from the geometry and from the neighbours. An element is reported only if the new
    order untangles it and agrees with its valid neighbours, so strongly curved cells and Gauss-Lobatto
    spacing are accepted.
    """
    if (zone := unstructured(place)) is None:
        return
    for wrong in survey(zone).wrong_orders:
        reordering, path = wrong.reordering, join(zone.path, wrong.section)
        assert reordering.type
        name, location = reordering.type.name, zone.location_of(reordering.type.dimension)
        group = element_group(zone, path, reordering.numbers, location, f"{name} element")
        if len(group.numbers) == 1:
            group = replace(group, subject=f"{group.subject}, a {name},")
        if wrong.name:
            message = (
                f"{group.with_verb('is', 'are')} in {_ORDERS[wrong.name]}, not that of CGNS; reorder the "
                f"nodes"
            )
        else:
            alike = "" if len(reordering.columns) == 1 else "in the first element, "
            message = (
                f"{group.with_verb('has', 'have')} nodes out of order: {alike}{_moves(reordering)}; reorder "
                f"the nodes"
            )
        description = (
            f"Put the nodes of {counted(len(group.numbers), name + ' element')} in the standard's order"
        )
        violation = group.violation(message, reordering_fix(description, path, [reordering]))
        yield with_safety(
            violation,
            zone,
            NodeOrderChange.HIGH_ORDER_NODES if location is Location.CELL else NodeOrderChange.NOTHING,
        )


@rule(
    "mislabelled-element-type",
    Severity.ERROR,
    "Zone_t",
    needs=ZonePart.MESH,
    reads=geometry,
    fixes="Change the element type.",
    scope=Scope.SECTIONS,
)
def mislabelled_element_type(place: Place) -> Iterator[Violation]:
    """Elements are tangled as their declared type, but valid as another type with the same number of nodes.

    PYRA_29 and QUAD_16 are cubic; PYRA_P4_29 and QUAD_P4_16 are quartic. gmsh confuses these types when it
    writes CGNS.
    """
    if (zone := unstructured(place)) is None:
        return
    for section, stated, meant, numbers in survey(zone).mislabelled:
        path = join(zone.path, section)
        group = element_group(zone, path, numbers, zone.location_of(meant.dimension))
        violation = group.violation(
            f"{group.with_verb('is', 'are')} declared {stated.name}, but the nodes lie where those of "
            f"{meant.name} do; change the type",
            Fix(
                f"Change {stated.name} to {meant.name}",
                partial(relabel, path=path, stated=stated, meant=meant),
            ),
        )
        yield with_safety(violation, zone, NodeOrderChange.NOTHING)


@rule(
    "face-node-mismatch", Severity.ERROR, "Zone_t", needs=ZonePart.MESH, reads=geometry, scope=Scope.SECTIONS
)
def face_node_mismatch(place: Place) -> Iterator[Violation]:
    """Elements that share a face or an edge have different high-order nodes on it.

    The result is a crack between two cells, or a face element that differs from the face of its cell. If the
    differing vertices coincide, the finding is a warning, because discontinuous methods accept such a mesh.
    """
    if (zone := unstructured(place)) is None:
        return
    found = survey(zone)
    if not found.mismatches and (found.wrong_orders or found.mislabelled):
        raise Blocked
    for mismatch in found.mismatches:
        one, other, vertex, other_vertex = mismatch.example
        cells = mismatch.numbers[zone.cells_of(mismatch.numbers) >= 0]
        shown = next(group_elements(zone, cells if len(cells) else mismatch.numbers, Location.VERTEX))
        where = "at the same position" if mismatch.coincident else f"{mismatch.distance:.3g} away"
        more = f" ({len(mismatch.numbers):,} elements in total)" if len(mismatch.numbers) > 2 else ""
        location = Location.CELL if len(cells) else zone.side_location
        group = element_group(zone, shown.path, cells if len(cells) else mismatch.numbers, location)
        yield replace(group, numbers=mismatch.numbers).violation(
            f"Where element {one} has vertex {vertex + 1}, its neighbour {other} has vertex "
            f"{other_vertex + 1}, {where}{more}; give both elements the same vertices on the shared face "
            f"or edge",
            severity=Severity.WARNING if mismatch.coincident else None,
        )


def _moves(reordering: Reordering) -> str:
    """For instance "N10 belongs at N9 and N9 at N10"."""
    columns = reordering.columns[0].astype(int)
    slots = np.flatnonzero(columns != np.arange(len(columns)))
    moves = [f"N{columns[slot] + 1} at N{slot + 1}" for slot in slots[:_MOVES_SHOWN]]
    moves[0] = moves[0].replace(" at", " belongs at")
    return listed([*moves, f"{len(slots) - len(moves)} more elsewhere"] if len(slots) > len(moves) else moves)
