"""The rule that the patches of a surface in space face the same way."""

from collections.abc import Iterator
from dataclasses import replace

from cgnsview.checks.helpers.cell_findings import group_cells, is_surface_in_volume_base, mirroring_fix
from cgnsview.checks.helpers.renumbering_fix import with_renumbering_fix
from cgnsview.checks.helpers.reordering_fix import NodeOrderChange, with_safety
from cgnsview.checks.rule import Severity, Violation, ZonePart, geometry, rule
from cgnsview.mesh.quality.surface_orientation import is_plane_mesh
from cgnsview.mesh.quality.surface_patches import OpposedCells, opposed_patches, possible_surfaces
from cgnsview.mesh.quality.survey import survey
from cgnsview.mesh.renumbering import BlockMap
from cgnsview.mesh.zones.loading import StructuredZone, UnstructuredZone, Zone
from cgnsview.tree.place import Place
from cgnsview.tree.text import counted

_A_CHOICE = "The file does not say which side of the surface is meant to be the front."


def _inputs(base: Place) -> list[object]:
    # A fix also depends on the other nodes of its zone, but the violation's `is_current` covers those.
    return [(zone.path, *geometry(zone)) for zone in possible_surfaces(base)]


@rule(
    "opposite-surface-patch",
    Severity.WARNING,
    "CGNSBase_t",
    needs=ZonePart.MESH,
    reads=_inputs,
    fixes="Reverse the last index of the block, or the node order of the cells. This is unsafe.",
)
def opposite_surface_patch(place: Place) -> Iterator[Violation]:
    """A patch of a surface in 3-D space faces the opposite way to the patches that it touches.

    Forces that are integrated over such a surface have the wrong sign on that patch, and a mesh generator
    extrudes it to the wrong side. Patches touch where the edges of their cells coincide, with or without an
    interface. The smaller group of patches is reported; in the x-y plane, the patches that face -z. Edges at
    which three patches meet are ignored. The finding is a note for the surface output of a solver, which has
    solutions but no BCs or interfaces, and for a surface in a base of 3-D cells.
    """
    for opposed in opposed_patches(possible_surfaces(place)):
        zone = opposed.zone
        severity = Severity.NOTE if _is_output(zone) or is_surface_in_volume_base(zone) else None
        if isinstance(zone, StructuredZone):
            violations = [_of_block(zone, opposed.neighbour)]
        elif survey(zone).clockwise and is_plane_mesh(place) and not is_surface_in_volume_base(zone):
            continue  # The rule clockwise-cells reports it.
        else:
            violations = list(_of_cells(zone, opposed))
        for violation in violations:
            fix = violation.fix and replace(
                violation.fix, unsafe_reason=violation.fix.unsafe_reason or _A_CHOICE
            )
            yield replace(violation, severity=severity, fix=fix)


def _is_output(zone: Zone) -> bool:
    node = zone.place.node
    return bool(node.labelled("FlowSolution_t")) and not node.labelled("ZoneBC_t", "ZoneGridConnectivity_t")


def _of_block(zone: StructuredZone, neighbour: str) -> Violation:
    axis = zone.axes[-1]
    message = (
        f"The zone faces the opposite way to {neighbour}, which is part of the same surface; reverse one "
        f"index direction"
    )
    description = f"Reverse the {'ijk'[axis]} direction, with the solutions, BCs and interfaces"
    return with_renumbering_fix(
        Violation(message, zone.path), zone.place, description, lambda block: BlockMap.reversing(block, axis)
    )


def _of_cells(zone: UnstructuredZone, opposed: OpposedCells) -> Iterator[Violation]:
    other = "the rest of the zone" if opposed.neighbour == zone.place.node.name else opposed.neighbour
    for group in group_cells(zone, opposed.cells):
        message = (
            f"{group.with_verb('faces', 'face')} the opposite way to {other}, which is part of the same "
            f"surface; reverse the node order"
        )
        fix = mirroring_fix(zone, group, f"Reverse the node order of {counted(len(group.numbers), 'cell')}")
        yield with_safety(group.violation(message, fix), zone, NodeOrderChange.MIRROR)
