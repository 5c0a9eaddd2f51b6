"""Examples of the operations on zones and files, for the sweep."""

from tests.operations.invariants import Example

EXAMPLES = [
    Example("to_unstructured"),
    Example("merge_zones"),
]
