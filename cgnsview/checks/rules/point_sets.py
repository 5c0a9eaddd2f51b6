"""Rules on the point sets of BCs, data sets, interfaces, holes, subregions and solutions."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from cgnsview.checks.helpers.patches import (
    LOCATED,
    PATCHES,
    SOLUTIONS,
    dimension_of,
    location_for,
    own_point_set,
    patch_inputs,
    patch_of,
)
from cgnsview.checks.rule import Blocked, Fix, Scope, Severity, Violation, WriterPattern, ZonePart, rule
from cgnsview.checks.wording import listed, sentence
from cgnsview.mesh.core.errors import MeshError, ReadIssue, ReadIssueKind
from cgnsview.mesh.core.region import Location, Region
from cgnsview.mesh.regions.locate import find_donor
from cgnsview.mesh.regions.locate_unstructured import element_dimensions
from cgnsview.mesh.regions.point_sets import has_spare_rows, point_set_nodes, read_point_set
from cgnsview.mesh.zones.loading import UnstructuredZone, load_zone
from cgnsview.sids import build, cpex45, views
from cgnsview.sids.views import INTERFACE_LABELS
from cgnsview.tree import edits
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place, join
from cgnsview.tree.text import counted

_KINDS = ("points", "edges", "faces", "cells")


@rule(
    "malformed-point-set",
    Severity.ERROR,
    PATCHES,
    needs=ZonePart.SIZE,
    fixes="Store the same indices in the standard's shape",
    scope=Scope.OUTLINE,
)
def malformed_point_set(place: Place) -> Iterator[Violation]:
    """A PointRange or PointList does not have a row for each index direction.

    A range has shape (n, 2) and a list has shape (n, length), where n is 1 in an unstructured zone. A point
    set that has extra rows or is empty is a warning. Cassiopee writes three rows in every
    structured zone and needs them. Extra rows in structured zones are therefore one finding for the whole
    file, and their fix is unsafe.
    """
    node = own_point_set(place)
    if node is None:
        return
    yield from _donor_with_spare_rows(place)
    if node.error or (node.data is None and node.label == "IndexRange_t"):
        raise Blocked
    if node.data is None or (not node.data.size and node.label == "IndexArray_t"):
        message = (
            f"{node.name} is empty, so {place.node.name} applies nowhere; add indices or delete "
            f"{place.node.name}"
        )
        yield Violation(message, join(place.path, node.name), Severity.WARNING)
        return
    if node.data.dtype.kind not in "iu":
        raise Blocked
    for issue in _issues(place, ReadIssueKind.POINT_SET_SHAPE)[:1]:
        rows = load_zone(place).index_dimension
        shape = place.at(issue.child).node.shape
        if (
            not issue.lost
            and load_zone(place).structured
            and has_spare_rows(place.at(issue.child).node, rows)
        ):
            yield _spare_rows(place, issue.child, rows)
            continue
        harmless = not issue.lost and (len(shape) == 1 or (shape[0] > rows and shape[1] != rows))
        fix = None if issue.lost else _reshape(place.path, issue.child, rows)
        yield Violation(
            issue.message, join(place.path, issue.child), Severity.WARNING if harmless else None, fix=fix
        )


def _donor_with_spare_rows(place: Place) -> Iterator[Violation]:
    nodes = point_set_nodes(place.node, donor=True) if place.node.label in INTERFACE_LABELS else []
    donor = find_donor(place) if nodes else None
    rows = views.index_dimension(donor) if donor and views.zone_type(donor) == "Structured" else None
    # A single column is the dummy entry that placeholder-donor reports.
    if rows and has_spare_rows(nodes[0], rows) and nodes[0].shape[1] > 1:
        # A donor list that cannot be read is for the rules on interfaces.
        with suppress(MeshError):
            read_point_set(place, rows, donor=True)
            yield _spare_rows(place, nodes[0].name, rows)


def _spare_rows(place: Place, name: str, rows: int) -> Violation:
    expected = f"the standard has {rows}, one for each index direction"
    reason = "The program that wrote the extra rows may need them, as Cassiopee does."
    return Violation(
        f"{name} has {place.at(name).node.shape[0]} rows, but {expected}",
        join(place.path, name),
        Severity.WARNING,
        fix=replace(_reshape(place.path, name, rows), unsafe_reason=reason),
        pattern=WriterPattern(f"Point sets have too many rows: {expected}"),
    )


def _reshape(path: str, name: str, rows: int) -> Fix:
    def edit(root: Node) -> Node:
        place = Place(root).at(path)
        point_set, data = read_point_set(place, rows, name.endswith("Donor")), place.at(name).node.data
        assert data is not None
        values = point_set.ranges[point_set.names.index(name)] if point_set.ranges else point_set.indices
        return edits.set_value(root, join(path, name), np.array(values, data.dtype).T)

    return Fix(f"Store the same indices with {counted(rows, 'row')}", edit)


@rule(
    "zero-based-point-set",
    Severity.ERROR,
    ["ZoneBC_t", *(label for label in LOCATED if label != "BC_t")],
    needs=ZonePart.ELEMENTS,
    fixes="Add 1 to every index",
    scope=Scope.OUTLINE,
)
def zero_based_point_set(place: Place) -> Iterator[Violation]:
    """Point sets of an unstructured zone count from 0, but CGNS counts from 1.

    The rule reports point sets whose indices run from exactly 0 to the zone's last vertex or element number
    minus 1. All BCs of a zone are checked together, because only one BC may hold the index 0.
    """
    owners = place.children("BC_t") if place.node.label == "ZoneBC_t" else [place]
    owners = [owner for owner in owners if own_point_set(owner)]
    if not owners or load_zone(place).structured:
        return
    issues = {
        join(owner.path, issue.child): issue
        for owner in owners
        for issue in patch_of(owner).issues
        if issue.cause is ReadIssueKind.ZERO_BASED
    }

    def edit(root: Node) -> Node:
        for path in issues:
            root = edits.set_value(root, path, Place(root).at(path).node.value + 1)
        return root

    for path, issue in list(issues.items())[:1]:
        if len(issues) == 1:
            yield Violation(issue.message, path, fix=Fix("Add 1 to every index", edit))
        else:
            which = f"{len(issues):,} BCs"
            fix = Fix(f"Add 1 to every index in {which}", edit)
            yield Violation(f"In {which}, {issue.message}", fix=fix, also_at=list(issues))


@rule(
    "point-set-out-of-range",
    Severity.ERROR,
    PATCHES,
    needs=ZonePart.ELEMENTS,
    blocked_by="bad-grid-location",
    fixes="Set GridLocation, if a BC at Vertex clearly lists faces",
    scope=Scope.OUTLINE,
)
def point_set_out_of_range(place: Place) -> Iterator[Violation]:
    """A PointRange or PointList names vertices, faces or cells that its zone does not have.

    Indices count from 1. In a structured zone, cells and faces have the indices of their lowest vertex, so
    their largest index is the vertex count minus 1. In an unstructured zone, edges, faces and cells are given
    by element number. A missing or wrong GridLocation is a common cause. A BC on a face of a block that is
    marked FaceCenter or CellCenter but has vertex indices is a warning, because common writers use that form.
    """
    for issue in _issues(place, ReadIssueKind.OUT_OF_RANGE, ReadIssueKind.WRONG_LOCATION)[:1]:
        message, path = sentence(issue.message), join(place.path, issue.child)
        if issue.cause is ReadIssueKind.OUT_OF_RANGE:
            yield Violation(f"{message}; correct the index", path, entry=issue.entry)
            continue
        zone, region, location = load_zone(place), patch_of(place).region, views.grid_location(place)
        of_bc = place.node.label == "BC_t"
        # Pointwise and SEACAS mark a range of vertices in this way, and their readers take it as one.
        pattern = of_bc and region and region.boxes and 1 in region.boxes[0].shape and location[0] in "FC"
        right = location_for(zone.cell_dimension - 1, zone.cell_dimension)
        fix = _set_location(place.path, right) if of_bc and location == "Vertex" else None
        yield Violation(
            f"{message}; correct GridLocation or the indices",
            path,
            Severity.WARNING if pattern else None,
            fix=fix,
        )


@rule(
    "wrong-element-dimension",
    Severity.ERROR,
    LOCATED,
    needs=ZonePart.ELEMENTS,
    blocked_by=("point-set-out-of-range", "zero-based-point-set"),
    reads=patch_inputs,
    fixes="Set GridLocation to that of the elements, if all of them have the same dimension",
    scope=Scope.OUTLINE,
)
def wrong_element_dimension(place: Place) -> Iterator[Violation]:
    """The dimension of the elements in a point set does not match its GridLocation.

    FaceCenter means faces of 3-D cells, EdgeCenter means edges, and CellCenter means the zone's cells. If all
    the elements are faces, or all are edges, the meaning is clear and the finding is a warning. For example,
    gmsh marks every group CellCenter. Vertices should be listed at Vertex, not as NODE elements. The edges of
    an interface in a 2-D zone are at FaceCenter, because the official library refuses EdgeCenter there.
    """
    location = views.grid_location(place)
    node = own_point_set(place) if location != "Vertex" and not cpex45.is_solution(place.node) else None
    if node is None or not isinstance(zone := load_zone(place), UnstructuredZone):
        return
    numbers, dimensions = _elements(place, zone)
    present, cells = np.flatnonzero(np.bincount(dimensions)).tolist(), zone.cell_dimension
    legacy, interface = node.name.startswith("Element"), place.node.label == "GridConnectivity_t"
    # The official library refuses an interface at EdgeCenter, so FaceCenter means edges in 2-D.
    if interface and cells == 2 and location == "FaceCenter":
        location = "EdgeCenter"
    expected = present[-1] if legacy and present else dimension_of(location, cells)
    if not present or (present == [expected] and (legacy or location_for(expected, cells) == location)):
        return
    kinds = listed([_KINDS[3 if dimension == cells else dimension] for dimension in present])
    found = f"GridLocation is {views.grid_location(place)}, but {node.name} holds {kinds}"
    plain = present[0] < cells or present == [expected]
    if len(present) == 1 and plain:
        right = location_for(present[0], cells)
        if interface and right == "EdgeCenter":
            right = "FaceCenter" if cells == 2 else "Vertex"
        advice = (
            "list their vertices at Vertex instead"
            if right == "Vertex"
            else f"GridLocation should be {right}"
        )
        # A hole has no faces, and the location of an interface is that of its donor list too.
        certain = present[0] > 0 and place.node.label not in ("OversetHoles_t", "GridConnectivity_t")
        if certain and place.node.label in SOLUTIONS and right != "CellCenter":
            certain = False
            advice = f"use a ZoneSubRegion_t at {right}, as the official library may refuse a solution there"
        severity = Severity.ERROR if place.node.label == "OversetHoles_t" else Severity.WARNING
        yield Violation(
            f"{found}; {advice}", severity=severity, fix=_set_location(place.path, right) if certain else None
        )
        return
    # Where the location fits none of them, those of the commonest kind are taken to be meant.
    meant = expected if expected in present or len(present) == 1 else np.bincount(dimensions).argmax()
    wrong = np.flatnonzero(dimensions != meant)
    region = Region(
        zone.path,
        zone.location_of(int(dimensions[wrong[0]])),
        numbers=numbers[wrong][dimensions[wrong] == dimensions[wrong[0]]],
    )
    message = (
        f"{found}; element {numbers[wrong[0]]} has the wrong dimension ({len(wrong):,} of "
        f"{len(numbers):,} in total)"
    )
    entry = int(wrong[0]) if node.label == "IndexArray_t" else None
    yield Violation(
        message, join(place.path, node.name), elements=numbers[wrong], regions=[region], entry=entry
    )


@rule(
    "legacy-point-set",
    Severity.WARNING,
    ("BC_t", "BCDataSet_t"),
    needs=ZonePart.ELEMENTS,
    fixes="Turn ElementList or ElementRange into PointList or PointRange, with a GridLocation",
    scope=Scope.OUTLINE,
)
def legacy_point_set(place: Place) -> Iterator[Violation]:
    """A BC names its faces with ElementList or ElementRange, which the standard has withdrawn.

    The current form is PointList or PointRange with a GridLocation of FaceCenter, or EdgeCenter in 2-D. The
    official library translates the old form, but other readers may ignore it. Files with CGNSLibraryVersion
    1.2 or earlier have no other form, so they are not reported.
    """
    node = own_point_set(place)
    if (
        node is None
        or not node.name.startswith("Element")
        or (views.library_version(place.root.node) or 4) <= 1.2
    ):
        return
    zone, name = load_zone(place), node.name.replace("Element", "Point")
    present = np.unique(_elements(place, zone)[1]) if isinstance(zone, UnstructuredZone) else np.empty(0)
    certain = len(present) == 1 and present[0] > 0 and place.node.child(name) is None
    location = location_for(int(present[0]), zone.cell_dimension) if certain else "FaceCenter"
    path, old = place.path, node.name

    def edit(root: Node) -> Node:
        root = _reshape(path, old, 1).edit(root)
        return _set_location(path, location).edit(edits.rename(root, join(path, old), name))

    fix = Fix(f"Rename {old} to {name}, with GridLocation {location}", edit) if certain else None
    yield Violation(
        f"{old} is no longer in the standard; use {name} with GridLocation {location}",
        join(path, old),
        fix=fix,
    )


@rule(
    "repeated-element",
    Severity.WARNING,
    ("BC_t", "ZoneSubRegion_t"),
    needs=ZonePart.ELEMENTS,
    blocked_by="point-set-out-of-range",
    reads=patch_inputs,
    scope=Scope.OUTLINE,
)
def repeated_element(place: Place) -> Iterator[Violation]:
    """A PointList names the same element twice.

    A solver that loops over the list counts the area and the flux of that element twice.
    """
    node = own_point_set(place) if views.first(place.node, "IndexArray_t") else None
    if (
        node is None
        or node.label != "IndexArray_t"
        or not isinstance(zone := load_zone(place), UnstructuredZone)
    ):
        return
    numbers = _elements(place, zone)[0]
    if (np.diff(numbers) > 0).all():
        return
    again = np.setdiff1d(np.arange(len(numbers)), np.unique(numbers, return_index=True)[1])
    if len(again) and (region := patch_of(place).region):
        found = f"{node.name} holds element {numbers[again[0]]} more than once"
        twice = np.unique(numbers[again])
        yield Violation(
            f"{found} ({counted(len(again), 'repeat')} in total); list each element once",
            join(place.path, node.name),
            elements=twice,
            regions=[Region(zone.path, region.location, numbers=twice)],
            entry=int(again[0]),
        )


def _issues(place: Place, *causes: ReadIssueKind) -> list[ReadIssue]:
    if own_point_set(place) is None:
        return []
    issues = patch_of(place).issues
    if ReadIssueKind.POINT_SET_SHAPE not in causes and any(
        each.lost and each.cause is ReadIssueKind.POINT_SET_SHAPE for each in issues
    ):
        raise Blocked
    return [issue for issue in issues if issue.cause in causes]


def _elements(place: Place, zone: UnstructuredZone) -> tuple[np.ndarray, np.ndarray]:
    """The numbers and dimensions of the elements in the node's point set. A set of vertices has none."""
    region = patch_of(place).region
    if region is not None and region.numbers is not None:
        return region.numbers, element_dimensions(zone, region.numbers).clip(0)
    if region is not None and region.location is Location.CELL and region.ids is not None:
        return zone.numbers_of(region.ids), np.full(len(region.ids), zone.cell_dimension, np.int8)
    return np.empty(0, np.int64), np.empty(0, np.int8)


def _set_location(path: str, location: str) -> Fix:
    def edit(root: Node) -> Node:
        # Data sets that share the BC's points may repeat its location.
        for data_set in Place(root).at(path).children("BCDataSet_t"):
            if data_set.child("GridLocation") and not views.has_point_set(data_set.node):
                root = edits.put(root, data_set.path, build.location(location))
        return edits.put(root, path, build.location(location))

    return Fix(f"Set GridLocation to {location}", edit)
