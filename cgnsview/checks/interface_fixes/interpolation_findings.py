"""What the overset rules find in the ID_ subregions of Cassiopee and Fast."""

from collections.abc import Iterator

import numpy as np

from cgnsview.checks.interface_fixes.descriptions import cells, length
from cgnsview.checks.rule import Blocked, Severity, Violation, geometry
from cgnsview.mesh.interfaces.donors import FOUND, LOST
from cgnsview.mesh.regions.interpolation_data import interpolation_data_at
from cgnsview.mesh.regions.locate import zones_named
from cgnsview.mesh.regions.stencils import Nodes, Stencils, stencils_of
from cgnsview.mesh.zones.loading import load_zone
from cgnsview.sids import views
from cgnsview.tree.place import Place, join
from cgnsview.tree.text import counted

_ADVICE = "compute the interpolation data again"


def interpolation_inputs(place: Place) -> list[object]:
    """For `reads`. The solutions and motions of both zones decide how the lists are read."""
    data = interpolation_data_at(place)
    if data is None:
        return []
    other = data.other
    return [*geometry(place), data.holder.node, other and (other.path, other.node)]


def missing_zone(place: Place) -> Iterator[Violation]:
    data, name = interpolation_data_at(place), views.text(place.node)
    if data and data.other is None and not zones_named(place, name):
        role = "receiver" if data.held_by_donor else "donor"
        yield Violation(f"The {role} zone '{name}' is not in the file; {_ADVICE}")


def bad_lists(place: Place) -> Iterator[Violation]:
    stencils = _stencils(place)
    if stencils and (bad := stencils.bad_list):
        path = join(place.path, bad.child) if place.child(bad.child) else None
        yield Violation(f"{bad.message}; {_ADVICE}", path, entry=bad.entry)


def missed_receivers(place: Place) -> Iterator[Violation]:
    stencils = _stencils(place)
    if stencils is None or not stencils.data.is_at_rest:
        return
    if not stencils.measurable:
        raise Blocked
    misses = stencils.misses()
    if not len(rows := misses.rows[misses.cells > FOUND]):
        return
    worst = int(misses.cells.argmax())
    row, distance = (
        int(misses.rows[worst]),
        np.linalg.norm(misses.targets[worst] - misses.interpolated[worst]),
    )
    receiver_zone, donor_zone = stencils.receiver_points.zone, stencils.donor_points.zone
    message = (
        f"The donors in {donor_zone.place.node.name} miss {len(rows):,} of "
        f"{counted(len(stencils.receivers), 'receiver')} in {receiver_zone.place.node.name}, by up to "
        f"{length(place, float(distance))} ({cells(misses.cells[worst])} at "
        f"{_receiver_name(stencils, row)}); "
        f"if a zone was moved or changed, {_ADVICE}"
    )
    yield Violation(
        message,
        join(place.path, stencils.data.donor_list),
        Severity.ERROR if misses.cells[worst] > LOST else Severity.WARNING,
        regions=[stencils.receiver_region(rows), *filter(None, [stencils.donor_region(rows)])],
        entry=row,
    )


def orphans(place: Place) -> Iterator[Violation]:
    """The same list is repeated in each subregion of a receiver zone, so only the first reports it."""
    data = interpolation_data_at(place)
    if data is None or data.receiver_zone is None or not len(ids := data.values("OrphanPointList")):
        return
    for sibling in data.holder.children("ZoneSubRegion_t"):
        if sibling.path == place.path:
            break
        earlier = interpolation_data_at(sibling)
        if earlier and not earlier.held_by_donor and np.array_equal(earlier.values("OrphanPointList"), ids):
            return
    stencils = stencils_of(data)
    drawable = stencils and load_zone(data.receiver_zone).has_points
    yield Violation(
        f"No donor was found for {counted(len(ids), 'receiver')} of {data.receiver_zone.node.name}; "
        f"widen the overlap, and {_ADVICE}",
        join(place.path, "OrphanPointList"),
        regions=[stencils.region_of(ids)] if stencils and drawable else (),
    )


def _stencils(place: Place) -> Stencils | None:
    data = interpolation_data_at(place)
    return stencils_of(data) if data else None


def _receiver_name(stencils: Stencils, row: int) -> str:
    zone = stencils.receiver_points.zone
    at_vertex = stencils.receiver_points.nodes is Nodes.VERTICES
    return (zone.describe_vertex if at_vertex else zone.describe_cell)(int(stencils.receivers[row]))
