"""The classes of the schema: `NodeSpec` describes a kind of node, and `ChildSpec` an allowed child."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum
from functools import cached_property

INTEGER_TYPES = ("I4", "I8")
REAL_TYPES = ("R4", "R8")


class ValueKind(Enum):
    """What a node's value is."""

    NONE = "no data"
    TEXT = "text"
    ENUMERATION = "the name of a choice"
    REFERENCE = "the name of another node"
    NAMES = "a table of names"
    INTEGERS = "integers"
    REALS = "real numbers"
    ANY = "any data"


_DATA_TYPES = {
    ValueKind.NONE: ("MT",),
    ValueKind.INTEGERS: INTEGER_TYPES,
    ValueKind.REALS: REAL_TYPES,
    ValueKind.ANY: (),
}


@dataclass(frozen=True, eq=False)
class ChildSpec:
    """A child that the standard allows. If `name` is None, the user chooses it, starting from `default`."""

    label: str
    name: str | None = None
    required: bool = False
    many: bool = False
    default: str = ""
    # Set where this child means more than its label says, as RotationAngle does among arrays.
    spec: NodeSpec | None = None
    # Structured or Unstructured, for a child that only one kind of zone can have.
    zone_type: str | None = None
    # Written by old libraries, or part of an extension: accepted, but not offered.
    obsolete: bool = False

    @property
    def title(self) -> str:
        return self.name or self.default or self.label.removesuffix("_t")


@dataclass(frozen=True, eq=False)
class NodeSpec:
    label: str
    explanation: str
    kind: ValueKind = ValueKind.NONE
    # An axis is a size or one of the standard's parameters, such as "IndexDimension". None is any shape.
    shape: tuple[int | str, ...] | None = None
    # The choices of an ENUMERATION.
    enumeration: tuple[str, ...] = ()
    # The labels of what a REFERENCE, or each of the NAMES, may name.
    refers_to: tuple[str, ...] = ()
    # What each entry along the last axis means, and for units the choices of each.
    fields: tuple[str, ...] = ()
    field_enumerations: tuple[tuple[str, ...], ...] = ()
    value_optional: bool = False
    # Set where the file mapping allows just one of the data types of the kind.
    only_type: str = ""
    children: tuple[ChildSpec, ...] = ()
    # Groups of child names, of which a node may have only one.
    exclusions: tuple[tuple[str, ...], ...] = ()

    @cached_property
    def data_types(self) -> tuple[str, ...]:
        """The data types that the value may have. Empty if any data type is allowed."""
        return (self.only_type,) if self.only_type else _DATA_TYPES.get(self.kind, ("C1",))

    @cached_property
    def reserved(self) -> dict[str, ChildSpec]:
        """The children whose names the standard fixes."""
        return {child.name: child for child in self.children if child.name}

    @cached_property
    def reserved_in_lower_case(self) -> dict[str, ChildSpec]:
        return {name.lower(): child for name, child in self.reserved.items()}

    @cached_property
    def by_label(self) -> dict[str, ChildSpec]:
        """For each allowed label, the entry that applies to a child with a user-chosen name."""
        fixed = {child.label: child for child in reversed(self.children)}
        return fixed | {child.label: child for child in self.children if not child.name}

    @cached_property
    def required(self) -> tuple[ChildSpec, ...]:
        return tuple(child for child in self.children if child.required)
