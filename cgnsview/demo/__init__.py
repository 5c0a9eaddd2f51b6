"""A small mesh that shows what the program is for, made without any file."""

from cgnsview.demo import flow
from cgnsview.demo.bend import bend_zone
from cgnsview.demo.blocks import passage_zone, vane_zone
from cgnsview.demo.faults import plant_faults
from cgnsview.demo.shapes import PASSAGES
from cgnsview.sids import build
from cgnsview.tree.node import Node

_FAMILIES = {
    "Inlet": "BCInflow",
    "Outlet": "BCOutflow",
    "Hub": "BCWallViscous",
    "Shroud": "BCWallViscous",
    "VaneWall": "BCWallViscous",
    "Recess": "BCExtrapolate",
    "Fluid": None,
}
_ABOUT = (
    "A third of a radial diffuser. A bend of curved cubic cells feeds three structured passages,\n"
    "and each vane has an overset grid of its own. The flow is a formula, not a computed solution."
)


def demo_tree(broken: bool = False) -> Node:
    """The demo, sound or with the faults that docs/walkthrough.md mends."""
    base = build.base(
        "Diffuser",
        3,
        3,
        Node("About", "Descriptor_t", _ABOUT),
        bend_zone(),
        *(passage_zone(number) for number in range(PASSAGES)),
        *(vane_zone(number) for number in range(PASSAGES)),
        *(build.family(name, bc_type) for name, bc_type in _FAMILIES.items()),
        build.data_class(),
        build.units(angle="Degree"),
        *flow.time_steps(),
    )
    root = build.tree(base)
    return plant_faults(root) if broken else root
