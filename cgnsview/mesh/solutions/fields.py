"""Lists the solution fields of a file. A field is the arrays of one name and kind in all zones and steps.

These functions take a tree from `at_step`, in which particle zones appear as zones.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from cgnsview.mesh.regions.locate import extent_owner
from cgnsview.mesh.regions.point_sets import point_set_nodes
from cgnsview.mesh.solutions.steps import own_step, pointer_tables, steps_at, steps_by_child
from cgnsview.mesh.zones.loading import MeshError, zones
from cgnsview.sids import views
from cgnsview.tree.errors import CgnsError
from cgnsview.tree.memo import memo
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place, is_within, name_of
from cgnsview.tree.progress import checkpoint

# If a field name occurs under several labels, the first label in this list is preferred.
_LABELS = (
    "FlowSolution_t",
    "DiscreteData_t",
    "ZoneSubRegion_t",
    "ParticleSolution_t",
    "ArbitraryGridMotion_t",
    "BCData_t",
)
# A stem that itself ends in an axis, as ReynoldsStressX does, belongs to a tensor.
_COMPONENT = re.compile(r"(.*[^_ .])(?<![^A-Z][XYZ])([_ .]?[XYZ]|[_ .][xyz])", re.DOTALL)
_INITIALS = {"V": "Vertex", "C": "CellCenter"}
_MAX_LISTED = 40


@dataclass(frozen=True)
class FieldContainer:
    """A node that contains fields. `path` is relative to the zone. `partial` is set if it has a point set."""

    path: str
    label: str
    location: str
    partial: bool
    # The array names of each field: one for a scalar, or the x, y and optional z component of a vector.
    fields: Mapping[str, tuple[str, ...]]
    # For the data of a family, the path of the BC that the data applies to. `path` is then absolute.
    bc: str = ""

    def whole_path(self, zone: Place) -> str:
        return self.path if self.bc else f"{zone.path}/{self.path}"

    @property
    def kind(self) -> str:
        """Values of different kinds are never drawn together, even if they have the same name."""
        return name_of(self.path) if self.label == "BCData_t" else self.label


@dataclass(frozen=True)
class Field:
    """A field, as chosen for display.

    `container` is the path of the preferred node, relative to a zone. `excluded` are the paths of nodes that
    have a different field of the same name, and must not be used in its place.
    """

    name: str
    kind: str
    location: str
    holder: str
    vector: bool = False
    timed: bool = False
    excluded: frozenset[str] = frozenset()

    @property
    def group(self) -> str:
        """The heading under which the field is listed."""
        if not self.kind.endswith("_t"):
            return self.kind
        source = self.kind.removesuffix("_t") if self.timed or self.kind == "ZoneSubRegion_t" else self.holder
        return source if self.kind == "ParticleSolution_t" else f"{source}, {self.location}"


def containers_of(zone: Place) -> list[FieldContainer]:
    """The nodes that contain fields for a zone, including the BC data of its families."""
    own = memo(
        zone.node,
        "field containers",
        (),
        lambda: [_read_container(zone, place) for place in _container_places(zone)],
    )
    return [*own, *_from_families(zone)] if _families_have_data(zone.root.node) else own


def fields_of(root: Node) -> list[Field]:
    """Each field once, however many zones and steps have it, solutions first."""
    found: dict[tuple, tuple[int, Field]] = {}
    for zone in zones(root):
        checkpoint()
        timed, seen = steps_by_child(zone), Counter[tuple]()
        for holder in containers_of(zone):
            in_time = _top_name(holder) in timed
            for name in holder.fields:
                key: tuple = (name, holder.kind, holder.location, in_time)
                if not (in_time or holder.partial):
                    # A zone's second solution of one kind is another field.
                    seen[key] += 1
                    key = (*key, seen[key])
                if key not in found:
                    found[key] = 2 * _LABELS.index(holder.label) + (not in_time), _field(zone, holder, name)
    return [field for _, field in sorted(found.values(), key=lambda pair: pair[0])]


def field_at(place: Place) -> Field | None:
    """The field that an array is part of. It need not be readable."""
    zone, parent = place.enclosing("Zone_t"), place.parent
    is_array = place.node.label == "DataArray_t" or (place.node.link and place.node.error)
    if parent is None or not is_array or parent.node.label not in _LABELS:
        return None
    if zone is None:
        zone = next((own for own in zones(place.root.node) if _container_at(own, parent.path)), None)
    holder = _container_at(zone, parent.path) if zone else None
    return _field(zone, holder, place.node.name) if zone and holder else None


def field_named(root: Node, text: str, near: str = "/") -> tuple[Field, list[int]]:
    """Find a field by its name or by the end of an array's path, with the steps that the path implies.

    A field below the path `near` is preferred. If there is no match, raises `CgnsError` with a list of the
    fields.
    """
    where, _, name = text.rpartition("/")
    for zone in zones(root) if where or near.count("/") > 2 else ():
        for holder in containers_of(zone):
            path = holder.whole_path(zone)
            if name in holder.fields and (
                path.endswith("/" + where.strip("/")) if where else is_within(path, near)
            ):
                return _field(zone, holder, name), steps_at(zone.at(holder.path))
    fields = fields_of(root)
    for field in fields:
        if field.name == text:
            return field, []
    names = list(dict.fromkeys(field.name for field in fields))
    more = f" and {len(names) - _MAX_LISTED:,} more" if len(names) > _MAX_LISTED else ""
    known = f"the fields are {', '.join(names[:_MAX_LISTED])}{more}" if names else "the file has no fields"
    raise CgnsError(f"there is no field '{text}'; {known}")


def sources_of(zone: Place, field: Field, step: int | None) -> list[tuple[FieldContainer, list[Place]]]:
    """The nodes and arrays in which a zone has the field at a step, with the best match first.

    At most one of them covers the whole zone. Without a step, a time-dependent field is taken from its own
    `container`.
    """
    timed = steps_by_child(zone)
    if step is None:
        step = next(iter(timed.get(field.holder.partition("/")[0], ())), 0)
    step = own_step(zone, step)
    candidates = [
        holder
        for holder in containers_of(zone)
        if holder.kind == field.kind and holder.path not in field.excluded and _has_field(zone, holder, field)
    ]
    at_this_step = [holder for holder in candidates if step in timed.get(_top_name(holder), (step,))]
    if field.timed and any(_top_name(holder) in timed for holder in candidates):
        # A solution that belongs to no step, such as the initial one, must not replace a missing step.
        at_this_step = [holder for holder in at_this_step if holder.partial or _top_name(holder) in timed]
        if not at_this_step:
            _require_pointers(zone, step)
    at_this_step.sort(key=lambda holder: (holder.location != field.location, holder.path != field.holder))
    if at_this_step and not at_this_step[0].partial:
        del at_this_step[1:]
    elif at_this_step and field.kind.endswith("_t"):
        at_this_step[1:] = [holder for holder in at_this_step[1:] if holder.partial]
    names = (holder.fields.get(field.name, (field.name,)) for holder in at_this_step)
    return [
        (own, [zone.at(f"{own.path}/{name}") for name in parts])
        for own, parts in zip(at_this_step, names, strict=True)
    ]


def location_in(place: Place) -> str:
    """The GridLocation that a node states or defaults to. Some scripts store only its first letter."""
    stated = views.grid_location(place)
    return _INITIALS.get(stated, stated)


def _has_field(zone: Place, holder: FieldContainer, field: Field) -> bool:
    """Whether the node has the field.

    An array without numbers counts, so that reading it reports the error.
    """
    return field.name in holder.fields or (
        not field.vector and bool(zone.find(f"{holder.path}/{field.name}"))
    )


def _require_pointers(zone: Place, step: int) -> None:
    for table, names in pointer_tables(zone.node).items():
        name = names[step] if step < len(names) and "Solution" in table else ""
        if name not in ("", "Null") and zone.node.child(name) is None:
            raise CgnsError(f"{table} names '{name}' for step {step + 1:,}, which is not in the zone")


def _top_name(holder: FieldContainer) -> str:
    """The name of the zone's child that is, or contains, this node."""
    return holder.path.partition("/")[0]


def _field(zone: Place, holder: FieldContainer, name: str) -> Field:
    timed = steps_by_child(zone)
    in_time = _top_name(holder) in timed
    excluded = frozenset(
        other.path
        for other in containers_of(zone)
        if other is not holder and name in other.fields and not (holder.partial and other.partial)
        if not (in_time and _top_name(other) in timed and other.location == holder.location)
    )
    vector = len(holder.fields.get(name, ())) > 1
    return Field(name, holder.kind, holder.location, holder.path, vector, in_time, excluded)


def _container_places(zone: Place) -> Iterator[Place]:
    for place in zone.children(*_LABELS[:-1]):
        # Cassiopee keeps interpolation data in subregions whose value names another zone.
        if place.node.label != "ZoneSubRegion_t" or place.node.data_type != "C1":
            yield place
    for group in zone.children("ZoneBC_t"):
        for bc in group.node.labelled("BC_t"):
            for data_set in bc.labelled("BCDataSet_t"):
                yield from Place(data_set, Place(bc, group)).children("BCData_t")


def _container_at(zone: Place, path: str) -> FieldContainer | None:
    return next((holder for holder in containers_of(zone) if holder.whole_path(zone) == path), None)


def _families_have_data(root: Node) -> bool:
    def search() -> bool:
        families = [own for base in root.labelled("CGNSBase_t") for own in base.labelled("Family_t")]
        return any(place.node.label == "BCData_t" for own in families for place in Place(own).walk())

    return memo(root, "family data", (), search)


def _from_families(zone: Place) -> Iterator[FieldContainer]:
    for bc in (bc for group in zone.children("ZoneBC_t") for bc in group.children("BC_t")):
        family = views.find_family(bc, views.family_of(bc) or "")
        for condition in family.children("FamilyBC_t") if family else ():
            for data_set in condition.children("FamilyBCDataSet_t"):
                for data in data_set.children("BCData_t"):
                    yield replace(
                        _read_container(zone, data), path=data.path, location=location_in(bc), bc=bc.path
                    )


def _read_container(zone: Place, place: Place) -> FieldContainer:
    label = place.node.label
    owner = place.parent if label == "BCData_t" and place.parent else place
    if label == "ZoneSubRegion_t" and views.first(place.node, "GridLocation_t") is None:
        try:
            owner = extent_owner(place)
        except MeshError:
            owner = place  # The error is reported when the values are read.
    partial = label in ("BCData_t", "ZoneSubRegion_t") or bool(point_set_nodes(place.node))
    arrays = place.node.labelled("DataArray_t")
    names = [node.name for node in arrays if node.data is not None and node.data_type != "C1"]
    vectors, fields = _vectors([node.name for node in place.node.children]), {}
    for name in names:
        if name in vectors:
            fields[vectors[name][0]] = vectors[name][1]
        fields[name] = (name,)
    return FieldContainer(place.path[len(zone.path) + 1 :], label, location_in(owner), partial, fields)


def _vectors(names: list[str]) -> dict[str, tuple[str, tuple[str, ...]]]:
    """The name and the components of each vector, by its x component."""
    known, found = set(names), {}
    for match in filter(None, map(_COMPONENT.fullmatch, names)):
        name = match[0]
        others = [name[:-1] + letter for letter in {"X": "YZ", "x": "yz"}.get(name[-1], "")]
        if others and others[0] in known:
            title = f"{match[1]} vector" if match[1] in known else match[1]
            found[name] = title, (name, *(other for other in others if other in known))
    return found
