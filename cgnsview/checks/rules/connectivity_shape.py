"""The rule on ElementConnectivity that is stored as a table instead of a flat list."""

from collections.abc import Iterator
from functools import partial

from cgnsview.checks.helpers.schema import fix_at
from cgnsview.checks.helpers.section_issues import section_inputs, unstructured
from cgnsview.checks.rule import Fix, Scope, Severity, Violation, ZonePart, rule
from cgnsview.mesh.quality.tables import Flattening, Order, flattened, flattenings
from cgnsview.mesh.zones.connectivity import CONNECTIVITY, integer_array, is_table
from cgnsview.sids import views
from cgnsview.tree import edits
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place
from cgnsview.tree.text import sizes

# CGNSLibraryVersion is R4, so 1.1 is stored as a little more.
_FLAT_AFTER_VERSION = 1.1001
_UNPROVEN = "The mesh does not show in which order the table must be read, so the order is a guess."


def _inputs(place: Place) -> list[object]:
    return [views.library_version(place.root.node), *section_inputs(place)]


@rule(
    "wrong-connectivity-shape",
    Severity.ERROR,
    "Zone_t",
    needs=ZonePart.SIZE,
    breaks=ZonePart.ELEMENTS,
    reads=_inputs,
    fixes="Flatten the array in the order that gives a valid mesh.",
    scope=Scope.SECTIONS,
)
def wrong_connectivity_shape(place: Place) -> Iterator[Violation]:
    """ElementConnectivity has more than one dimension, but must be a flat list.

    A table can be read by rows or by columns, so the cells are not checked until the array is flat. The fix
    tries both orders, and is safe if exactly one order gives a valid mesh. If the values are already stored
    in the correct order, the finding is a warning and the cells are checked. Up to version 1.1 of the
    standard the array was a table, so there is no fix in such a file.
    """
    arrays = {
        section.node.name: array
        for section in place.children("Elements_t")
        if (array := section.child(CONNECTIVITY)) and integer_array(array.node) and len(array.node.shape) > 1
    }
    if not arrays or (zone := unstructured(place)) is None:
        return
    tables = flattenings(zone) if any(is_table(array.node.shape) for array in arrays.values()) else {}
    version = views.library_version(place.root.node)
    for name, array in arrays.items():
        how = tables.get(name, Flattening("F", proven=True))
        message = f"{CONNECTIVITY} has shape {sizes(array.node.shape)}, but readers expect a flat list"
        if how.order == "C":
            message += ", and take the values of this table in the wrong order"
        description = f"Flatten {CONNECTIVITY} {'row by row' if how.order == 'C' else 'in its stored order'}"
        edit = partial(_flatten, path=array.path, order=how.order)
        fix = fix_at(array, description, edit) and Fix(description, edit, "" if how.proven else _UNPROVEN)
        harmless, advice = how.proven and how.order == "F", "flatten the array"
        if version and version <= _FLAT_AFTER_VERSION:
            # The official library refuses a flat list in such a file, yet VTK gets no cells from a table.
            harmless, fix = how.order == "F", None
            advice = (
                f"version {version:g} of the standard had a table, so write the file with a newer library"
            )
        yield Violation(f"{message}; {advice}", array.path, Severity.WARNING if harmless else None, fix=fix)


def _flatten(root: Node, path: str, order: Order) -> Node:
    return edits.replace(root, path, flattened(Place(root).at(path).node, order))
