"""A section as arrays that can be split, joined and retyped, whatever its type and layout in the file."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from cgnsview.elements.types import MIXED, NODE_COUNTS, ElementType, NFACE_n, NGON_n, element_type
from cgnsview.mesh.core.arrays import Ragged, groups
from cgnsview.mesh.core.errors import ReadIssueKind
from cgnsview.mesh.zones.connectivity import CONNECTIVITY, OFFSETS
from cgnsview.mesh.zones.loading import UnstructuredZone
from cgnsview.mesh.zones.sections import DIMENSIONS, Section
from cgnsview.sids import build
from cgnsview.tree.errors import EditError
from cgnsview.tree.node import Node
from cgnsview.tree.place import join
from cgnsview.tree.progress import checkpoint
from cgnsview.tree.text import NAME_LENGTH, encode

PARENT_ARRAYS = ("ParentElements", "ParentElementsPosition", "ParentData")


@dataclass(frozen=True, eq=False)
class SectionDraft:
    """`code` is the type of the section. The arrays have a row for each element.

    `lists` holds vertex ids from 0, or for NFACE_n the signed old numbers of faces. `sources` holds the old
    element numbers less one; a new element has an id above all those. `stored` is the section's node for as
    long as its elements are unchanged.
    """

    name: str
    code: int
    codes: np.ndarray
    dimensions: np.ndarray
    lists: Ragged
    sources: np.ndarray
    descriptors: tuple[Node, ...] = ()
    stored: Node | None = None
    # The parent arrays that are to be computed from the new cells, instead of being carried.
    computed_parents: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.codes)

    @property
    def dimension(self) -> int:
        return int(self.dimensions.max())

    def take(self, rows: np.ndarray) -> SectionDraft:
        """The elements in these ascending rows."""
        if len(rows) == len(self):
            return self
        checkpoint()
        return replace(
            self,
            codes=self.codes[rows],
            dimensions=self.dimensions[rows],
            lists=self.lists.take(rows),
            sources=self.sources[rows],
            stored=None,
        )

    def by_type(self) -> Iterator[tuple[ElementType, np.ndarray, np.ndarray]]:
        """For each fixed type: its rows, and their vertex ids as a matrix."""
        for code, rows in groups(self.codes):
            if NODE_COUNTS[code]:
                whole = len(rows) == len(self)
                values = self.lists.values if whole else self.lists.take(rows).values
                yield element_type(code), rows, values.reshape(len(rows), -1)

    def retyped(self, parts: Sequence[tuple[int, np.ndarray, np.ndarray]]) -> SectionDraft:
        """With the type code and vertex ids of each part in its rows. The parts must cover all rows."""
        codes = np.zeros(len(self), np.int8)
        for code, rows, _ in parts:
            codes[rows] = code
        lists = interleaved([(rows, nodes) for _, rows, nodes in parts], len(self))
        code = MIXED if self.code == MIXED else common_code(codes)
        return replace(self, code=code, codes=codes, lists=lists, stored=None)

    def node(self, first: int, values: np.ndarray, index_type: np.dtype, with_offsets: bool) -> Node:
        """The Elements_t node, with `values` as the numbers that `lists` stands for."""
        starts, arrays = self.lists.offsets, []
        if self.code == MIXED or (self.code in (NGON_n, NFACE_n) and not with_offsets):
            values = np.insert(values, starts[:-1], self.codes if self.code == MIXED else self.lists.sizes)
            starts = starts + np.arange(len(starts))
        if with_offsets and not NODE_COUNTS[self.code]:
            arrays.append(build.array(OFFSETS, _indices(starts, index_type)))
        arrays.append(build.array(CONNECTIVITY, _indices(values, index_type)))
        arrays += [build.array(name, np.zeros((len(self), 2), index_type)) for name in self.computed_parents]
        children = [element_range(first, len(self), index_type), *arrays, *self.descriptors]
        return Node(self.name, "Elements_t", np.array([self.code, 0], np.int32), children)


def element_range(first: int, count: int, index_type: np.dtype) -> Node:
    return Node("ElementRange", "IndexRange_t", _indices(np.array([first, first + count - 1]), index_type))


def common_code(codes: np.ndarray) -> int:
    """The type of a section that holds elements of these types."""
    return int(codes[0]) if codes.min() == codes.max() else MIXED


def joined(name: str, drafts: Sequence[SectionDraft]) -> SectionDraft:
    codes = np.concatenate([draft.codes for draft in drafts])
    return SectionDraft(
        name,
        common_code(codes),
        codes,
        np.concatenate([draft.dimensions for draft in drafts]),
        Ragged.joined([draft.lists for draft in drafts]),
        np.concatenate([draft.sources for draft in drafts]),
        tuple(dict.fromkeys(each for draft in drafts for each in draft.descriptors)),
    )


def interleaved(parts: Sequence[tuple[np.ndarray, np.ndarray]], count: int) -> Ragged:
    """`count` rows of differing length, from pairs of ascending rows and a matrix with their values."""
    if len(parts) == 1:
        return Ragged(np.arange(count + 1) * parts[0][1].shape[1], parts[0][1].ravel())
    sizes = np.zeros(count, np.int64)
    for rows, nodes in parts:
        sizes[rows] = nodes.shape[1]
    value_type = np.result_type(np.int32, *(nodes.dtype for _, nodes in parts))
    lists = Ragged.from_sizes(sizes, np.empty(sizes.sum(), value_type))
    for rows, nodes in parts:
        checkpoint()
        lists.values[lists.offsets[rows, None] + np.arange(nodes.shape[1])] = nodes
    return lists


def with_suffix(name: str, suffix: str) -> str:
    while len(encode(name + suffix)) > NAME_LENGTH:
        name = name[:-1]
    return name + suffix


def read_drafts(zone: UnstructuredZone) -> list[SectionDraft]:
    """The sections that have elements, in the order of their numbers. Raises `EditError` for faulty ones."""
    for section in zone.sections:
        _refuse_if_faulty(zone, section)
    ordered = sorted((each for each in zone.sections if each.held), key=lambda each: each.first)
    for one, other in pairwise(ordered):
        if other.first <= one.last:
            cause = f"the element numbers of {one.name} and {other.name} overlap; correct them first"
            raise EditError(cause, path=zone.path)
    # Cassiopee stores a surface as NFACE_n whose NGON_n are edges.
    flat = zone.cell_dimension == 2 and any(each.code == NFACE_n for each in ordered)
    return [_draft(zone.place.at(section.name).node, section, flat) for section in ordered]


def _refuse_if_faulty(zone: UnstructuredZone, section: Section) -> None:
    path = join(zone.path, section.name)
    if any(section.rind) or (zone.has_points and zone.coordinates.rind[0][0]):
        raise EditError("a zone with rind elements or leading rind vertices cannot be converted", path=path)
    for issue in section.issues:
        if issue.lost or issue.cause is ReadIssueKind.ZERO_BASED:
            raise EditError(f"{issue.message}; correct this first", path=path)


def _draft(node: Node, section: Section, flat: bool) -> SectionDraft:
    checkpoint()
    count = section.held
    codes = np.full(count, section.code, np.int8) if section.codes is None else section.codes
    lists = section.lists or interleaved(
        [(block.numbers[:] - section.first, block.nodes) for block in section.blocks], count
    )
    dimensions = DIMENSIONS[codes] - np.int8(flat and section.code in (NGON_n, NFACE_n))
    sources = np.arange(count) + section.first - 1
    descriptors = tuple(node.labelled("Descriptor_t"))
    return SectionDraft(section.name, section.code, codes, dimensions, lists, sources, descriptors, node)


def _indices(values: np.ndarray, index_type: np.dtype) -> np.ndarray:
    fits = max(int(values.max()), -int(values.min())) <= np.iinfo(index_type).max
    return values.astype(index_type if fits else np.int64, copy=False)
