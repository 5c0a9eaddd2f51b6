"""Schema entries for the root, bases, zones, grids and solutions."""

from dataclasses import replace

from cgnsview.sids import enumerations
from cgnsview.sids.nodes import high_order
from cgnsview.sids.nodes.common import (
    ARRAYS,
    FAMILIES,
    INDEX,
    LOCATION,
    ONE_POINT_SET,
    ORDINAL,
    PHYSICAL,
    POINT_SET,
    RIND,
    UNITS,
    choice,
    container,
    integers,
    many,
    one,
    reals,
    special,
)
from cgnsview.sids.spec import ChildSpec, NodeSpec, ValueKind
from cgnsview.tree.node import ROOT_LABEL

_SETTING = (one("ReferenceState_t"), one("FlowEquationSet_t"), one("RotatingCoordinates_t"), *UNITS)
_FIELDS = (ARRAYS, LOCATION, RIND, *POINT_SET, *UNITS)
_BOUNDING_BOX = reals("BoundingBox", "The minimum and maximum of each coordinate.", PHYSICAL, 2)


def _coordinates(label: str, explanation: str, *children: ChildSpec) -> NodeSpec:
    """The file mapping keeps the bounding box as the node's value, and the SIDS as a child."""
    return container(
        label,
        explanation,
        *(ARRAYS, replace(_BOUNDING_BOX, obsolete=True), *children, *UNITS),
        kind=ValueKind.REALS,
        shape=(PHYSICAL, 2),
        fields=("Minimum", "Maximum"),
        value_optional=True,
    )


def _region_name(name: str, what: str, *labels: str) -> ChildSpec:
    explanation = f"The {what} of this zone whose points the subregion shares."
    return special(name, "Descriptor_t", explanation, ValueKind.REFERENCE, refers_to=labels)


SPECS = (
    NodeSpec(
        ROOT_LABEL,
        "The root of the file, which holds CGNSLibraryVersion and the bases.",
        children=(many("CGNSBase_t", "Base"), one("CGNSLibraryVersion_t", required=True)),
    ),
    NodeSpec(
        "CGNSLibraryVersion_t",
        "The version of CGNS that the file was written for.",
        ValueKind.REALS,
        (1,),
        only_type="R4",
    ),
    container(
        "CGNSBase_t",
        "One case: zones of the same cell dimension, with their families and settings.",
        many("Zone_t"),
        many("Family_t"),
        many("ParticleZone_t"),
        ChildSpec("BaseIterativeData_t"),
        one("SimulationType_t"),
        one("Axisymmetry_t"),
        one("Gravity_t"),
        *_SETTING,
        one("ParticleEquationSet_t"),
        ChildSpec("ConvergenceHistory_t", "GlobalConvergenceHistory"),
        many("IntegralData_t"),
        kind=ValueKind.INTEGERS,
        shape=(2,),
        fields=("CellDimension", "PhysicalDimension"),
        only_type="I4",
    ),
    container(
        "Zone_t",
        "One block of mesh, with its boundary conditions, interfaces and solutions.",
        one("ZoneType_t", required=True),
        many("GridCoordinates_t"),
        ChildSpec("Elements_t", many=True, zone_type="Unstructured"),
        one("ZoneBC_t"),
        many("ZoneGridConnectivity_t"),
        many("FlowSolution_t"),
        many("DiscreteData_t"),
        many("ZoneSubRegion_t"),
        *FAMILIES,
        ChildSpec("ZoneIterativeData_t"),
        many("RigidGridMotion_t"),
        many("ArbitraryGridMotion_t"),
        *_SETTING,
        ChildSpec("ConvergenceHistory_t", "ZoneConvergenceHistory"),
        many("IntegralData_t"),
        ORDINAL,
        kind=ValueKind.INTEGERS,
        shape=(INDEX, 3),
        fields=("VertexSize", "CellSize", "VertexSizeBoundary"),
    ),
    choice(
        "ZoneType_t",
        "Whether the zone is structured (an i, j, k block) or unstructured.",
        enumerations.ZONE_TYPES,
    ),
    _coordinates("GridCoordinates_t", "The positions of the zone's vertices, an array per coordinate.", RIND),
    container(
        "Elements_t",
        "A section: elements with consecutive numbers, and their vertices.",
        special(
            "ElementRange",
            "IndexRange_t",
            "The numbers of the section's first and last elements.",
            ValueKind.INTEGERS,
            shape=(2,),
            fields=("Begin", "End"),
            required=True,
        ),
        integers(
            "ElementConnectivity", "The vertices of each element; for NFACE_n, its faces.", required=True
        ),
        integers("ElementStartOffset", "Where each element starts in ElementConnectivity, counted from 0."),
        integers("ParentElements", "The cells on the two sides of each face; 0 where there is none."),
        integers("ParentElementsPosition", "Which face of each parent cell this face is."),
        replace(integers("ParentData", "Parent cells and positions, as before CGNS 3.1."), obsolete=True),
        RIND,
        kind=ValueKind.INTEGERS,
        shape=(2,),
        fields=("ElementType", "ElementSizeBoundary"),
        only_type="I4",
    ),
    container(
        "FlowSolution_t",
        "Fields that share one grid location.",
        *_FIELDS,
        *high_order.DEGREES,
        exclusions=ONE_POINT_SET,
    ),
    container(
        "DiscreteData_t",
        "Fields that are not part of the solution, such as residuals.",
        *_FIELDS,
        exclusions=ONE_POINT_SET,
    ),
    container(
        "ZoneSubRegion_t",
        "A part of the zone, with data on it.",
        *_FIELDS,
        _region_name("BCRegionName", "boundary condition", "BC_t"),
        _region_name(
            "GridConnectivityRegionName", "interface", "GridConnectivity1to1_t", "GridConnectivity_t"
        ),
        *FAMILIES,
        kind=ValueKind.INTEGERS,
        shape=(1,),
        fields=("RegionCellDimension",),
        value_optional=True,
        exclusions=(("PointRange", "PointList", "BCRegionName", "GridConnectivityRegionName"),),
    ),
    container(
        "Axisymmetry_t",
        "The axis about which a 2-D base is revolved.",
        reals("AxisymmetryReferencePoint", "A point on the axis.", 2, required=True),
        reals("AxisymmetryAxisVector", "The direction of the axis.", 2, required=True),
        reals("AxisymmetryAngle", "The angle of revolution; the default is a full circle.", 1),
        special(
            "CoordinateNames", "DataArray_t", "The two coordinates in use.", ValueKind.NAMES, shape=(32, 2)
        ),
        *UNITS,
    ),
    container(
        "RotatingCoordinates_t",
        "A frame of reference that rotates at a constant rate.",
        reals("RotationCenter", "A point on the axis of rotation.", PHYSICAL, required=True),
        reals("RotationRateVector", "The angular velocity of the frame.", PHYSICAL, required=True),
        *UNITS,
    ),
    container(
        "ParticleZone_t",
        "A cloud of particles; the value is their number.",
        many("ParticleCoordinates_t"),
        many("ParticleSolution_t"),
        *FAMILIES,
        ChildSpec("ParticleIterativeData_t"),
        one("ReferenceState_t"),
        one("ParticleEquationSet_t"),
        many("IntegralData_t"),
        *UNITS,
        kind=ValueKind.INTEGERS,
        shape=(1,),
        fields=("ParticleSize",),
    ),
    _coordinates("ParticleCoordinates_t", "The positions of the particles, an array per coordinate."),
    container(
        "ParticleSolution_t",
        "Values carried by the particles.",
        ARRAYS,
        *POINT_SET,
        *UNITS,
        exclusions=ONE_POINT_SET,
    ),
)
