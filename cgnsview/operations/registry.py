"""Finds the operations. Their modules are imported on first use, so that start-up stays fast."""

import difflib
import functools
import importlib
import pkgutil

from cgnsview.operations.core.definition import DEFINED, Operation
from cgnsview.tree.errors import EditError

_PACKAGES = ("transform", "zones", "cells", "boundaries")


@functools.cache
def all_operations() -> dict[str, Operation]:
    """The operations by name."""
    for name in _PACKAGES:
        package = importlib.import_module(f"cgnsview.operations.{name}")
        for module in pkgutil.iter_modules(package.__path__):
            # Kernels define no operation, and importing numba is slow.
            if module.name != "kernels":
                importlib.import_module(f"{package.__name__}.{module.name}")
    return dict(sorted(DEFINED.items()))


def operation_named(name: str) -> Operation:
    operations = all_operations()
    if name not in operations:
        close = difflib.get_close_matches(str(name), operations, 1)
        hint = f"did you mean '{close[0]}'?" if close else f"the operations are: {', '.join(operations)}"
        raise EditError(f"there is no operation '{name}'; {hint}")
    return operations[name]
