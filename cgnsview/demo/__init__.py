"""Builds the demo mesh in memory: a third of a radial diffuser.

`geometry` defines the dimensions and grids. `bend` builds the unstructured zone and `structured_zones` the
other zones. `flow` adds an analytic solution, and `injected_errors` makes the broken version.
"""

from cgnsview.demo import flow
from cgnsview.demo.bend import bend_zone
from cgnsview.demo.geometry import PASSAGES
from cgnsview.demo.injected_errors import inject_errors
from cgnsview.demo.structured_zones import passage_zone, vane_zone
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
    """The demo tree: valid, or if `broken`, with the errors that docs/walkthrough.md fixes."""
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
    return inject_errors(root) if broken else root
