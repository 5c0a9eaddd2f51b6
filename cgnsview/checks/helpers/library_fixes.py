"""The fix for a value that the CGNS library refuses only for its form."""

from cgnsview.checks.helpers.schema import fix_at
from cgnsview.checks.rule import Fix
from cgnsview.sids import views
from cgnsview.sids.library.forms import Conversion, conversion
from cgnsview.sids.library.spec import Form
from cgnsview.tree import edits
from cgnsview.tree.arrays import MemoryArray
from cgnsview.tree.errors import EditError
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place


def form_fix(place: Place, form: Form) -> Fix | None:
    """Stores the node's value in `form`. None if more than its form is wrong."""
    path, data = place.path, place.node.data
    change = conversion(data, form)
    if change and place.node.label == "Zone_t":
        change = _with_consistent_sizes(place, change)
    if change is None:
        return None

    def edit(root: Node) -> Node:
        if Place(root).at(path).node.data is not data:
            raise EditError("the value has changed since it was checked", path=path)
        return edits.update(root, path, value=change.convert())

    return fix_at(place, change.description, edit)


def _with_consistent_sizes(zone: Place, change: Conversion) -> Conversion | None:
    """The sizes of a block show in which order a flat list holds them: by kind, or by index direction."""
    stored = change.convert().read()
    if views.zone_type(zone) != "Structured" or stored.shape[1:] != (3,) or stored.shape == zone.node.shape:
        return change
    for table in (stored, stored.ravel(order="F").reshape(stored.shape)):
        if (table[:, 0] == table[:, 1] + 1).all():
            consistent = MemoryArray(table)
            return Conversion(change.description, lambda: consistent)  # noqa: B023
    return None
