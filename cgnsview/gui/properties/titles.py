"""Readable titles for node labels, such as "Boundary condition" for BC_t."""

from cgnsview.sids import views
from cgnsview.sids.schema import spec_of
from cgnsview.tree.place import Place
from cgnsview.tree.text import camel_case_to_words

# The labels that do not read well when merely split into words.
_TITLES = {
    "CGNSTree_t": "File",
    "CGNSLibraryVersion_t": "CGNS version",
    "CGNSBase_t": "Base",
    "Elements_t": "Element section",
    "ZoneSubRegion_t": "Subregion",
    "ZoneBC_t": "Boundary conditions",
    "BC_t": "Boundary condition",
    "ZoneGridConnectivity_t": "Interfaces",
    "GridConnectivity1to1_t": "1-to-1 interface",
    "GridConnectivityType_t": "Interface type",
    "GridConnectivityProperty_t": "Interface properties",
    "Periodic_t": "Periodicity",
    "IndexArray_t": "Index list",
    "UserDefinedData_t": "User-defined data",
}
_INTERFACES = {
    "Overset": "Overset interface",
    "Abutting": "Abutting interface",
    "Abutting1to1": "1-to-1 interface",
}


def title_of(place: Place) -> str:
    """The title for the kind of node. A label that the standard does not define is returned as it is."""
    node = place.node
    if spec_of(place) is None:
        return node.label or ("Link" if node.link else "No label")
    if node.label == "GridConnectivity_t":
        return _INTERFACES.get(views.connectivity_type(place), "Interface")
    if node.label in _TITLES:
        return _TITLES[node.label]
    # Transform and a few others have a C declaration for a label.
    return camel_case_to_words(node.label.removesuffix("_t") if node.label.endswith("_t") else node.name)
