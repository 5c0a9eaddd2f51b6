"""The one renumbering: a caller says how a zone's indices map, and all that indexes the zone follows.

    plan = Renumbering(root, {zone.path: BlockMap.reversing(zone, axis=2)})
    for concern in plan.concerns:    # known before anything changes
        print(concern.kind, concern.path, concern.reason)
    root = plan.apply()              # or apply(drop=True)

Give all the zones of one operation to one plan. That takes linear time, and the two sides of an interface
can be coarsened or refined only together.

**The maps**

    BlockMap(zone, transform=(2, 1, -3))       exchange i and j, and reverse k
    BlockMap(zone, strides=(2, 2, 1))          coarsen; raises EditError if the cells do not divide
    FlatteningMap(zone, sections, faces)       structured to unstructured; `face_ids` names the faces
    UnstructuredMap(zone, vertices, elements)  with an `IdMap` for either or both
    UnstructuredMap(zone, ..., sections=new)   where the caller builds the sections, as for other types
    ShiftMap(zone, vertex_offset, element_offset)   before a caller joins the zone's nodes to another's

    IdMap.taking(old_ids, old_count)           permute, drop, copy; -1 makes an entry without a source
    IdMap.merging(labels)                      merge, drop
    id_map.adding(sources, weights)            add entries whose values are interpolated

The cells follow from the elements. To merge zones: flatten them, shift them, join their arrays, and merge
the vertices of the one zone. CGNSLibraryVersion is left as it is, so a caller that adds sections to an old
file must raise it.

**What follows:** the zone's size; all grids; solutions, discrete data and grid motion, with their rind; BCs
with their data sets and normals; holes; subregions, those on a BC or interface too; both sides of interfaces
from any zone or base, with Transform, donor lists and interpolants; sections, NFACE_n and parents; point sets
of UserDefinedData_t. Arrays keep their data type unless ids overflow it. A range stays a range if it can, and
a GridConnectivity1to1_t with an unstructured side becomes a GridConnectivity_t.

Real values are interpolated at added entries, and averaged without weights over coarsened cells. Integers
come from the chief source. Merged entries take the values of the first. An added entry joins each set that
holds all its sources, so give a node on an edge only the nodes of that edge. Entries that are dropped leave
their sets without a concern, until a set has none left. Nothing is moved in space, and no vector is turned.

**What does not follow** is a `Concern`, whose `ConcernKind` says what `apply` does about it. A fix uses
`checks.helpers.renumbering_fix`, which turns the concerns into a safe fix, an unsafe fix, or no fix.
"""

from cgnsview.mesh.renumbering.concerns import Concern, ConcernKind
from cgnsview.mesh.renumbering.flattening import FlatteningMap, face_ids
from cgnsview.mesh.renumbering.id_map import IdMap
from cgnsview.mesh.renumbering.inventory import interfaces_naming
from cgnsview.mesh.renumbering.plan import Renumbering, dependencies, unknown_interpolation
from cgnsview.mesh.renumbering.structured import BlockMap
from cgnsview.mesh.renumbering.unstructured import ShiftMap, UnstructuredMap, element_count
from cgnsview.mesh.renumbering.zone_map import ZoneMap

__all__ = [
    "BlockMap",
    "Concern",
    "ConcernKind",
    "FlatteningMap",
    "IdMap",
    "Renumbering",
    "ShiftMap",
    "UnstructuredMap",
    "ZoneMap",
    "dependencies",
    "element_count",
    "face_ids",
    "interfaces_naming",
    "unknown_interpolation",
]
