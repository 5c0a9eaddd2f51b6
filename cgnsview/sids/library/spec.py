"""The classes that describe what the CGNS library reads, and why it refuses a node."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property
from typing import NamedTuple

# The name of the library among the readers of a finding.
LIBRARY = "cgns4"
# Versions are counted as the library counts them: 4520 is 4.5.2.
LIBRARY_VERSION = 4520

Shape = tuple[int | None, ...]


class Extent(Enum):
    """A size or a whole shape that the library takes from nodes that it has read before."""

    INDEX_DIMENSION = auto()
    RIND_PLANES = auto()
    PHYSICAL_DIMENSION = auto()
    STEPS = auto()
    PATCH_SIZE = auto()
    # The shape that the parent gives to its arrays.
    DATA_SIZE = auto()


@dataclass(frozen=True)
class ValueForm:
    """What the library demands of a node's value."""

    # Empty if any type will do.
    types: tuple[str, ...] = ()
    # None is any shape, and None as an axis is any size.
    shape: tuple[int | Extent | None, ...] | Extent | None = None
    choices: tuple[str, ...] = ()
    # The limits of a text's length, which ends at its first null character.
    shortest: int = 0
    longest: int | None = None
    # False for the large arrays, of which `cg_open` reads only the type and the shape.
    loaded: bool = True


class Count(Enum):
    """How many children of one label the library accepts, and reads."""

    ANY = auto()
    FIRST_ONLY = auto()
    AT_MOST_ONE = auto()
    EXACTLY_ONE = auto()


class ChildReading(NamedTuple):
    """How the library reads the children of one label. `entry` and `named` hold keys of the table."""

    label: str
    how_many: Count
    # For children whose name is not in `named`. If this is None, the library skips them.
    entry: str | None
    named: dict[str, str]
    required: tuple[str, ...] = ()
    # Whether the library refuses a child whose name is not in `named`.
    only_named: bool = False


@dataclass(frozen=True)
class NodeReading:
    """How the library reads one kind of node. Without a form, it does not look at the value."""

    form: ValueForm | None = None
    children: tuple[ChildReading, ...] = ()
    # Whether the library lists the children, and so fails on one that it cannot open.
    lists_children: bool = False

    @cached_property
    def by_label(self) -> dict[str, ChildReading]:
        return {child.label: child for child in self.children}

    @cached_property
    def with_required(self) -> tuple[ChildReading, ...]:
        return tuple(
            child for child in self.children if child.required or child.how_many is Count.EXACTLY_ONE
        )


class RefusalKind(Enum):
    STORAGE = auto()
    TYPE = auto()
    SHAPE = auto()
    VALUE = auto()
    NAME = auto()
    # A child is missing, repeated or not allowed.
    CHILDREN = auto()


class Refusal(NamedTuple):
    """One reason for which `cg_open` fails."""

    path: str
    kind: RefusalKind
    # What was found, what the library needs and what to do, as a sentence without its full stop.
    cause: str
    # The form that the node's value must have, with every `Extent` filled in.
    form: ValueForm | None = None
    # Whether the standard allows what the library refuses.
    is_standard: bool = False


@dataclass
class ReadingState:
    """What the library has read so far. A size is None if the node that gives it is itself refused."""

    version: int
    # The library lists all groups in creation order if the root records that order.
    by_creation_order: bool
    cell_dimension: int | None = None
    physical_dimension: int | None = None
    steps: int = 0
    index_dimension: int | None = None
    # The vertex counts and the cell counts of the zone.
    zone_size: tuple[list[int], list[int]] | None = None
    patch_size: int | None = None
    data_size: Shape | None = None

    def filled_in(self, form: ValueForm) -> ValueForm:
        if form.shape is Extent.DATA_SIZE:
            return ValueForm(form.types, self.data_size, loaded=form.loaded)
        if not isinstance(form.shape, tuple) or not any(isinstance(axis, Extent) for axis in form.shape):
            return form
        sizes = {
            Extent.INDEX_DIMENSION: self.index_dimension,
            Extent.RIND_PLANES: self.index_dimension and 2 * self.index_dimension,
            Extent.PHYSICAL_DIMENSION: self.physical_dimension,
            Extent.STEPS: self.steps,
            Extent.PATCH_SIZE: self.patch_size,
        }
        shape = tuple(sizes[axis] if isinstance(axis, Extent) else axis for axis in form.shape)
        return ValueForm(form.types, shape, loaded=form.loaded)
