"""The operation that adds the zones of other files to a file."""

from collections.abc import Mapping, Sequence

from cgnsview.document import Document
from cgnsview.mesh.edits.layout_conversion import convert_layout
from cgnsview.mesh.regions.locate import find_donor
from cgnsview.mesh.zones.loading import zones
from cgnsview.operations.core import OperationGroup, OperationResult, Parameter, ParameterKind, operation
from cgnsview.operations.zones.nodes import UniqueNames, fingerprint, some, with_nodes
from cgnsview.operations.zones.preparation import inlined, with_current_version
from cgnsview.sids import build, references, views
from cgnsview.tree import edits
from cgnsview.tree.errors import CgnsError, EditError
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place, name_of, split
from cgnsview.tree.progress import steps
from cgnsview.tree.text import counted

_ZONES = ("Zone_t", "ParticleZone_t")
# A base may have any number of these.
_REPEATABLE = (*_ZONES, "Family_t", "Descriptor_t", "UserDefinedData_t", "IntegralData_t")
# A zone can state these itself, in place of its base.
_ZONE_SETTINGS = (
    "DimensionalUnits_t",
    "DataClass_t",
    "ReferenceState_t",
    "FlowEquationSet_t",
    "RotatingCoordinates_t",
)


@operation(
    "Combine Files",
    OperationGroup.ZONES,
    Parameter("files", ParameterKind.FILES, "the files whose zones are added"),
    Parameter("separate_bases", ParameterKind.SWITCH, "keep the bases of each file as bases of their own"),
)
def combine_files(root: Node, files: Sequence[str], separate_bases: bool = False) -> OperationResult:
    """Add the zones and families of other CGNS files to this one.

    They go into a base of the same dimensions, if there is one. A name that is taken gets a number, and all
    references follow. Equal families become one. No interface is made between the files.
    """
    result = OperationResult(root)
    for file in steps(files):
        with Document._from_file(file) as document:
            try:
                other = inlined(Place(document.root), [])
                if not other.labelled("CGNSBase_t"):
                    raise EditError("the file has no base")
                other = with_current_version(other).root
            except CgnsError as error:
                raise EditError(error.cause, path=error.path, file=error.file or file) from error
            step = _with_version_for(result.root, other)
            if (version := views.library_version(step.root)) and _has_offsets(version) != _has_offsets(
                views.library_version(other) or version
            ):
                other = convert_layout(other, 4 if _has_offsets(version) else 3)
            result = result.then(step).then(_combined(step.root, other, file, separate_bases))
    return result


def _has_offsets(version: float) -> bool:
    """Whether the official library expects ElementStartOffset in a file of this version."""
    return version >= 4 or version == 3.4


def _with_version_for(root: Node, other: Node) -> OperationResult:
    """`root` in the newer of the two versions, since the version tells readers the layout of all sections."""
    result = with_current_version(root)
    own, theirs = views.library_version(result.root), views.library_version(other)
    if own is None or theirs is None or theirs <= own:
        return result
    root = result.root
    if _has_offsets(own) != _has_offsets(theirs):
        root = convert_layout(root, 4 if _has_offsets(theirs) else 3)
    root = edits.put(root, "/", build.library_version(theirs))
    return result.then(OperationResult(root, [f"Raised the file's version from {own:g} to {theirs:g}"]))


def _combined(root: Node, other: Node, file: str, separate_bases: bool) -> OperationResult:
    warnings: list[str] = []
    tops = [child for child in other.children if child.label != "CGNSLibraryVersion_t"]
    top_names = UniqueNames((child.name for child in root.children), (child.name for child in tops))
    hosts: dict[str, Node] = {}
    for base in other.labelled("CGNSBase_t") if not separate_bases else ():
        if host := _host_for(base, root, len(other.labelled("CGNSBase_t")) == 1, file, warnings):
            hosts[base.name] = host
    new_names = {top.name: top_names.take(top.name) for top in tops if top.name not in hosts}
    moves = {f"/{old}": f"/{new}" for old, new in new_names.items()}
    for name, host in hosts.items():
        moves |= _moves_into(host, Place(other).at(name))
    count, other = len(zones(other)), _with_new_references(other, moves)
    added, changed = [], {}
    for top in other.children:
        if top.name in hosts:
            host = hosts[top.name]
            edits.refuse_if_linked(Place(root).at(host.name), f"/{host.name}")
            changed[f"/{host.name}"] = _joined_base(host, top, moves, file, warnings)
        elif top.name in new_names:
            added.append(top.replace(name=new_names[top.name]))
    root = with_nodes(root, changed)
    changes = [f"Added {counted(count, 'zone')} from {file}"]
    if renamed := [f"{old} is {new}" for old, new in moves.items() if name_of(old) != name_of(new)]:
        changes.append(f"Renamed what had a name that was taken: {some(renamed)}")
    return OperationResult(root.replace(children=[*root.children, *added]), changes, (), warnings)


def _host_for(base: Node, root: Node, is_only_base: bool, file: str, warnings: list[str]) -> Node | None:
    """The base of `root` that takes the contents of `base`: its namesake, or any if the file has one base."""
    alike = [each for each in root.labelled("CGNSBase_t") if views.integers(each) == views.integers(base)]
    host = next((each for each in alike if each.name == base.name), None)
    host = host or (alike[0] if alike and is_only_base else None)
    if host is None:
        return None
    own, theirs = (
        {
            fingerprint(child): child
            for child in each.children
            if child.label not in (*_REPEATABLE, *_ZONE_SETTINGS)
        }
        for each in (host, base)
    )
    differing = [node.name for key, node in (own | theirs).items() if (key in own) != (key in theirs)]
    differing += [
        node.name for node in theirs.values() if node.child("ZonePointers") or node.child("FamilyPointers")
    ]
    if differing and host.children:
        warnings.append(f"/{base.name} of {file} stays a base of its own, since it differs in {differing[0]}")
        return None
    return host


def _moves_into(host: Node, base: Place) -> dict[str, str]:
    """The new path of each child of `base`. One that the host has already, such as a family, is not added."""
    names = UniqueNames((child.name for child in host.children), (child.name for child in base.node.children))
    moves = {}
    for child in base.children():
        node, twin = child.node, host.child(child.node.name)
        is_shared = twin is not None and node.label not in _ZONES and fingerprint(twin) == fingerprint(node)
        is_kept = is_shared or node.label in _ZONE_SETTINGS
        moves[child.path] = f"/{host.name}/{node.name if is_kept else names.take(node.name)}"
    return moves


def _with_new_references(root: Node, moves: Mapping[str, str]) -> Node:
    """`root` with its donors and families named as they will be after the `moves`."""

    def moved(path: str) -> list[str]:
        names = split(path)
        for depth in (2, 1):
            if new := moves.get("/" + "/".join(names[:depth])):
                return [*split(new), *names[depth:]]
        return names

    changes = {}
    for place in Place(root).walk():
        node = place.node
        if node.label in views.INTERFACE_LABELS:
            name, target = views.text(node), find_donor(place)
        elif node.label in ("FamilyName_t", "AdditionalFamilyName_t"):
            name = views.named_family(node)
            target = views.find_family(place, name) if name else None
        else:
            continue
        if target is None:
            continue
        new = moved(target.path)
        is_elsewhere = new[0] != moved(place.path)[0]
        kept = new if is_elsewhere else new[-len(split(name)) :]
        if (reference := ("/" if name.startswith("/") else "") + "/".join(kept)) != name:
            changes[place.path] = {"value": reference}
    return references.changed(root, changes)


def _joined_base(host: Node, base: Node, moves: Mapping[str, str], file: str, warnings: list[str]) -> Node:
    settings = []
    for label in _ZONE_SETTINGS:
        own, theirs = views.first(host, label), views.first(base, label)
        if theirs and (own is None or fingerprint(own) != fingerprint(theirs)):
            settings.append(theirs)
            warnings.append(f"The {theirs.name} of {file} differs, so each of its zones now states it")
        elif own and not theirs:
            warnings.append(f"{file} has no {own.name}, so its zones now have that of /{host.name}")
    added = []
    for child in base.children:
        name = name_of(moves[f"/{base.name}/{child.name}"])
        if child.label in _ZONES:
            allowed = (
                settings
                if child.label == "Zone_t"
                else [s for s in settings if s.label in _ZONE_SETTINGS[:3]]
            )
            missing = [each for each in allowed if not views.first(child, each.label)]
            child = child.replace(children=[*child.children, *missing]) if missing else child
        if child.label not in _ZONE_SETTINGS and not host.child(name):
            added.append(child.replace(name=name))
    return host.replace(children=[*host.children, *added])
