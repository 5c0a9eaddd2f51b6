"""Compares two trees, and lists what has to change in each HDF5 group to turn the first into the second."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from cgnsview.storage.hdf5.writer import attributes_of
from cgnsview.storage.record import Record
from cgnsview.tree.node import Node
from cgnsview.tree.progress import checkpoint


@dataclass
class GroupChange:
    old: Node
    new: Node
    removed: list[Node] = field(default_factory=list)
    # HDF5 can only append to a group. So these are the new children from the first that is not in its place,
    # each with the old child that it continues, if any.
    appended: list[tuple[Node | None, Node]] = field(default_factory=list)
    below: list["GroupChange"] = field(default_factory=list)

    @property
    def has_new_values(self) -> bool:
        return self.old.data is not self.new.data

    def walk(self) -> Iterator["GroupChange"]:
        yield self
        for change in self.below:
            yield from change.walk()


def changes_between(old: Node, new: Node) -> GroupChange:
    checkpoint()
    change = GroupChange(old, new)
    if old.children is new.children:
        return change
    positions = {child: index for index, child in enumerate(old.children)}
    predecessors = _predecessors(old, new)
    last = -1
    for child, before in zip(new.children, predecessors, strict=True):
        if not change.appended and before and before.name == child.name and positions[before] > last:
            last = positions[before]
        else:
            change.appended.append((before, child))
        if before and before is not child and not child.link:
            change.below.append(changes_between(before, child))
    continued = set(predecessors)
    change.removed = [child for child in old.children if child not in continued]
    return change


def _predecessors(old: Node, new: Node) -> list[Node | None]:
    """For each child of `new`, the child of `old` whose group can be edited to hold it."""
    names = {child.name for child in new.children}
    # A renamed node still has the record from which it was read.
    renamed = {id(child.origin): child for child in old.children if child.origin and child.name not in names}
    found = []
    for child in new.children:
        before = old.child(child.name) or renamed.pop(id(child.origin), None)
        found.append(before if before is child or (before and _can_become(before, child)) else None)
    return found


def _can_become(old: Node, new: Node) -> bool:
    if old.link or new.link:
        return (old.name, old.link, *_link_source(old)) == (new.name, new.link, *_link_source(new))
    if attributes_of(old).flags != attributes_of(new).flags:
        return False
    if not _has_settings(old.origin) and not _has_settings(new.origin):
        return True
    return old.origin is new.origin and old.data is new.data


def _link_source(node: Node) -> tuple:
    """All but the name and the target that decides how a link is written."""
    origin = node.origin
    return (origin.record, origin.beside, origin.found) if node.link and origin else (origin,)


def _has_settings(record: Record | None) -> bool:
    """Whether a save takes more from the record than the node shows."""
    return bool(record and (record.has_extras or record.chunking or record.fill_value is not None))
