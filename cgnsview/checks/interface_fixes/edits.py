"""Edits that fix interfaces. Each edit computes its change from the tree that it is given."""

from dataclasses import replace

import numpy as np

from cgnsview.mesh.core.index_range import IndexRange
from cgnsview.mesh.interfaces.contacts import Contact
from cgnsview.mesh.interfaces.correction import Correction, correction_of, reflected
from cgnsview.mesh.interfaces.donors import Donors
from cgnsview.mesh.interfaces.gaps import GapLevel, gap_of
from cgnsview.mesh.interfaces.graph import (
    GraphZone,
    Interface,
    entry_ids,
    interface_at,
    read_range,
    zone_graph_of,
)
from cgnsview.mesh.interfaces.index_checks import index_issue_of
from cgnsview.mesh.interfaces.new_interfaces import interfaces_for
from cgnsview.mesh.interfaces.patches import box_of
from cgnsview.mesh.interfaces.periodic import ARRAYS, PeriodicTransform, periodic_place, periodicity_of
from cgnsview.mesh.regions.point_sets import has_spare_rows, point_set_nodes, read_point_set
from cgnsview.mesh.zones.loading import StructuredZone
from cgnsview.sids import build, views
from cgnsview.sids.enumerations import BASE_UNITS
from cgnsview.sids.units import units_of
from cgnsview.tree import edits
from cgnsview.tree.errors import EditError
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place
from cgnsview.tree.text import NAME_LENGTH, encode
from cgnsview.tree.values import cast


def find_interface(root: Node, path: str) -> Interface:
    interface = interface_at(Place(root).at(path))
    if interface is None:
        raise EditError("this is no longer an interface", path=path)
    return interface


def correct_pair(root: Node, path: str) -> Node:
    """Correct the interface at `path`, and then its opposite if that is wrong too."""
    root = _correct(root, find_interface(root, path))
    opposite = find_interface(root, path).opposite
    return _correct(root, opposite) if opposite else root


def write_correction(root: Node, interface: Interface, correction: Correction) -> Node:
    path = interface.path
    if correction.donor.path != (interface.donor and interface.donor.path):
        root = edits.set_value(root, path, correction.donor.name_from(interface.graph_zone))
    if correction.own_range and correction.donor_range:
        root = write_range(root, path, "PointRange", correction.own_range)
        root = write_range(root, path, "PointRangeDonor", correction.donor_range)
        if correction.transform != interface.transform:
            root = write_values(root, path, Node("Transform", build.TRANSFORM_LABEL, correction.transform))
    elif correction.order is not None:
        root = _write_list(root, interface, _listed(interface, donor=True)[correction.order], donor=True)
    elif correction.source:
        root = _copy_lists(root, interface, correction.source)
    return write_periodicity(root, path, correction.periodicity)


def write_range(root: Node, path: str, name: str, vertices: IndexRange) -> Node:
    """Extra rows are preserved, since the program that wrote them needs them."""
    old, rows = Place(root).at(path).node.child(name), len(vertices.begin)
    stored = read_range(old) if old and has_spare_rows(old, rows) else None
    if stored and {*stored.begin[rows:], *stored.end[rows:]} <= {0, 1}:
        vertices = IndexRange((*vertices.begin, *stored.begin[rows:]), (*vertices.end, *stored.end[rows:]))
    return write_values(root, path, build.point_range(*vertices, name))


def write_values(root: Node, parent: str, node: Node) -> Node:
    """Give the child of this name the values of `node`, keeping its children and its type of number."""
    old = Place(root).at(parent).child(node.name)
    if (
        old is None
        or old.node.data is None
        or node.data is None
        or old.node.data.dtype.kind != node.data.dtype.kind
    ):
        return edits.put(root, parent, node)
    values = cast(node.value, old.node.data_type)
    same = old.node.shape == values.shape and np.array_equal(old.node.value, values)
    return root if same else edits.update(root, old.path, value=values)


def write_periodicity(root: Node, path: str, periodicity: PeriodicTransform | None) -> Node:
    """Make the interface's Periodic node say `periodicity`, in the unit that is in force there."""
    place = Place(root).at(path)
    periodic = periodic_place(place)
    if periodicity is None:
        return edits.remove(root, periodic.path) if periodic else root
    if periodic is None:
        zeros = [0] * (views.base_dimensions(place) or (3, 3))[1]
        new = build.periodic(zeros, zeros, zeros)
        if holder := views.first(place.node, "GridConnectivityProperty_t"):
            new = holder.replace(children=[*holder.children, *new.children])
        return write_periodicity(edits.put(root, path, new), path, periodicity)
    old = periodicity_of(place)
    assert old
    if old.unit_stated:
        periodicity = periodicity.in_unit(old.unit)
    if replace(periodicity, unit_stated=old.unit_stated) == old:
        return root
    for field, name in ARRAYS.items():
        values = _as_stored(getattr(periodicity, field), name, views.numbers(periodic.node.child(name)))
        root = write_values(root, periodic.path, build.array(name, values))
    return (
        root
        if old.unit_stated or not any(periodicity.angles)
        else state_angle_unit(root, path, periodicity.unit)
    )


def state_angle_unit(root: Node, path: str, unit: str) -> Node:
    periodic = periodic_place(Place(root).at(path))
    assert periodic
    angle = periodic.at("RotationAngle")
    inherited = units_of(angle)
    names = [
        unit if kind == "Angle" else inherited.value[kind] if inherited else "Null" for kind in BASE_UNITS
    ]
    return edits.put(root, angle.path, build.units(*names))


def add_opposite(root: Node, path: str) -> Node:
    interface = find_interface(root, path)
    if interface.opposite or interface.donor is None or index_issue_of(interface):
        return root
    correction, name = reflected(interface), interface.graph_zone.name_from(interface.donor)
    if correction.own_range and correction.donor_range:
        node = build.one_to_one("", name, correction.own_range, correction.donor_range, correction.transform)
    else:
        lists = (
            build.point_list(_listed(interface, donor=True).T),
            build.point_list(_listed(interface).T, "PointListDonor"),
        )
        node = build.general_connectivity(
            "", name, "Abutting1to1", build.location(_donor_location(interface)), *lists
        )
    assert interface.place.parent
    root, added = _add_interface(root, interface.donor, node, interface.place.parent.node.name)
    return write_periodicity(root, added, correction.periodicity)


def add_interfaces(root: Node, contact: Contact) -> Node:
    one, other = (
        zone_graph_of(root).zone_at(Place(root).at(side.zone)) for side in (contact.one, contact.other)
    )
    for ours, theirs in interfaces_for(contact, one, other):
        root, _ = _add_interface(root, one, ours)
        root, _ = _add_interface(root, other, theirs)
    return root


def copy_order(root: Node, path: str) -> Node:
    """List the pairs of an interface in the order in which its opposite has them."""
    interface = find_interface(root, path)
    return _copy_lists(root, interface, interface.opposite, keep_order=False) if interface.opposite else root


def write_donors(root: Node, interface: Interface, donors: Donors) -> Node:
    root = write_values(root, interface.path, build.point_list(donors.cells.T, "CellListDonor"))
    old = interface.place.node.child("InterpolantsDonor")
    if donors.values is None or old is None or old.data is None:
        return root
    directions = max(old.data.size // len(donors.cells), donors.zone.cell_dimension)
    return write_values(
        root, interface.path, build.array("InterpolantsDonor", donors.values[:, :directions].T)
    )


def _correct(root: Node, interface: Interface) -> Node:
    gap = gap_of(interface)
    correction = None if gap and gap.level is GapLevel.MATCHING else correction_of(interface)
    return write_correction(root, interface, correction) if correction else root


def _as_stored(vector: tuple[float, ...], name: str, old: np.ndarray | None) -> np.ndarray:
    length = 3 if old is None else old.size
    values = np.array(vector[:length])
    if name == "RotationAngle" and old is not None and length < 3:
        values = np.zeros(length)
        values[np.abs(old).argmax()] = vector[2]
    return values if old is not None else values.astype("f4")


def _listed(interface: Interface, donor: bool = False) -> np.ndarray:
    """The own or the donor indices (n, index dimension) as stored, with a range written out."""
    graph_zone = interface.donor if donor else interface.graph_zone
    assert graph_zone
    point_set = read_point_set(interface.place, graph_zone.zone.index_dimension, donor)
    if point_set.indices is not None:
        return point_set.indices
    return box_of(IndexRange(*point_set.ranges[0])).indices() + 1


def _write_list(root: Node, interface: Interface, indices: np.ndarray, donor: bool) -> Node:
    name = "PointListDonor" if donor else "PointList"
    for node in point_set_nodes(interface.place.node, donor):
        if node.name != name:
            root = edits.remove(root, f"{interface.path}/{node.name}")
    return write_values(root, interface.path, build.point_list(indices.T, name))


def _copy_lists(root: Node, interface: Interface, source: Interface, keep_order: bool = True) -> Node:
    partners = _listed(source)
    if not keep_order or interface.own_key != source.donor_key:
        root = _write_list(root, interface, _listed(source, donor=True), donor=False)
        return _write_list(root, interface, partners, donor=True)
    # Data elsewhere in the zone may follow the order of the interface's own list.
    own, theirs = interface.located().region, source.located(donor=True).region
    assert own and theirs
    our_order, their_order = (entry_ids(interface.graph_zone.zone, each).argsort() for each in (own, theirs))
    return _write_list(root, interface, partners[their_order][our_order.argsort()], donor=True)


def _donor_location(interface: Interface) -> str:
    """The GridLocation that names the donor's side of `interface`."""
    location, located = views.grid_location(interface.place), interface.located(donor=True)
    if not location.endswith("FaceCenter"):
        return location
    if isinstance(located.zone, StructuredZone) and located.region and located.region.sides is not None:
        axes = {located.zone.topology.side_planes[side][0] for side in np.unique(located.region.sides.sides)}
        return "IJK"[axes.pop()] + "FaceCenter" if len(axes) == 1 else "FaceCenter"
    return "FaceCenter"


def _add_interface(
    root: Node, graph_zone: GraphZone, node: Node, group_name: str = "ZoneGridConnectivity"
) -> tuple[Node, str]:
    """Name `node` after its donor and put it in the zone, giving its path too."""
    zone = Place(root).at(graph_zone.path)
    group = zone.child(group_name, "ZoneGridConnectivity_t") or next(
        iter(zone.children("ZoneGridConnectivity_t")), None
    )
    if group is None:
        return _add_interface(edits.insert(root, zone.path, build.connectivity()), graph_zone, node)
    if zone.node.data_type == "I8":
        node = node.replace(children=[_widened(child) for child in node.children])
    wanted = "To" + node.text.rpartition("/")[2]
    while len(encode(wanted)) > NAME_LENGTH:
        wanted = wanted[:-1]
    name = edits.unique_name(wanted.strip(), (child.name for child in group.node.children))
    return edits.insert(root, group.path, node.replace(name=name)), f"{group.path}/{name}"


def _widened(node: Node) -> Node:
    indices = node.label in ("IndexRange_t", "IndexArray_t")
    return node.replace(value=cast(node.value, "I8")) if indices else node
