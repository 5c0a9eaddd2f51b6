"""Finds the operations. Their modules are imported on first use, so that start-up stays fast."""

import difflib
import functools
import importlib
import pkgutil

from cgnsview.operations.core.definition import DEFINED, Operation, OperationGroup
from cgnsview.tree.errors import EditError

_PACKAGES = ("transform", "zones", "cells", "boundaries")

# The order of the menu and of the help. An operation that is not named here comes last in its group.
_ORDER = """
    scale to_unit translate rotate mirror add_mirror_image add_rotated_copies coarsen extrude
    to_unstructured merge_zones combine_files extract
    split_mixed join_sections cells_first drop_stray_sections to_polyhedra to_standard_cells
    set_order complete_serendipity to_equispaced
    set_bc_types cover find_periodic face_bcs section_per_boundary bcs_from_sections
    types_to_families types_from_families
"""


@functools.cache
def all_operations() -> dict[str, Operation]:
    """The operations by name."""
    for name in _PACKAGES:
        package = importlib.import_module(f"cgnsview.operations.{name}")
        for module in pkgutil.iter_modules(package.__path__):
            # Kernels define no operation, and importing numba is slow.
            if module.name != "kernels":
                importlib.import_module(f"{package.__name__}.{module.name}")
    return {name: DEFINED[name] for name in (*_ORDER.split(), *sorted(DEFINED)) if name in DEFINED}


def operations_in(group: OperationGroup) -> list[Operation]:
    return [operation for operation in all_operations().values() if operation.group is group]


def operation_named(name: str) -> Operation:
    operations = all_operations()
    if name not in operations:
        close = difflib.get_close_matches(str(name), operations, 1)
        hint = f"did you mean '{close[0]}'?" if close else f"the operations are: {', '.join(operations)}"
        raise EditError(f"there is no operation '{name}'; {hint}")
    return operations[name]
