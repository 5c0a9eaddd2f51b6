"""What every operation is made of.

`definition` has the decorator, `parameters` the kinds of argument and their validation, and `result` what an
operation returns. `selection` finds the zones that patterns name, and `renumbered` applies a renumbering and
reports its concerns as losses and warnings.
"""

from cgnsview.operations.core.definition import Operation, OperationGroup, operation
from cgnsview.operations.core.parameters import AXES, ZONES, Parameter, ParameterKind
from cgnsview.operations.core.renumbering import renumbered
from cgnsview.operations.core.result import LossError, OperationResult
from cgnsview.operations.core.selection import chosen_zones, matches

__all__ = [
    "AXES",
    "ZONES",
    "LossError",
    "Operation",
    "OperationGroup",
    "OperationResult",
    "Parameter",
    "ParameterKind",
    "chosen_zones",
    "matches",
    "operation",
    "renumbered",
]
