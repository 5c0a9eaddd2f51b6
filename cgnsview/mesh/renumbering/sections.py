"""Carries the sections of an unstructured zone: their ranges, connectivity, offsets and parents."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from cgnsview.elements.types import MIXED, NODE_COUNTS, NFACE_n, NGON_n
from cgnsview.mesh.core.arrays import Ragged
from cgnsview.mesh.renumbering.changes import Changes
from cgnsview.mesh.renumbering.concerns import CannotCarry, ConcernKind
from cgnsview.mesh.renumbering.id_map import IdMap
from cgnsview.mesh.renumbering.index_sets import fitted
from cgnsview.mesh.zones import connectivity as arrays
from cgnsview.mesh.zones.connectivity import CONNECTIVITY, OFFSETS
from cgnsview.mesh.zones.sections import Section, read_parents
from cgnsview.sids import build, views
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place

_PARENTS, _POSITIONS, _BOTH = "ParentElements", "ParentElementsPosition", "ParentData"
_OWN_ARRAYS = ("ElementRange", CONNECTIVITY, OFFSETS, _PARENTS, _POSITIONS, _BOTH)


def carry_section(place: Place, section: Section, vertices: IdMap, elements: IdMap, changes: Changes) -> None:
    """The section keeps its type, so its elements must have consecutive numbers afterwards."""
    if any(issue.lost for issue in section.issues) or any(section.rind):
        raise CannotCarry("has rind elements" if any(section.rind) else "has elements that are not valid")
    if section.last < section.first:
        return
    first = section.first - 1
    new_ids, old_ids = elements.coming_from(first, section.last)
    if not len(new_ids):
        changes.removed.add(place.path)
        return
    if new_ids[-1] - new_ids[0] + 1 != len(new_ids):
        raise CannotCarry("would not have consecutive element numbers")
    rows = old_ids - first
    lists, headed = _stored_lists(place.node, section)
    in_place = np.array_equal(rows, np.arange(section.held))
    lists = lists if in_place else lists.take(rows)
    values = _with_new_ids(lists, headed, elements if section.code == NFACE_n else vertices)
    if not in_place or not np.array_equal(values, lists.values):
        # CGNS 1.1 has a column for each element, and the official library insists on that in such a file.
        stored, nodes = place.at(CONNECTIVITY), NODE_COUNTS[section.code]
        is_table = stored.node.shape == (nodes, section.held)
        _write(changes, stored, values.reshape((nodes, -1), order="F") if is_table else values)
    if not in_place and (offsets := place.child(OFFSETS)):
        _write(changes, offsets, lists.offsets)
    if (new_ids[0], len(new_ids)) != (first, section.held):
        _write(changes, place.at("ElementRange"), new_ids[[0, -1]] + 1)
    if not in_place and any(views.integers(place.node)[1:]):
        # ElementSizeBoundary claims an order.
        _write(changes, place, np.array([views.integers(place.node)[0], 0]))
    _carry_parents(place, section, rows, elements, changes)


def replace_sections(
    zone: Place, old: Sequence[Section], new: Sequence[Node], elements: IdMap | None, changes: Changes
) -> None:
    """Put the `new` sections where the old ones were, with the parents and notes that those had."""
    tables = [_parent_table(zone.at(each.name).node, each) for each in old]
    finished = []
    for node in new:
        namesake = zone.node.child(node.name)
        if namesake and namesake.label != "Elements_t":
            raise CannotCarry(f"already has a node named {node.name} that is no section")
        parents = []
        if elements and not node.child(_PARENTS) and not node.child(_BOTH):
            parents = _inherited_parents(node, old, tables, elements)
        finished.append(_with_further_children(node, parents))
    names = {node.name for node in new}
    # The caller may have moved a note to another section, under any name.
    moved = {child.data for node in new for child in node.labelled("Descriptor_t") if child.data}
    for place in zone.children("Elements_t"):
        for child in place.children() if place.node.name not in names else ():
            if child.node.name not in _OWN_ARRAYS and child.node.data not in moved:
                changes.note(ConcernKind.LOST, child.path, "belongs to a section that does not remain")
    changes.edit(zone.path, partial(_with_sections, sections=finished))


def notes_of(section: Node) -> list[Node]:
    """The children of a section that do not define its elements or their parents."""
    return [child for child in section.children if child.name not in _OWN_ARRAYS]


def with_parents(zone: Place, old: Sequence[Section], new: Sequence[Node], elements: IdMap) -> list[Node]:
    """The `new` sections, each with parent arrays if all its elements had parents in the `old` ones."""
    tables = [_parent_table(zone.at(each.name).node, each) for each in old]
    return [n.replace(children=[*n.children, *_inherited_parents(n, old, tables, elements)]) for n in new]


def _with_further_children(node: Node, children: list[Node]) -> Node:
    return node.replace(children=[*node.children, *(each for each in children if not node.child(each.name))])


def _with_sections(zone: Node, sections: list[Node]) -> Node:
    """The notes are taken only now, since the renumbering may have changed or removed some."""
    notes = {old.name: notes_of(old) for old in zone.labelled("Elements_t")}
    sections = [_with_further_children(node, notes.get(node.name, [])) for node in sections]
    labels = [child.label for child in zone.children]
    position = labels.index("Elements_t") if "Elements_t" in labels else len(labels)
    others = [child for child in zone.children if child.label != "Elements_t"]
    return zone.replace(children=[*others[:position], *sections, *others[position:]])


def _stored_lists(node: Node, section: Section) -> tuple[Ragged, bool]:
    """A row for each element, and whether each row begins with a type or a count."""
    values = arrays.read_integers(arrays.connectivity_of(node))
    if section.code in (NGON_n, NFACE_n):
        division = arrays.divide_lists(node, values, section.held)
        return Ragged(division.starts.astype(np.int64), values), division.headed
    if section.code == MIXED and section.starts is not None:
        return Ragged(section.starts.astype(np.int64), values), True
    return Ragged(np.arange(section.held + 1) * int(NODE_COUNTS[section.code]), values), False


def _with_new_ids(lists: Ragged, headed: bool, ids: IdMap) -> np.ndarray:
    are_ids = np.ones(len(lists.values), bool)
    are_ids[lists.offsets[:-1]] = not headed
    old = lists.values[are_ids]
    new = ids.follow(abs(old) - 1) + 1
    if not new.all():
        raise CannotCarry(f"uses vertex or face {abs(old[new.argmin()])}, which does not remain")
    values = lists.values.astype(np.int64)
    values[are_ids] = new * np.sign(old)
    return values


def _write(changes: Changes, place: Place, values: np.ndarray) -> None:
    data = arrays.integer_array(place.node)
    new = build.integers(values) if data is None else fitted(values, data.dtype)
    same_size = data is not None and data.size == new.size
    changes.set_value(place.path, new.reshape(place.node.shape, order="F") if same_size else new)


def _parent_table(node: Node, section: Section) -> np.ndarray | None:
    """The parents, and beside them the positions if the section has those."""
    parents, positions = (read_parents(node, section.held, name) for name in (_PARENTS, _POSITIONS))
    if parents is None:
        return None
    return (parents if positions is None else np.hstack([parents, positions])).astype(np.int64)


def _with_new_parents(table: np.ndarray, elements: IdMap) -> np.ndarray:
    table, parents = table.copy(), table[:, :2]
    table[:, :2] = np.where(parents > 0, elements.follow((parents - 1).clip(0)) + 1, 0)
    if table.shape[1] == 4:
        table[:, 2:][(table[:, :2] == 0) & (parents > 0)] = 0
    # A face that lost its first parent is a boundary face, whose one parent comes first.
    orphaned = (table[:, 0] == 0) & (parents[:, 0] > 0)
    table[orphaned] = table[orphaned][:, [1, 0, 3, 2][: table.shape[1]]]
    return table


def _carry_parents(
    place: Place, section: Section, rows: np.ndarray, elements: IdMap, changes: Changes
) -> None:
    table = _parent_table(place.node, section)
    columns = {_PARENTS: slice(0, 2), _POSITIONS: slice(2, 4), _BOTH: slice(0, 4)}
    for array in filter(None, map(place.child, columns)):
        with changes.carrying(array.path):
            part = columns[array.node.name]
            if table is None or table.shape[1] < part.stop:
                raise CannotCarry("does not have a row for each element")
            new = _with_new_parents(table[rows], elements)[:, part]
            if not np.array_equal(new, table[:, part]):
                _write(changes, array, new)


def _inherited_parents(
    node: Node, old: Sequence[Section], tables: list[np.ndarray | None], elements: IdMap
) -> list[Node]:
    """Parent arrays for a new section, if all its elements come from elements that had parents."""
    if all(table is None for table in tables):
        return []
    first, last = views.integers(node.child("ElementRange"))
    numbers = elements.old_ids[first - 1 : last] + 1
    gathered, widths = np.zeros((len(numbers), 4), np.int64), np.zeros(len(numbers), int)
    for section, table in zip(old, tables, strict=True):
        if table is not None:
            own = (numbers >= section.first) & (numbers <= section.last)
            gathered[own, : table.shape[1]], widths[own] = table[numbers[own] - section.first], table.shape[1]
    if not len(numbers) or not widths.all():
        return []
    data = arrays.connectivity_of(node)
    table = fitted(_with_new_parents(gathered, elements), data.dtype)
    return [build.array(_PARENTS, table[:, :2]), build.array(_POSITIONS, table[:, 2:])][: widths.min() // 2]
