"""Sets the types of BCs, by pattern or from a table."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from cgnsview.mesh.renumbering.changes import Changes
from cgnsview.operations.boundaries import editing
from cgnsview.operations.boundaries.table import TypeRow, read_table
from cgnsview.operations.core import (
    OperationGroup,
    OperationResult,
    Parameter,
    ParameterKind,
    matches,
    operation,
)
from cgnsview.sids import build, views
from cgnsview.sids.enumerations import BC_TYPES, canonical
from cgnsview.tree.errors import EditError
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place, name_of
from cgnsview.tree.text import counted

TYPES = tuple(sorted(BC_TYPES))


@operation(
    "Set BC types",
    OperationGroup.BOUNDARIES,
    Parameter(
        "types",
        ParameterKind.PAIRS,
        "a pattern for names or families, and a type",
        choices=TYPES,
        option="--bc-types",
    ),
    Parameter("table", ParameterKind.FILE, "a CSV table with a column 'type'", option="--bc-table"),
)
def set_bc_types(
    root: Node, types: Sequence[tuple[str, str]] = (), table: str | None = None
) -> OperationResult:
    """Set the type of each BC whose name or family matches a pattern, or that a CSV table lists.

    In a pattern, * stands for any text. The table is applied first, and a later pattern overrides an earlier
    one. If all BCs of a family get one type, the type of the family changes.
    """
    index = BcIndex(root)
    wanted, warnings = _from_table(index, Path(table)) if table else ({}, [])
    for pattern, bc_type in types:
        wanted |= dict.fromkeys((bc.path for bc in index.matching(pattern)), standard_type(bc_type))
    result = with_bc_types(root, wanted)
    return result.then(OperationResult(result.root, warnings=warnings))


def standard_type(text: str) -> str:
    """The standard's spelling of a type. Letter case, spaces and the leading BC do not matter."""
    found = canonical(text, TYPES) or canonical(f"BC{text}", TYPES)
    if found is None:
        raise EditError(f"'{text}' is not a BC type; the types are {', '.join(TYPES)}")
    return found


class BcIndex:
    """Finds BCs by name, family or path. A table may have a row for each of many thousands."""

    def __init__(self, root: Node) -> None:
        self._bcs = editing.all_bcs(root)
        self._by_word: dict[str, list[Place]] = {}
        for bc in self._bcs:
            families = views.families_of(bc)
            for word in dict.fromkeys([bc.node.name, bc.path, *families, *map(name_of, families)]):
                self._by_word.setdefault(word, []).append(bc)

    def matching(self, pattern: str) -> list[Place]:
        """Letter case is ignored only if nothing matches otherwise. Raises `EditError` if nothing matches."""
        if pattern in self._by_word:
            return self._by_word[pattern]
        words = [word for word in self._by_word if "/" in pattern or "/" not in word]
        found = [word for word in words if matches(word, pattern)]
        found = found or [word for word in words if matches(word.casefold(), pattern.casefold())]
        if not found:
            names = editing.some_of(views.family_of(bc) or bc.node.name for bc in self._bcs)
            raise EditError(
                f"no BC has a name or family that matches '{pattern}'; the file has {names or 'no BC'}"
            )
        return [bc for word in found for bc in self._by_word[word]]


def _from_table(index: BcIndex, table: Path) -> tuple[dict[str, str], list[str]]:
    wanted: dict[str, str] = {}
    warnings = []
    # A later pattern may override an earlier one, but two rows for the same BC are a mistake.
    earlier: dict[tuple[str, str, str], TypeRow] = {}
    rows = read_table(table)
    if not rows:
        warnings.append(f"No row of {table} gives a type")
    for row in rows:
        try:
            first = earlier.setdefault((row.pattern, row.zone, row.family), row)
            if first.type != row.type and standard_type(first.type) != standard_type(row.type):
                raise EditError(f"'{row.pattern}' already has the type {first.type} from line {first.line:,}")
            for bc in _bcs_of_row(index, row):
                # A listing holds the types as they are, which may not be valid.
                wanted[bc.path] = row.type if row.type == views.bc_type(bc) else standard_type(row.type)
                if row.family and not _is_in_family(bc, row.family):
                    warnings.append(f"{bc.path} is not in the family {row.family}; a table sets only types")
        except EditError as error:
            raise EditError(f"line {row.line:,}: {error.cause}", file=str(table)) from error
    return wanted, warnings


def _bcs_of_row(index: BcIndex, row: TypeRow) -> list[Place]:
    bcs = [bc for bc in index.matching(row.pattern) if _is_in_zone(bc, row.zone or "*")]
    if not bcs:
        raise EditError(f"the zone '{row.zone}' has no BC that matches '{row.pattern}'")
    if row.is_name:
        bcs = [bc for bc in bcs if bc.node.name == row.pattern] or bcs
    return [bc for bc in bcs if _is_in_family(bc, row.family)] or bcs


def _is_in_zone(bc: Place, pattern: str) -> bool:
    zone = bc.enclosing("Zone_t")
    return zone is not None and any(
        matches(name, pattern) for name in (zone.node.name, zone.path, zone.path[1:])
    )


def _is_in_family(bc: Place, family: str) -> bool:
    return any(matches(name, family) or name_of(name) == family for name in views.families_of(bc))


def with_bc_types(root: Node, types: Mapping[str, str]) -> OperationResult:
    """Give the BCs at these paths these types, and leave the type of every other BC as it is."""
    bcs = editing.all_bcs(root)
    old = {bc.path: views.bc_type(bc) for bc in bcs}
    wanted = old | {path: each for path, each in types.items() if each != "FamilySpecified"}
    new_root = editing.applied(root, _family_changes(bcs, old, wanted))
    changes, warnings = Changes(), []
    counts: dict[str, list[str]] = {}
    for bc in map(Place(new_root).at, old):
        family, bc_type = family_of(bc), wanted[bc.path]
        family_type = views.bc_type(family) if family else ""
        if types.get(bc.path) == "FamilySpecified" != views.text(bc.node):
            if not family_type:
                raise EditError("it cannot be FamilySpecified, since no family gives it a type", path=bc.path)
            bc_type = "FamilySpecified"
        elif views.bc_type(bc) == bc_type == old[bc.path]:
            continue
        if views.bc_type(bc) != bc_type:
            changes.set_value(bc.path, bc_type)
        if family and family_type and bc_type not in (family_type, "FamilySpecified"):
            warnings.append(
                f"{bc.path} is now {bc_type}, but its family {family.node.name} stays {family_type}"
            )
        counts.setdefault(bc_type, []).append(bc.node.name)
    summary = [
        f"Set {counted(len(names), 'BC')} to {bc_type}: {editing.some_of(names)}"
        for bc_type, names in counts.items()
    ]
    return OperationResult(editing.applied(new_root, changes), summary, warnings=warnings)


def _family_changes(bcs: list[Place], old: dict[str, str], wanted: dict[str, str]) -> Changes:
    """Set the type of each family whose BCs all get one type, if it has a type or is meant to give one."""
    changes = Changes()
    for family, members in members_by_family(bcs):
        new_types = {wanted[bc.path] for bc in members}
        is_used = views.bc_type(family) or any(views.text(bc.node) == "FamilySpecified" for bc in members)
        if len(new_types) == 1 and is_used and any(wanted[bc.path] != old[bc.path] for bc in members):
            set_family_type(changes, family, new_types.pop())
    return changes


def family_of(bc: Place) -> Place | None:
    name = views.family_of(bc)
    return views.find_family(bc, name) if name else None


def members_by_family(bcs: list[Place]) -> list[tuple[Place, list[Place]]]:
    found: dict[str, tuple[Place, list[Place]]] = {}
    for bc in bcs:
        if family := family_of(bc):
            found.setdefault(family.path, (family, []))[1].append(bc)
    return list(found.values())


def set_family_type(changes: Changes, family: Place, bc_type: str) -> None:
    if views.bc_type(family) == bc_type:
        return
    if stated := family.children("FamilyBC_t"):
        changes.set_value(stated[0].path, bc_type)
    else:
        name = editing.claim_name("FamilyBC", editing.child_names(family))
        editing.append(changes, family, [build.named("FamilyBC_t", bc_type).replace(name=name)])
