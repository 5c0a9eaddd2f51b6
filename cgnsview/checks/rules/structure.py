"""Rules on the children that a node may have and must have."""

from collections import Counter
from collections.abc import Iterator
from functools import partial

from cgnsview.checks.helpers.relabelling import hidden_error
from cgnsview.checks.helpers.schema import fix_at, part_broken_by, some_of, suggestion
from cgnsview.checks.rule import Scope, Severity, Violation, WriterPattern, ZonePart, rule
from cgnsview.mesh.edits.layout_conversion import POSITION_ARRAYS
from cgnsview.sids import build, references, views
from cgnsview.sids.enumerations import plain
from cgnsview.sids.schema import LABELS, SPECS, ChildSpec, NodeSpec
from cgnsview.sids.schema_match import MismatchKind, UnexpectedChild, closest, unexpected_children
from cgnsview.tree import edits
from cgnsview.tree.node import ROOT_LABEL, Node
from cgnsview.tree.place import Place, join

_PARENTS = [label for label, spec in SPECS.items() if spec.children]
# Readers find these by name, and all others by label.
_FOUND_BY_NAME = ("DataArray_t", "IndexRange_t", "IndexArray_t", "BCData_t")
# A solver that skips one of these runs on another mesh than was meant.
_MESH_LABELS = (
    "CGNSBase_t",
    "Zone_t",
    "GridCoordinates_t",
    "Elements_t",
    "ZoneBC_t",
    "BC_t",
    "ZoneGridConnectivity_t",
    "GridConnectivity1to1_t",
    "GridConnectivity_t",
)
_PATCH = ("PointRange", "PointList", "ElementRange", "ElementList")
_ONE_REQUIRED = {
    "BC_t": _PATCH,
    "GridConnectivity_t": _PATCH[:2],
    "OversetHoles_t": _PATCH[:2],
    "ZoneSubRegion_t": SPECS["ZoneSubRegion_t"].exclusions[0],
    "BaseIterativeData_t": ("TimeValues", "IterationValues"),
}
# The CGNS library refuses a file that has two of these in one place. Of others it takes the first.
_NEVER_TWICE = (
    *("CGNSLibraryVersion_t", "ZoneType_t", "GridLocation_t", "GridConnectivityType_t", "SimulationType_t"),
    *("BaseIterativeData_t", "ZoneIterativeData_t", "BCProperty_t", "WallFunction_t", "WallFunctionType_t"),
    *("Area_t", "AreaType_t", "GridConnectivityProperty_t", "Periodic_t", "AverageInterface_t"),
    *("AverageInterfaceType_t", "GeometryFile_t", "GeometryFormat_t"),
)
_SINGLE_LABELS = {
    label: {kind for kind, count in Counter(child.label for child in spec.children).items() if count == 1}
    - {child.label for child in spec.children if child.many}
    for label, spec in SPECS.items()
}


def _mismatches(place: Place, *misfits: MismatchKind) -> list[UnexpectedChild]:
    node = place.node
    if not node.children:
        return []
    return [
        unexpected
        for unexpected in unexpected_children(node, SPECS[node.label])
        if unexpected.mismatch in misfits
    ]


def _is_required(parent: Place, entry: ChildSpec | None) -> bool:
    """Whether the parent is of no use without this child."""
    return entry is not None and (entry.required or entry.name in _ONE_REQUIRED.get(parent.node.label, ()))


@rule("unexpected-child", Severity.WARNING, tuple(SPECS), hides=True, scope=Scope.OUTLINE)
def unexpected_child(place: Place) -> list[Violation]:
    """A node is under a parent that the standard does not allow, or has an unknown label.

    Readers skip such a node, so its content has no effect. Store your own data in a UserDefinedData_t.
    Elements in a structured zone are an error, because the CGNS library refuses the file. The ZoneRind nodes
    of Cassiopee are one finding for the file, and the mesh is checked without their ghost cells.
    """
    node = place.node
    if not node.children:
        return []
    violations = [_unexpected(place, unexpected) for unexpected in _mismatches(place, MismatchKind.PLACE)]
    section = views.first(node, "Elements_t") if node.label == "Zone_t" else None
    if section and views.text(node.child("ZoneType")) == "Structured":
        message = (
            f"Zone {node.name} is Structured, so it cannot have elements; delete the elements or change "
            f"ZoneType"
        )
        violations.append(Violation(message, join(place.path, section.name), Severity.ERROR))
    return violations


def _unexpected(place: Place, unexpected: UnexpectedChild) -> Violation:
    label = unexpected.node.label
    if label == "Rind_t" and place.node.label == "Zone_t":
        message = (
            "A Rind_t under the zone declares ghost cells, as Cassiopee and Fast do; other readers take them "
            "for cells of the mesh"
        )
        return Violation(message, join(place.path, unexpected.node.name), pattern=WriterPattern(message))
    if label in LABELS:
        homes = [spec.label for spec in SPECS.values() if label in spec.by_label and spec.label != ROOT_LABEL]
        here = f"under {place.node.label}" if place.parent else "at the top of the file"
        advice = f"it belongs under {some_of(homes, 'or')}" if homes else "it belongs at the top of the file"
        if len(homes) > 6:
            advice = "move the node to a parent that allows it, such as a base or a zone"
        message = f"{label} is not allowed {here}, so readers skip it; {advice}"
    else:
        advice = suggestion(label, LABELS, "use UserDefinedData_t for data of your own")
        message = f"The label '{label}' is not in the standard, so readers skip the node; {advice}"
    return Violation(message, join(place.path, unexpected.node.name))


@rule(
    "wrong-label",
    Severity.ERROR,
    _PARENTS,
    breaks=ZonePart.MESH,
    hides=True,
    fixes="Give the node the standard's label.",
    scope=Scope.OUTLINE,
)
def wrong_label(place: Place) -> Iterator[Violation]:
    """A label is misspelt, or is not the standard label for the node's name.

    Readers find nodes by label, so they skip this node. The finding is an error if the mesh or the parent
    needs the node. The fix is unsafe if the node is optional and readers would find an error in it.
    """
    for node, _, meant, certain in _mismatches(place, MismatchKind.LABEL):
        assert meant
        child = Place(node, place)
        edit = partial(edits.update, path=child.path, label=meant.label)
        # A zone without a type is read as structured, and a file without CGNSLibraryVersion as version 3.2.
        required = meant.label in _MESH_LABELS or (
            _is_required(place, meant) and not _has_default(place, meant)
        )
        reason = ""
        if certain and not required and (error := hidden_error(child, meant.label)):
            reason = f"Readers skip the node as it is, but would then find an error in it: {error}."
        yield Violation(
            f"{node.name} is labelled '{node.label}', so readers skip it; change the label to {meant.label}",
            child.path,
            Severity.ERROR if required else Severity.WARNING,
            fix=fix_at(child, f"Change the label to {meant.label}", edit, reason) if certain else None,
            breaks=part_broken_by(child, meant.label),
            # No check depends on a user's own data, which a writer may mislabel in every zone.
            pattern=WriterPattern("", fewest=3) if place.node.label == "UserDefinedData_t" else None,
        )


def _has_default(parent: Place, entry: ChildSpec) -> bool:
    if entry.label == "ZoneType_t":
        return views.zone_type(parent) == "Structured"
    return entry.label == "CGNSLibraryVersion_t"


@rule(
    "wrong-name",
    Severity.ERROR,
    _PARENTS,
    breaks=ZonePart.MESH,
    fixes="Give the node the standard's name.",
    scope=Scope.OUTLINE,
)
def wrong_name(place: Place) -> Iterator[Violation]:
    """A node does not have its standard name, or has a name that is reserved for another kind of node.

    Readers find point sets and most arrays by name, so they do not find a misspelt node. A fix is offered
    only if the name is a misspelling, or if the parent is unusable without the node.
    """
    for node, mismatch, meant, certain in _mismatches(place, MismatchKind.NAME, MismatchKind.RESERVED_NAME):
        child = Place(node, place)
        if _is_extension(place, node):
            continue
        if meant and certain and not _is_misnamed(place, node, meant):
            meant = None
        if meant is None:
            names = [entry.title for entry in SPECS[place.node.label].children if entry.label == node.label]
            message = (
                f"'{node.name}' is not among the {node.label} nodes allowed here: {some_of(names, 'or')}"
            )
            message += "; rename or delete it"
            pattern = WriterPattern(message) if node.label == "BCData_t" else None
            yield Violation(message, child.path, Severity.WARNING, pattern=pattern)
        elif mismatch is MismatchKind.RESERVED_NAME:
            message = f"The name {node.name} is reserved here for a {meant.label}; rename this {node.label}"
            yield Violation(message, child.path, Severity.WARNING)
        else:
            edit = partial(references.rename, path=child.path, name=meant.title)
            required = node.label in _FOUND_BY_NAME and _is_required(place, meant)
            yield Violation(
                f"This {node.label} is named '{node.name}'; "
                + (f"rename it to {meant.title}" if certain else f"did you mean {meant.title}?"),
                child.path,
                Severity.ERROR if required else Severity.WARNING,
                fix=fix_at(place, f"Rename the node to {meant.title}", edit) if certain else None,
                breaks=part_broken_by(child),
            )


def _is_extension(parent: Place, node: Node) -> bool:
    """Whether the node has a known meaning outside the standard, so that it must keep its name."""
    # These are part of an old layout, which bad-element-offsets reports as a whole.
    return (
        node.name in POSITION_ARRAYS
        and parent.node.label == "Elements_t"
        and parent.node.child("ElementStartOffset") is None
        and (views.library_version(parent.root.node) or 0) >= 4
    )


def _is_misnamed(parent: Place, node: Node, meant: ChildSpec) -> bool:
    """Whether the node is the `meant` child under a wrong name, and not other data of that label."""
    if node.label not in _FOUND_BY_NAME:
        # If its name is that of another kind of node, the label may be what is wrong.
        return f"{node.name}_t" not in LABELS
    spec = SPECS[parent.node.label]
    groups = (*spec.exclusions, _ONE_REQUIRED.get(spec.label, ()))
    rivals = [name for group in groups if meant.title in group for name in group]
    if any(map(parent.node.child, rivals)) or _has_other_holes(parent, spec):
        return False
    if plain(node.name).endswith("donor") and not meant.title.endswith("Donor"):
        return False
    misspelt = closest(plain(node.name), [meant.title], 0.8) is not None
    return misspelt or _is_required(parent, meant)


@rule(
    "missing-child",
    Severity.ERROR,
    [
        label
        for label, spec in SPECS.items()
        if (spec.required or label in _ONE_REQUIRED) and label != ROOT_LABEL
    ],
    breaks=ZonePart.MESH,
    fixes="Add a missing ZoneType, if the contents of the zone show the type.",
    scope=Scope.OUTLINE,
)
def missing_child(place: Place) -> Iterator[Violation]:
    """A node lacks a child that the standard requires.

    Add the child from the Add menu, which offers each child that is allowed.
    """
    node, spec = place.node, SPECS[place.node.label]
    absent = [entry for entry in spec.required if node.child(entry.title) is None]
    choices = _ONE_REQUIRED.get(node.label, ())
    undecided = bool(choices) and not any(map(node.child, choices))
    if not absent and not undecided:
        return
    # A child that is present under the wrong name or label is reported as that.
    meant = {unexpected.meant.title for unexpected in unexpected_children(node, spec) if unexpected.meant}
    names = [
        entry.title for entry in absent if entry.title not in meant and not _under_other_name(place, entry)
    ]
    if names == ["ZoneType"]:
        yield _missing_zone_type(place)
    elif names:
        advice = "add the missing node" if len(names) == 1 else "add the missing nodes"
        yield Violation(f"{node.name} has no {some_of(names, 'or')}; {advice}", breaks=part_broken_by(place))
    if undecided and meant.isdisjoint(choices) and not _has_other_holes(place, spec):
        options = some_of([name for name in choices if not name.startswith("Element")], "or")
        yield Violation(f"{node.name} has no {options}; add one of these nodes", breaks=ZonePart.NONE)


def _under_other_name(place: Place, entry: ChildSpec) -> bool:
    return entry.label not in _FOUND_BY_NAME and views.first(place.node, entry.label) is not None


def _has_other_holes(place: Place, spec: NodeSpec) -> bool:
    return spec.label == "OversetHoles_t" and views.has_point_set(place.node)


def _missing_zone_type(zone: Place) -> Violation:
    kind = views.zone_type(zone)
    edit = partial(edits.put, parent=zone.path, node=build.named("ZoneType_t", kind))
    # A single row of sizes without elements could be a line of points or a cloud.
    certain = kind == "Unstructured" or views.index_dimension(zone) in (2, 3)
    return Violation(
        f"Zone {zone.node.name} has no ZoneType, so readers assume Structured; add ZoneType {kind}",
        severity=Severity.WARNING if kind == "Structured" else Severity.ERROR,
        fix=fix_at(zone, f"Add ZoneType {kind}", edit) if certain else None,
        breaks=ZonePart.NONE,
    )


@rule("repeated-child", Severity.ERROR, _PARENTS, scope=Scope.OUTLINE)
def repeated_child(place: Place) -> Iterator[Violation]:
    """A node has several children of a kind that it may have only once.

    The CGNS library refuses most such files. If the library only uses the first child, the finding is a
    warning.
    """
    children = place.node.children
    if len(children) < 2:
        return
    single = _SINGLE_LABELS[place.node.label]
    labels = [
        child.label for child in children if child.label in single and child.label not in _FOUND_BY_NAME
    ]
    if len(set(labels)) == len(labels):
        return
    for label, count in Counter(labels).items():
        if count > 1:
            names = [child.name for child in place.node.labelled(label)]
            advice = (
                "label the others AdditionalFamilyName_t" if label == "FamilyName_t" else "delete the others"
            )
            yield Violation(
                f"There are {count:,} {label} nodes here ({some_of(names)}); keep one and {advice}",
                severity=Severity.ERROR if label in _NEVER_TWICE else Severity.WARNING,
            )


@rule(
    "conflicting-children",
    Severity.ERROR,
    [*(label for label, spec in SPECS.items() if spec.exclusions), "OversetHoles_t"],
    scope=Scope.OUTLINE,
)
def conflicting_children(place: Place) -> Iterator[Violation]:
    """A node has two children that exclude each other, such as a PointRange and a PointList.

    The standard does not say which child applies. Keep the correct child and delete the other.
    """
    node, spec = place.node, SPECS[place.node.label]
    groups = [[child.name for child in node.children if child.name in group] for group in spec.exclusions]
    if node.label == "OversetHoles_t":
        firsts = (views.first(node, label) for label in ("IndexRange_t", "IndexArray_t"))
        groups = [[child.name for child in firsts if child]]
    for present in groups:
        if len(present) > 1:
            yield Violation(
                f"{node.name} has {some_of(present)}, but may have only one of these nodes; delete the others"
            )
