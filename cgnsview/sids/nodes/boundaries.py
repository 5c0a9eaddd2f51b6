"""Schema entries for boundary conditions, interfaces and families."""

from dataclasses import replace
from typing import Any

from cgnsview.sids import enumerations
from cgnsview.sids.build import TRANSFORM_LABEL
from cgnsview.sids.nodes import high_order
from cgnsview.sids.nodes.common import (
    ARRAYS,
    FAMILIES,
    INDEX,
    LOCATION,
    NOTES,
    ONE_POINT_SET,
    ORDINAL,
    PHYSICAL,
    POINT_LIST,
    POINT_SET,
    UNITS,
    choice,
    container,
    index_direction,
    many,
    one,
    reals,
    special,
)
from cgnsview.sids.spec import ChildSpec, NodeSpec, ValueKind

_SIMPLE_TYPES = tuple(name for name in enumerations.BC_TYPES if name not in enumerations.COMPOUND_BC_TYPES)
_DATA_SET = (
    ChildSpec("BCData_t", "DirichletData"),
    ChildSpec("BCData_t", "NeumannData"),
    one("ReferenceState_t"),
    *UNITS,
)
_ELEMENT_SET = (
    ChildSpec("IndexRange_t", "ElementRange", obsolete=True),
    ChildSpec("IndexArray_t", "ElementList", obsolete=True),
)
_ONE_PATCH = (("PointRange", "PointList", "ElementRange", "ElementList"),)
_NAMES_DONOR: dict[str, Any] = {"kind": ValueKind.REFERENCE, "refers_to": ("Zone_t",)}
_INTERPOLANTS = reals("InterpolantsDonor", "Where each receiver lies within its donor cell.")
_DONOR_LISTS = (
    special(
        "PointListDonor",
        "IndexArray_t",
        "For each point of this side, the matching point in the donor zone.",
        ValueKind.INTEGERS,
        shape=("DonorIndexDimension", "ListLength"),
        value_optional=True,
    ),
    special(
        "CellListDonor",
        "IndexArray_t",
        "For each point of this side, the cell of the donor zone that holds it.",
        ValueKind.INTEGERS,
        shape=("DonorIndexDimension", "ListLength"),
        value_optional=True,
    ),
    _INTERPOLANTS,
)
_OLD_DONORS = ("StructuredDonor_t", "UnstructuredDonor_t")

SPECS = (
    container("ZoneBC_t", "The zone's boundary conditions.", many("BC_t"), one("ReferenceState_t"), *UNITS),
    container(
        "BC_t",
        "A boundary condition: its type, and the patch that it applies to.",
        *(LOCATION, *POINT_SET, *_ELEMENT_SET, *FAMILIES, many("BCDataSet_t"), one("BCProperty_t")),
        replace(
            index_direction("InwardNormalIndex", "The index direction that points into the zone."),
            zone_type="Structured",
        ),
        special(
            "InwardNormalList",
            "IndexArray_t",
            "A vector into the zone at each point of the patch.",
            ValueKind.REALS,
            shape=(PHYSICAL, "ListLength"),
        ),
        *(one("ReferenceState_t"), *UNITS, ORDINAL),
        kind=ValueKind.ENUMERATION,
        enumeration=enumerations.BC_TYPES,
        exclusions=_ONE_PATCH,
    ),
    container(
        "BCDataSet_t",
        "One set of equations to impose on the patch, with their data.",
        *(*_DATA_SET, LOCATION, *POINT_SET, *_ELEMENT_SET),
        kind=ValueKind.ENUMERATION,
        enumeration=_SIMPLE_TYPES,
        exclusions=_ONE_PATCH,
    ),
    container("BCData_t", "Values to impose: one for the whole patch, or one per point.", ARRAYS, *UNITS),
    container("BCProperty_t", "Special treatment of the patch.", one("WallFunction_t"), one("Area_t")),
    container("WallFunction_t", "Marks the patch as using a wall function.", one("WallFunctionType_t", True)),
    choice("WallFunctionType_t", "The kind of wall function.", enumerations.WALL_FUNCTION_TYPES),
    container(
        "Area_t",
        "The bleed or capture area that the patch belongs to.",
        one("AreaType_t", required=True),
        reals("SurfaceArea", "The area of the whole region.", 1, required=True),
        special(
            "RegionName",
            "DataArray_t",
            "A name shared by the region's patches.",
            ValueKind.TEXT,
            required=True,
        ),
    ),
    choice("AreaType_t", "Whether the area bleeds or captures flow.", enumerations.AREA_TYPES),
    container(
        "ZoneGridConnectivity_t",
        "The zone's interfaces and overset holes.",
        ChildSpec("GridConnectivity1to1_t", many=True, zone_type="Structured"),
        many("GridConnectivity_t"),
        many("OversetHoles_t"),
    ),
    container(
        "GridConnectivity1to1_t",
        "An interface where the vertices of two structured blocks coincide; the value names the donor.",
        ChildSpec("IndexRange_t", "PointRange", required=True),
        ChildSpec("IndexRange_t", "PointRangeDonor", required=True),
        index_direction("Transform", "For each index direction here, the signed direction in the donor."),
        *(one("GridConnectivityProperty_t"), ORDINAL),
        **_NAMES_DONOR,
    ),
    container(
        "GridConnectivity_t",
        "An abutting or overset interface of any kind; the value names the donor.",
        *(one("GridConnectivityType_t"), LOCATION, *POINT_SET, *_DONOR_LISTS),
        *(one("GridConnectivityProperty_t"), ORDINAL),
        *(ChildSpec(label, label.removesuffix("_t"), obsolete=True) for label in _OLD_DONORS),
        exclusions=(*ONE_POINT_SET, ("PointListDonor", "CellListDonor")),
        **_NAMES_DONOR,
    ),
    *(
        NodeSpec(label, "Donor lists, as CGNS 1.1 stored them.", children=_DONOR_LISTS)
        for label in _OLD_DONORS
    ),
    NodeSpec(TRANSFORM_LABEL, "One integer per index direction.", ValueKind.INTEGERS, (INDEX,)),
    choice(
        "GridConnectivityType_t",
        "The kind of interface; the default is Overset.",
        enumerations.CONNECTIVITY_TYPES,
    ),
    container(
        "GridConnectivityProperty_t",
        "Marks the interface as periodic or averaging.",
        one("Periodic_t"),
        one("AverageInterface_t"),
    ),
    container(
        "Periodic_t",
        "The rotation and translation that map this side onto the donor.",
        reals("RotationCenter", "The point that the rotation is about.", PHYSICAL, required=True),
        reals("RotationAngle", "The angles about x, then y, then z.", PHYSICAL, required=True),
        reals("Translation", "The translation from this side to the donor.", PHYSICAL, required=True),
        *UNITS,
    ),
    container(
        "AverageInterface_t",
        "Data are averaged across the interface, as at a mixing plane.",
        one("AverageInterfaceType_t", required=True),
    ),
    choice("AverageInterfaceType_t", "The direction of averaging.", enumerations.AVERAGE_INTERFACE_TYPES),
    container(
        "OversetHoles_t",
        "Points or cells that are blanked because another zone covers them.",
        *(LOCATION, many("IndexRange_t", "PointRange"), POINT_LIST),
    ),
    container(
        "Family_t",
        "A named group of patches or zones, which may give them a boundary condition.",
        ChildSpec("FamilyBC_t"),
        many("Family_t"),
        many("FamilyName_t", "FamilyParent"),
        many("GeometryReference_t"),
        *high_order.BASES,
        one("RotatingCoordinates_t"),
        ORDINAL,
    ),
    NodeSpec(
        "FamilyName_t",
        "The family that the parent node belongs to.",
        ValueKind.REFERENCE,
        refers_to=("Family_t",),
    ),
    NodeSpec(
        "AdditionalFamilyName_t",
        "An additional family that the parent node belongs to.",
        ValueKind.REFERENCE,
        refers_to=("Family_t",),
    ),
    choice(
        "FamilyBC_t",
        "The type of each boundary condition in this family whose type is FamilySpecified.",
        enumerations.BC_TYPES,
        many("FamilyBCDataSet_t"),
        ChildSpec("BCDataSet_t", many=True, obsolete=True),
    ),
    choice(
        "FamilyBCDataSet_t", "Equations and data for the whole family.", _SIMPLE_TYPES, *_DATA_SET, *NOTES
    ),
    container(
        "GeometryReference_t",
        "The CAD entities that the family lies on.",
        one("GeometryFormat_t", required=True),
        one("GeometryFile_t", required=True),
        many("GeometryEntity_t"),
    ),
    NodeSpec(
        "GeometryFormat_t", "The format of the CAD file, such as STEP-AP203 or NASA-IGES.", ValueKind.TEXT
    ),
    NodeSpec("GeometryFile_t", "The name of the CAD file.", ValueKind.TEXT),
    NodeSpec("GeometryEntity_t", "A CAD entity, which has this node's name."),
)
