"""Joins the children of merged nodes that index nothing: settings, descriptors and user-defined data."""

from collections.abc import Hashable, Sequence

from cgnsview.operations.zones.nodes import UniqueNames, fingerprint
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place

# A node may have any number of these, under any names.
_REPEATABLE = ("Descriptor_t", "UserDefinedData_t", "IntegralData_t", "AdditionalFamilyName_t")
# A merge refuses zones whose units differ, so these only repeat what the others inherit.
_UNITS = ("DimensionalUnits_t", "DataClass_t")


def shared_children(
    children: Sequence[Place], parent_count: int, names: UniqueNames, losses: list[str]
) -> list[Node]:
    """One node for equal `children` of `parent_count` parents. A setting on which they disagree is lost."""
    by_name: dict[tuple[str, str], list[Place]] = {}
    for child in children:
        by_name.setdefault((child.node.name, child.node.label), []).append(child)
    joined = []
    for (name, label), places in by_name.items():
        variants: dict[Hashable, Node] = {}
        for place in places:
            variants.setdefault(fingerprint(place.node) if len(places) > 1 else None, place.node)
        everywhere = len(places) == parent_count or label in _UNITS
        if label in _REPEATABLE or (len(variants) == 1 and everywhere):
            joined += [node.replace(name=names.take(name)) for node in variants.values()]
        elif label != "Ordinal_t":
            # An ordinal only numbers its parent, which is gone.
            losses.append(
                f"{places[0].path} is not the same in all merged zones, and one zone can hold only one"
            )
    return joined
