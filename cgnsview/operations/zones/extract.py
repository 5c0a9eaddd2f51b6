"""The operation that makes a file of some zones or bases, or of a boundary."""

from collections.abc import Sequence

from cgnsview.mesh.regions.locate import find_donor
from cgnsview.mesh.renumbering.contents import own_sets
from cgnsview.mesh.renumbering.inventory import interfaces_of, is_interpolation_data
from cgnsview.mesh.zones.loading import zones as zones_of
from cgnsview.operations.core import (
    ZONES,
    OperationGroup,
    OperationResult,
    Parameter,
    ParameterKind,
    chosen_zones,
    matches,
    operation,
)
from cgnsview.operations.zones.merged_patches import patch_under
from cgnsview.operations.zones.nodes import UniqueNames, some, with_nodes
from cgnsview.operations.zones.preparation import inlined, with_current_version
from cgnsview.operations.zones.surface import surfaces
from cgnsview.operations.zones.zone_pointers import pointer_changes
from cgnsview.sids import build, references, views
from cgnsview.tree.errors import EditError
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place, name_of, parent_of, split
from cgnsview.tree.progress import checkpoint
from cgnsview.tree.text import counted

_CUT_TYPE = "BCGeneral"


@operation(
    "Extract",
    OperationGroup.ZONES,
    ZONES,
    Parameter(
        "boundary", ParameterKind.PATTERNS, "take only the faces of the BCs whose name or family matches"
    ),
    makes_file=True,
)
def extract(root: Node, zones: Sequence[str] = (), boundary: Sequence[str] = ()) -> OperationResult:
    """Make a file of some zones or bases, or a surface mesh of a boundary.

    The new file has the families and settings that they need, and no links. An interface to a zone that is
    left out becomes a BC of the same name.
    """
    if not zones and not boundary:
        raise EditError("choose the zones, the bases or the boundary to extract")
    places = chosen_zones(root, zones)
    if not boundary:
        result = _with_only(root, {place.path for place in places})
    else:
        result = with_current_version(inlined(Place(root), []) if _is_of_old_version(root) else root)
        bcs = _chosen_bcs([Place(result.root).at(place.path) for place in places], boundary)
        result = result.then(surfaces(result.root, bcs))
        result = result.then(OperationResult(_pruned(result.root, set(bcs), keep_unused=False)))
    return result.then(OperationResult(inlined(Place(result.root), [])))


def _is_of_old_version(root: Node) -> bool:
    return (views.library_version(root) or 4) < 3.1


def _chosen_bcs(zones: list[Place], patterns: Sequence[str]) -> dict[str, list[Place]]:
    bcs = [bc for zone in zones for group in zone.children("ZoneBC_t") for bc in group.children("BC_t")]
    names = {bc.path: (bc.node.name, bc.path, *views.families_of(bc)) for bc in bcs}
    chosen: set[str] = set()
    for pattern in patterns:
        found = {path for path, own in names.items() if any(matches(name, pattern) for name in own)}
        if not found:
            known = some(list(dict.fromkeys(bc.node.name for bc in bcs))) or "none"
            raise EditError(f"no BC or family matches '{pattern}'; the BCs are: {known}")
        chosen |= found
    by_zone: dict[str, list[Place]] = {}
    for bc in bcs:
        if bc.path in chosen:
            by_zone.setdefault(parent_of(parent_of(bc.path)), []).append(bc)
    return by_zone


def _with_only(root: Node, kept: set[str]) -> OperationResult:
    changed: dict[str, Node | None] = {}
    cut, removed = [], []
    left_out = {zone.node.name for zone in zones_of(root)} - set(map(name_of, kept))
    for path in sorted(kept):
        checkpoint()
        zone = Place(root).at(path)
        leaving = [each for each in interfaces_of(zone) if (at := find_donor(each)) and at.path not in kept]
        if leaving:
            abutting = [each for each in leaving if views.connectivity_type(each) != "Overset"]
            cut += [each.path for each in abutting]
            removed += [each.path for each in leaving if each not in abutting]
            changed[path] = with_cut_interfaces(zone, leaving, abutting)
        for region in zone.children("ZoneSubRegion_t"):
            if is_interpolation_data(region.node) and views.text(region.node) in left_out:
                removed.append(region.path)
                changed[region.path] = None
    warnings = []
    if cut:
        count = counted(len(cut), "interface")
        warnings.append(f"Cut {count} to zones that are left out; each is now a {_CUT_TYPE}: {some(cut)}")
    if removed:
        warnings.append(f"Left out the overset data that refers to other zones: {some(removed)}")
    change = f"Extracted {len(kept):,} of {counted(len(zones_of(root)), 'zone')}"
    return OperationResult(_pruned(with_nodes(root, changed), kept, keep_unused=True), [change], (), warnings)


def with_cut_interfaces(zone: Place, leaving: list[Place], abutting: list[Place]) -> Node:
    """The zone without the `leaving` interfaces, and with a BC for each of those that are `abutting`."""
    group = views.first(zone.node, "ZoneBC_t") or build.zone_bc()
    names, bcs, seen = UniqueNames(child.name for child in group.children), [], set()
    changed: dict[str, Node | None] = {each.path.removeprefix(zone.path): None for each in leaving}
    for interface in abutting:
        # Each time step may have its own copy of an interface.
        if interface.node.name not in seen:
            seen.add(interface.node.name)
            notes = interface.node.labelled("Descriptor_t", "UserDefinedData_t")
            notes = [each for each in notes if "Donor" not in each.name]
            origin = Node(
                "CutInterface", "Descriptor_t", f"This was an interface to {views.text(interface.node)}."
            )
            notes = [each for each in notes if each.name != origin.name]
            bcs.append(
                build.bc(names.take(interface.node.name), _CUT_TYPE, *_extent(interface), *notes, origin)
            )
    for region in zone.children("ZoneSubRegion_t"):
        if (patch := patch_under(region)) and patch.path.removeprefix(zone.path) in changed:
            replaced = ("GridConnectivityRegionName", "GridLocation")
            children = [child for child in region.node.children if child.name not in replaced]
            changed[f"/{region.node.name}"] = region.node.replace(children=[*_extent(patch), *children])
    node = with_nodes(zone.node, changed)
    if not bcs:
        return node
    others = [child for child in node.children if child.name != group.name]
    return node.replace(children=[*others, group.replace(children=[*group.children, *bcs])])


def _extent(interface: Place) -> list[Node]:
    location = views.grid_location(interface)
    if location == "FaceCenter" and (views.base_dimensions(interface) or (3, 3))[0] == 2:
        location = "EdgeCenter"
    return [build.location(location), *(each.node for each in own_sets(interface))]


def _pruned(root: Node, kept: set[str], keep_unused: bool) -> Node:
    """Only the `kept` zones, their bases, and the families that they need.

    With `keep_unused`, a base whose zones are all kept stays whole.
    """
    top, removed = Place(root), dict[str, Node | None]()
    bases, families = {parent_of(path) for path in kept}, _families_used([Place(root).at(at) for at in kept])
    for base in top.children("CGNSBase_t"):
        if keep_unused and base.path in bases and all(at.path in kept for at in base.children("Zone_t")):
            continue
        labels = ("Zone_t", "ParticleZone_t", "Family_t")
        unused = [at.path for at in base.children(*labels) if at.path not in kept and at.path not in families]
        removed |= dict.fromkeys(unused)
        if base.path not in bases and not any(at.path in families for at in base.children("Family_t")):
            removed[base.path] = None
    return with_nodes(root, pointer_changes(root, dict.fromkeys(removed)) | removed)


def _families_used(places: list[Place]) -> set[str]:
    """The paths of the topmost families that these nodes name, and that those families name in turn."""
    found: set[str] = set()
    while places:
        for place in places.pop().walk():
            if place.node.label not in ("FamilyName_t", "AdditionalFamilyName_t"):
                continue
            if family := references.target_of(place):
                path = "/" + "/".join(split(family.path)[:2])
                if path not in found:
                    found.add(path)
                    places.append(place.at(path))
    return found
