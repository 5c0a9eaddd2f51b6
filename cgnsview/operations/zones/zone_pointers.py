"""Updates the tables that list the zones and families of each time step."""

from collections.abc import Mapping

import numpy as np

from cgnsview.operations.zones.nodes import with_nodes
from cgnsview.sids import views
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place
from cgnsview.tree.values import to_array

_TABLES = {
    "ZonePointers": ("NumberOfZones", views.find_zone),
    "FamilyPointers": ("NumberOfFamilies", views.find_family),
}


def pointer_changes(root: Node, new_names: Mapping[str, str | None]) -> dict[str, Node | None]:
    """The new tables by path, for zones and families that get these names, or are removed if that is None."""
    changed: dict[str, Node | None] = {}
    for base in Place(root).children("CGNSBase_t"):
        for data in base.children("BaseIterativeData_t"):
            if (node := with_nodes(data.node, _new_tables(data, new_names))) is not data.node:
                changed[data.path] = node
    return changed


def _new_tables(data: Place, new_names: Mapping[str, str | None]) -> dict[str, Node | None]:
    changed: dict[str, Node | None] = {}
    for table_name, (count_name, find) in _TABLES.items():
        table, counts = data.node.child(table_name), data.node.child(count_name)
        if table is None or not (names := views.names(table)):
            continue
        renamed: dict[str, str | None] = {"": None, "Null": None}
        for name in set(names):
            if (target := find(data, name)) and target.path in new_names:
                new = new_names[target.path]
                renamed[name] = new and name.removesuffix(target.node.name) + new
        if len(renamed) == 2:
            continue
        per_step = table.shape[1] if len(table.shape) == 3 else 1
        by_step = [
            list(
                filter(
                    None, dict.fromkeys(renamed.get(name, name) for name in names[start : start + per_step])
                )
            )
            for start in range(0, len(names), per_step)
        ]
        most = max(1, *map(len, by_step))
        rows = np.array([[*step, *["Null"] * (most - len(step))] for step in by_step]).T
        width = max(table.shape[0], max(len(name.encode()) for name in rows.flat))
        changed[f"/{table_name}"] = table.replace(value=to_array(rows, width=width))
        if counts:
            changed[f"/{count_name}"] = counts.replace(value=np.array(list(map(len, by_step)), np.int32))
    return changed
