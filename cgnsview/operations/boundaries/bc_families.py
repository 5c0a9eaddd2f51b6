"""Puts chosen BCs into a family, which is created where it is missing."""

from collections.abc import Sequence

from cgnsview.mesh.renumbering.changes import Changes
from cgnsview.operations.boundaries import editing
from cgnsview.operations.boundaries.bc_types import TYPES
from cgnsview.operations.core import OperationResult
from cgnsview.sids import build, views
from cgnsview.tree.errors import EditError
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place
from cgnsview.tree.text import check_name, counted


def bases_without_family(root: Node, paths: Sequence[str], name: str) -> dict[str, list[Place]]:
    """The BCs for which `name` is no family, by the path of their base.

    Raises `EditError` if the family cannot be created there.
    """
    found: dict[str, list[Place]] = {}
    for bc in map(Place(root).at, paths):
        if name and not views.find_family(bc, name) and (base := bc.enclosing("CGNSBase_t")):
            check_name(name)
            if other := base.child(name):
                raise EditError(f"a family cannot be named {name}, because {other.path} has that name")
            found.setdefault(base.path, []).append(bc)
    return found


def with_family(root: Node, paths: Sequence[str], name: str) -> OperationResult:
    """Put the BCs into the family `name`, or into none if it is empty.

    A FamilySpecified BC takes the type of its new family. If that has no type, the BC keeps the type it had.
    """
    changes, missing = Changes(), bases_without_family(root, paths, name)
    for base, members in missing.items():
        types = {views.bc_type(bc) for bc in members}
        shared = types.pop() if len(types) == 1 else None
        family = build.family(name, shared if shared in TYPES and shared != "FamilySpecified" else None)
        editing.append(changes, Place(root).at(base), [family])
    moved = [bc for bc in map(Place(root).at, paths) if (views.family_of(bc) or "") != name]
    for bc in moved:
        _set_family_name(changes, bc, name)
    new_root = editing.applied(root, changes)
    kept_types, warnings = Changes(), []
    for old in moved:
        bc, old_type = Place(new_root).at(old.path), views.bc_type(old)
        new_type = views.bc_type(bc)
        found = views.find_family(bc, name) if name else None
        family_type = views.bc_type(found) if found else ""
        if new_type == "FamilySpecified" != old_type:
            kept_types.set_value(bc.path, old_type)
        elif new_type != old_type != "FamilySpecified":
            warnings.append(f"{bc.path} was {old_type}, and is now {new_type} like its family")
        elif family_type and family_type != new_type:
            warnings.append(f"{bc.path} stays {new_type}, but its family {name} is {family_type}")
    summary = [f"Created the family {name}"] if missing else []
    if moved:
        count = counted(len(moved), "BC")
        summary.append(f"Put {count} into the family {name}" if name else f"Removed the family of {count}")
    return OperationResult(editing.applied(new_root, kept_types), summary, warnings=warnings)


def _set_family_name(changes: Changes, bc: Place, name: str) -> None:
    old = next(iter(bc.children("FamilyName_t")), None)
    if old and old.node.data is not None and name:
        changes.set_value(old.path, name)
        return
    # This also replaces the form of CGNS 1.x, which has the family in the node's name.
    kept = [child for child in bc.node.children if old is None or child is not old.node]
    if name:
        node_name = editing.claim_name("FamilyName", {child.name for child in kept})
        kept.append(build.family_name(name).replace(name=node_name))
    changes.edit(bc.path, lambda node: node.replace(children=kept))
