"""Rules on families, and on other references between nodes."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from cgnsview.checks.helpers.schema import fix_at, is_unidentified, leads_to_unidentified, some_of, suggestion
from cgnsview.checks.rule import Fix, Scope, Severity, Violation, rule
from cgnsview.sids import build, references, views
from cgnsview.sids.enumerations import BC_TYPES
from cgnsview.sids.family_uses import NAMING_LABELS, family_uses
from cgnsview.sids.schema_match import closest
from cgnsview.tree import edits
from cgnsview.tree.errors import EditError
from cgnsview.tree.memo import memo
from cgnsview.tree.node import ROOT_LABEL, Node
from cgnsview.tree.place import Place, join, split
from cgnsview.tree.text import check_name

_VAGUE_TYPES = ("", "Null", "UserDefined", "FamilySpecified", "BCGeneral")


def _uses(base: Node) -> dict[str, list[tuple[str, list[str]]]]:
    """For each family named in a base's zones: the zones that name it, each with the paths within it."""

    def gather() -> dict[str, list[tuple[str, list[str]]]]:
        uses: dict[str, list[tuple[str, list[str]]]] = {}
        for child in base.children:
            if child.label != "Family_t":
                for name, paths in family_uses(child).items():
                    uses.setdefault(name, []).append((child.name, paths))
        uses.pop("", None)
        return uses

    return memo(base, "families used", (), gather)


@rule(
    "missing-family", Severity.WARNING, "CGNSBase_t", fixes="Create the family, or correct the letter case."
)
def missing_family(place: Place) -> Iterator[Violation]:
    """A FamilyName or AdditionalFamilyName names a family that does not exist.

    A simple name refers to a Family_t of the same base. Any other family is written as /Base/Family/Nested.
    Many readers use the name only as a tag, but a reader that looks up the family fails. There is one finding
    for each missing family.
    """
    for name, users in _uses(place.node).items():
        if views.find_family(place, name) or leads_to_unidentified(place, name):
            continue
        paths = [join(place.path, zone) + path for zone, inner in users for path in reversed(inner)]
        others = f" (named in {len(paths):,} places)" if len(paths) > 1 else ""
        existing = references.candidates(Place(build.family_name(name), place))
        nested = [path for path in existing if path.lower().rpartition("/")[2] == name.lower()]
        if len(nested) == 1 and "/" not in nested[0]:
            advice, fix = f"write {nested[0]}", _name_correction(place, paths, nested[0])
        elif nested:
            advice, fix = f"did you mean {some_of(nested, 'or')}?", None
        else:
            close = closest(name, existing, 0.85)
            advice = f"create the family, or did you mean {close}?" if close else "create the family"
            fix = _creation(place, name)
            # Names that differ only in a number are a series, not a misspelling.
            if fix and close and re.sub(r"\d", "", close) != re.sub(r"\d", "", name):
                fix = replace(fix, unsafe_reason=f"The name may be a misspelling of the family {close}.")
        yield Violation(
            f"There is no family '{name}'{others}; {advice}", paths[0], fix=fix, also_at=paths[1:]
        )


def _name_correction(base: Place, paths: list[str], name: str) -> Fix | None:
    places = [base.find(path) for path in paths]
    if not all(place and not any(above.node.link for above in place.lineage()) for place in places):
        return None
    changes = {path: {"value": name} for path in paths}
    return Fix(f"Change the name to {name}", partial(references.changed, changes=changes))


def _creation(base: Place, name: str) -> Fix | None:
    names = split(name)
    parent = base.root.child(names.pop(0), "CGNSBase_t") if "/" in name and names else base
    while parent and len(names) > 1 and (inner := parent.child(names[0], "Family_t")):
        parent, names = inner, names[1:]
    if parent is None or not names or parent.child(names[0]):
        return None
    try:
        for part in names:
            check_name(part)
    except EditError:
        return None
    return fix_at(parent, f"Create the family {name}", partial(_with_families, path=parent.path, names=names))


def _with_families(root: Node, path: str, names: list[str]) -> Node:
    for name in names:
        # Another fix may have made the same family, or its parent.
        if Place(root).at(path).child(name) is None:
            root = edits.insert(root, path, build.family(name))
        path = join(path, name)
    return root


@rule("unused-family", Severity.NOTE, ROOT_LABEL)
def unused_family(place: Place) -> Iterator[Violation]:
    """No node refers to a family.

    An unused family is harmless, unless a boundary condition or zone should have referred to it.
    """
    bases = place.children("CGNSBase_t")
    families = [family for base in bases for family in base.children("Family_t")]
    if not families:
        return
    named = (views.find_family(base, name) for base in bases for name in _uses(base.node))
    used = {above.path for family in named if family for above in family.lineage()}
    # Families may name each other, and the steps of a simulation may name them.
    tags = {part for family in families for name in family_uses(family.node) for part in split(name)}
    for data in (data for base in bases for data in base.node.labelled("BaseIterativeData_t")):
        tags.update(part for name in set(views.names(data.child("FamilyPointers"))) for part in split(name))
    for family in families:
        if family.path not in used and family.node.name not in tags:
            yield Violation(
                f"No node refers to the family {family.node.name}; use the family or delete it", family.path
            )


@rule("unspecified-bc-type", Severity.WARNING, "BC_t", scope=Scope.OUTLINE)
def unspecified_bc_type(place: Place) -> Iterator[Violation]:
    """A boundary condition is FamilySpecified, but has no family, or its family has no FamilyBC.

    A family without a type is only a note: mesh generators write such families, and the solver's input file
    gives the type.
    """
    if views.text(place.node) != "FamilySpecified":
        return
    name, families = place.node.name, views.families_of(place)
    if not families and not any(child.error or child.label in NAMING_LABELS for child in place.node.children):
        yield Violation(f"{name} is FamilySpecified but has no FamilyName; name a family or choose a BC type")
    elif families and views.find_family(place, families[0]) and views.bc_type(place) == "FamilySpecified":
        message = (
            f"{name} takes its type from family {families[0]}, which has no type; add a FamilyBC to the "
            f"family"
        )
        yield Violation(message, severity=Severity.NOTE)


@rule("conflicting-bc-type", Severity.WARNING, "BC_t", scope=Scope.OUTLINE)
def conflicting_bc_type(place: Place) -> Iterator[Violation]:
    """A boundary condition and its family have different BC types.

    By the standard, the type of the family applies only if the BC is FamilySpecified, but some solvers always
    prefer the type of the family. A more specific form of the same type, such as BCWallViscous for BCWall, is
    not a conflict.
    """
    name = views.family_of(place)
    own = views.text(place.node) if name else ""
    family = views.find_family(place, name) if name and own not in _VAGUE_TYPES else None
    shared = views.bc_type(family) if family else ""
    known = own in BC_TYPES and shared in BC_TYPES and shared not in _VAGUE_TYPES
    if known and not (own.startswith(shared) or shared.startswith(own)):
        found = f"{place.node.name} is {own}, but its family {name} is {shared}"
        yield Violation(f"{found}; make the two types agree, or set the BC to FamilySpecified")


@rule("dangling-reference", Severity.ERROR, ("ZoneSubRegion_t", "Family_t"))
def dangling_reference(place: Place) -> Iterator[Violation]:
    """A subregion names a BC or interface that its zone does not have, or a family names a missing parent.

    Such a subregion has no points, so its data cannot be placed. A missing FamilyParent is a warning.
    """
    is_family = place.node.label == "Family_t"
    for name in ("FamilyParent",) if is_family else ("BCRegionName", "GridConnectivityRegionName"):
        reference = place.child(name)
        for value in references.names_in(reference) if reference and reference.node.data else ():
            assert reference
            if references.resolve(reference, value) is None and not _may_be_hidden(place, value):
                advice = suggestion(value, references.candidates(reference), "choose an existing node")
                message = f"{name} is '{value}', which does not exist; {advice}"
                yield Violation(message, reference.path, Severity.WARNING if is_family else None)


def _may_be_hidden(place: Place, name: str) -> bool:
    zone = place.enclosing("Zone_t")
    if zone is None:
        return leads_to_unidentified(place.enclosing("CGNSBase_t") or place, name)
    holders = [child for child in zone.children() if child.node.name.startswith("Zone")]
    return any(is_unidentified(holder.node) or leads_to_unidentified(holder, name) for holder in holders)
