"""The tree icon for each node label, and which nodes can be hidden in the 3D pane."""

from cgnsview.tree.node import Node

# label: (icon, whether the node is drawn in 3D and so can be hidden)
_KINDS = {
    "CGNSTree_t": ("file-outline", False),
    "CGNSLibraryVersion_t": ("tag-outline", False),
    "CGNSBase_t": ("database-outline", True),
    "Zone_t": ("cube-outline", True),
    "ParticleZone_t": ("scatter-plot-outline", True),
    "GridCoordinates_t": ("axis-arrow", False),
    "ParticleCoordinates_t": ("axis-arrow", False),
    "Elements_t": ("vector-triangle", True),
    "ZoneBC_t": ("folder-outline", True),
    "BC_t": ("square-rounded-outline", True),
    "BCDataSet_t": ("clipboard-list-outline", False),
    "FamilyBC_t": ("square-rounded-outline", False),
    "ZoneGridConnectivity_t": ("folder-swap-outline", True),
    "GridConnectivity1to1_t": ("swap-horizontal", True),
    "GridConnectivity_t": ("set-center", True),
    "Periodic_t": ("rotate-right", False),
    "OversetHoles_t": ("circle-off-outline", True),
    "ZoneSubRegion_t": ("selection", True),
    "Family_t": ("tag-multiple-outline", True),
    "FamilyName_t": ("tag-arrow-right-outline", False),
    "AdditionalFamilyName_t": ("tag-arrow-right-outline", False),
    "FlowSolution_t": ("weather-windy", False),
    "ParticleSolution_t": ("weather-windy", False),
    "DiscreteData_t": ("chart-box-outline", False),
    "DataArray_t": ("table", False),
    "IndexArray_t": ("format-list-numbered", False),
    "IndexRange_t": ("arrow-expand-horizontal", False),
    "GridLocation_t": ("map-marker-outline", False),
    "Rind_t": ("border-outside", False),
    "Descriptor_t": ("text", False),
    "DataClass_t": ("ruler", False),
    "DimensionalUnits_t": ("ruler", False),
    "DimensionalExponents_t": ("exponent", False),
    "BaseIterativeData_t": ("clock-outline", False),
    "ZoneIterativeData_t": ("clock-outline", False),
    "ConvergenceHistory_t": ("chart-line", False),
    "FlowEquationSet_t": ("function-variant", False),
    "ReferenceState_t": ("thermometer", False),
    "Axisymmetry_t": ("rotate-360", False),
    "RotatingCoordinates_t": ("rotate-3d-variant", False),
    "UserDefinedData_t": ("folder-account-outline", False),
}


def icon_of(node: Node) -> tuple[str, str]:
    """The icon's name and colour role."""
    if node.error:
        return ("link-variant-off" if node.link else "file-alert-outline"), "error"
    if node.link:
        return "link-variant", "accent"
    return icon_of_label(node.label), "accent" if can_hide(node) else "muted"


def icon_of_label(label: str) -> str:
    return _KINDS.get(label, ("code-braces", False))[0]


def can_hide(node: Node) -> bool:
    return _KINDS.get(node.label, ("", False))[1]
