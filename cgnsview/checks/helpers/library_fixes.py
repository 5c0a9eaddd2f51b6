"""The fix for a value that the CGNS library refuses only for its form."""

from functools import partial

from cgnsview.checks.helpers.schema import fix_at
from cgnsview.checks.rule import Fix
from cgnsview.sids import views
from cgnsview.sids.library.forms import FormConversion, conversion
from cgnsview.sids.library.spec import ValueForm
from cgnsview.tree import edits
from cgnsview.tree.arrays import MemoryArray
from cgnsview.tree.errors import EditError
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place


def form_fix(place: Place, form: ValueForm) -> Fix | None:
    """Stores the node's value in `form`. None if more than its form is wrong."""
    path, data = place.path, place.node.data
    if data is None and place.node.label == "ZoneSubRegion_t":
        return _region_dimension_fix(place)
    change = conversion(data, form)
    if change and place.node.label == "Zone_t":
        change = _with_consistent_sizes(place, change)
    if change is None or not _stays_in_zone(place, change):
        return None

    def edit(root: Node) -> Node:
        if Place(root).at(path).node.data is not data:
            raise EditError("the value has changed since it was checked", path=path)
        return edits.update(root, path, value=change.convert())

    return fix_at(place, change.description, edit)


def _region_dimension_fix(region: Place) -> Fix | None:
    """The standard's default is the cell dimension, but a region on a BC or on faces has one less."""
    dimensions = views.base_dimensions(region)
    if dimensions is None:
        return None
    is_surface = region.child("BCRegionName") or views.grid_location(region).endswith("FaceCenter")
    dimension = dimensions[0] - bool(is_surface)
    edit = partial(edits.set_value, path=region.path, value=[dimension])
    return fix_at(region, f"Set RegionCellDimension to {dimension}", edit)


def _stays_in_zone(place: Place, change: FormConversion) -> bool:
    """A flat point set in a block may hold linear indices, which would be wrong as rows of i, j and k."""
    node = place.node
    if node.label not in ("IndexRange_t", "IndexArray_t") or len(node.shape) != 1 or place.parent is None:
        return True
    zone = views.find_zone(place, views.text(place.parent.node)) if node.name.endswith("Donor") else place
    table = views.zone_sizes(zone) if zone else None
    if table is None or len(table) == 1 or node.name == "InwardNormalList":
        return True
    indices = change.convert().read()
    return len(indices) == len(table) and bool(((indices >= 1) & (indices <= table[:, :1])).all())


def _with_consistent_sizes(zone: Place, change: FormConversion) -> FormConversion | None:
    """The sizes of a block show in which order a flat list holds them: by kind, or by index direction."""
    stored = change.convert().read()
    if views.zone_type(zone) != "Structured" or stored.shape[1:] != (3,) or stored.shape == zone.node.shape:
        return change
    tables = (stored, stored.ravel(order="F").reshape(stored.shape))
    table = next((each for each in tables if (each[:, 0] == each[:, 1] + 1).all()), None)
    return None if table is None else FormConversion(change.description, partial(MemoryArray, table))
