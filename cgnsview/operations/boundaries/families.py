"""Moves BC types from the BCs into families, and back."""

from cgnsview.mesh.renumbering.changes import Changes
from cgnsview.operations.boundaries import editing
from cgnsview.operations.boundaries.bc_types import TYPES, family_of, members_by_family, set_family_type
from cgnsview.operations.core import OperationGroup, OperationResult, operation
from cgnsview.sids import build, views
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place, name_of
from cgnsview.tree.progress import steps
from cgnsview.tree.text import counted


@operation("BC types into families", OperationGroup.BOUNDARIES)
def types_to_families(root: Node) -> OperationResult:
    """Make each BC FamilySpecified, and store its type in its family.

    A BC without a family gets one that has its name. A BC whose family has another type gets a new family,
    and keeps the old one as an additional family.
    """
    bcs, changes, warnings, count = editing.all_bcs(root), Changes(), [], 0
    families = _Families(changes, bcs)
    for bc in steps(bcs):
        bc_type = views.text(bc.node)
        if bc_type not in TYPES:
            warnings.append(f"{bc.path} stays as it is, because '{bc_type}' is not a BC type")
        if bc_type not in TYPES or bc_type == "FamilySpecified":
            continue
        count += 1
        changes.set_value(bc.path, "FamilySpecified")
        old, family = views.family_of(bc), family_of(bc)
        if family and families.takes(family, bc_type):
            continue
        name = families.name_for(bc, name_of(old or "") or bc.node.name, bc_type)
        if name != old:
            _set_family(changes, bc, name, additional=old if family else None)
        if old and name != old:
            warnings.append(f"{bc.path} moves to the family {name}, because {old} cannot have its type")
    summary = [f"Made {counted(count, 'BC')} FamilySpecified"] if count else []
    if families.added:
        summary.append(
            f"Added {counted(len(families.added), 'family', 'families')}: {editing.some_of(families.added)}"
        )
    return OperationResult(editing.applied(root, changes), summary, warnings=warnings)


class _Families:
    """Decides which family holds which type, and plans the changes to the families."""

    def __init__(self, changes: Changes, bcs: list[Place]) -> None:
        self.added: list[str] = []
        self._changes = changes
        self._types: dict[str, str] = {}
        self._member_types = {
            family.path: {views.bc_type(bc) for bc in members} for family, members in members_by_family(bcs)
        }
        self._names: dict[tuple[str, str, str], str] = {}
        self._taken: dict[str, set[str]] = {}

    def takes(self, family: Place, bc_type: str) -> bool:
        """Whether the family has this type. One without a type gets it, unless a member has another."""
        has_type = self._types.get(family.path) or views.bc_type(family)
        if not has_type and self._member_types.get(family.path, set()) <= {bc_type}:
            set_family_type(self._changes, family, bc_type)
            has_type = self._types[family.path] = bc_type
        return has_type == bc_type

    def name_for(self, bc: Place, wanted: str, bc_type: str) -> str:
        """The name of a family with this type: `wanted` if possible."""
        base = bc.enclosing("CGNSBase_t")
        assert base
        key = base.path, wanted, bc_type
        if key in self._names:
            return self._names[key]
        family = base.child(wanted, "Family_t")
        if family and self.takes(family, bc_type):
            return wanted
        if base.path not in self._taken:
            self._taken[base.path] = editing.child_names(base)
        taken = self._taken[base.path]
        suffix = f"_{bc_type.removeprefix('BC')}" if wanted in taken else ""
        name = self._names[key] = editing.claim_name(wanted, taken, suffix)
        editing.append(self._changes, base, [build.family(name, bc_type)])
        self.added.append(name)
        return name


def _set_family(changes: Changes, bc: Place, name: str, additional: str | None) -> None:
    taken = editing.child_names(bc)
    if stated := bc.children("FamilyName_t"):
        changes.set_value(stated[0].path, name)
    else:
        node = build.family_name(name)
        editing.append(changes, bc, [node.replace(name=editing.claim_name(node.name, taken))])
    if additional:
        node_name = editing.claim_name("AdditionalFamilyName", taken)
        editing.append(changes, bc, [Node(node_name, "AdditionalFamilyName_t", additional)])


@operation("BC types from families", OperationGroup.BOUNDARIES)
def types_from_families(root: Node) -> OperationResult:
    """Give each FamilySpecified BC the type of its family, and a copy of the family's data sets.

    The BCs stay in their families.
    """
    changes, warnings, count = Changes(), [], 0
    for bc in steps(editing.all_bcs(root)):
        if views.text(bc.node) != "FamilySpecified":
            continue
        bc_type = views.bc_type(bc)
        if bc_type == "FamilySpecified":
            warnings.append(f"{bc.path} stays FamilySpecified, because no family gives it a type")
            continue
        count += 1
        changes.set_value(bc.path, bc_type)
        # A solver need not look at the family of a BC that has its own type.
        data_sets = [each for each in _family_data_sets(bc) if not bc.child(each.name)]
        editing.append(changes, bc, [each.replace(label="BCDataSet_t", link=None) for each in data_sets])
    summary = [f"Gave {counted(count, 'BC')} the type of the family"] if count else []
    return OperationResult(editing.applied(root, changes), summary, warnings=warnings)


def _family_data_sets(bc: Place) -> list[Node]:
    families = filter(None, (views.find_family(bc, name) for name in views.families_of(bc)))
    stated = (views.first(above.node, "FamilyBC_t") for family in families for above in family.lineage())
    family_bc = next(filter(None, stated), None)
    return family_bc.labelled("FamilyBCDataSet_t", "BCDataSet_t") if family_bc else []
