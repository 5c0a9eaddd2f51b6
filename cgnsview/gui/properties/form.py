"""Builds the description of the form for a selection, and applies its changes. It runs on a worker."""

import itertools
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from cgnsview.gui.editors import raw
from cgnsview.gui.editors.editor import Change, Editor, is_placeholder
from cgnsview.gui.editors.registry import EDITORS
from cgnsview.gui.properties.child_fields import ChildField, child_fields_of
from cgnsview.gui.properties.titles import title_of
from cgnsview.sids.schema import spec_of
from cgnsview.sids.spec import NodeSpec
from cgnsview.storage.paths import as_saved
from cgnsview.tree import edits
from cgnsview.tree.errors import ReadError
from cgnsview.tree.follow import follow
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place
from cgnsview.tree.progress import steps
from cgnsview.tree.text import camel_case_to_words

_MAX_CHILD_FIELDS = 16
_RAW: dict[str, type[Editor]] = {
    "Label": raw.LabelEditor,
    "Data type": raw.DataTypeEditor,
    "Shape": raw.ShapeEditor,
}
_TITLES = {
    "GridLocation": "Location",
    "GridConnectivityType": "Type",
    "ZoneType": "Type",
    "BaseIterativeData": "Steps",
    "SimulationType": "Simulation",
    "FamilyName": "Family",
    "FamilyBC": "BC type",
    "BCRegionName": "Same as BC",
    "GridConnectivityRegionName": "Same as interface",
    "PointRange": "Range",
    "PointRangeDonor": "Donor range",
    "PointListDonor": "Donor points",
    "CellListDonor": "Donor cells",
    "InterpolantsDonor": "Interpolants",
    "DimensionalUnits": "Units",
    "DimensionalExponents": "Exponents",
    "RotationCenter": "Rotation centre",
    "AverageInterfaceType": "Averaging",
    "ElementConnectivity": "Connectivity",
    "ElementStartOffset": "Offsets",
}
_VALUE_TITLES = {
    "BC_t": "Type",
    "BCDataSet_t": "Type",
    "CGNSBase_t": "Dimensions",
    "Zone_t": "Sizes",
    "Elements_t": "Elements",
    "GridConnectivity1to1_t": "Donor",
    "GridConnectivity_t": "Donor",
    "GridCoordinates_t": "Bounding box",
    "Descriptor_t": "Text",
}


@dataclass(frozen=True)
class FormField:
    """One row of the form. `places` has one entry for each selected node."""

    key: str
    title: str
    editor: type[Editor]
    state: Any
    places: tuple[Place, ...]
    absent: bool = False
    removable: bool = False
    # The link that the node is reached through. A linked value is read-only.
    link: Place | None = None


@dataclass(frozen=True)
class Form:
    root: Node
    paths: tuple[str, ...]
    heading: str
    explanation: str
    fields: list[FormField] = field(default_factory=list)
    # The outermost link at or above the node.
    link: Place | None = None
    errors: list[str] = field(default_factory=list)
    left_out: int = 0
    label: str = ""


def read_form(root: Node, paths: Sequence[str], is_raw: bool, file: Path | None) -> Form:
    places = [place for place in map(Place(root).find, paths) if place]
    if len(places) == 1:
        return _single_node_form(places[0], is_raw, file)
    kinds = ", ".join(
        f"{count:,} {label}" for label, count in Counter(p.node.label for p in places).most_common(3)
    )
    fields = _shared_fields(places) if places else []
    advice = "A change applies to all of these nodes." if fields else "These nodes have no field in common."
    return Form(root, tuple(paths), f"{len(places):,} nodes", f"{kinds}. {advice}", fields)


def apply_change(root: Node, places: Sequence[Place], change: Change) -> Node:
    """Apply `change` to each of `places`. They come from an earlier tree, and may be placeholders."""
    for place in steps(places):
        real = _place_in_tree(root, place)
        edited = change(real)
        # Removing a node that the file did not have is not an edit.
        if not (
            is_placeholder(place) and real.root.node is not root and Place(edited).find(real.path) is None
        ):
            root = edited
    return root


def _place_in_tree(root: Node, place: Place) -> Place:
    """The place in `root` that corresponds to `place`. A placeholder is first inserted into the tree."""
    if place.parent is None or not is_placeholder(place):
        return Place(root).at(follow(place.root.node, root, place.path) or place.path)
    parent, name = _place_in_tree(root, place.parent), place.node.name
    if existing := parent.child(name):
        return existing
    return Place(edits.insert(parent.root.node, parent.path, place.node)).at(parent.path).at(name)


def _single_node_form(place: Place, is_raw: bool, file: Path | None) -> Form:
    node, spec = place.node, spec_of(place)
    children = [] if is_raw else list(child_fields_of(place))
    errors = [node.error] if node.error else []
    fields = _own_fields(place, is_raw, file)
    for child in [ChildField("", place), *children[:_MAX_CHILD_FIELDS]]:
        cause = child.place.node.error if child.key else None
        try:
            fields.append(_child_field(child, None if is_raw else spec_of(child.place)))
        except ReadError as error:
            cause = error.cause
        if cause:
            errors.append(f"{child.place.node.name}: {cause}")
    unknown = "" if node.error else "The standard does not define this label."
    return Form(
        place.root.node,
        (place.path,),
        heading=title_of(place),
        explanation=spec.explanation if spec else unknown,
        fields=[each for each in fields if each],
        link=_link_of(place),
        errors=errors,
        left_out=max(0, len(children) - _MAX_CHILD_FIELDS),
        label=node.label,
    )


def _own_fields(place: Place, is_raw: bool, file: Path | None) -> list[FormField | None]:
    node = place.node
    fields = [_field("Name", "Name", place, [raw.RawNameEditor if is_raw else raw.NameEditor], None)]
    if node.link:
        target = raw.LinkState(as_saved(node, file), file)
        fields.append(FormField("Link", "Link", raw.LinkEditor, target, (place,)))
    # The name and the target of a link belong to the file that holds the link.
    fields = [each and replace(each, link=place.parent and _link_of(place.parent)) for each in fields]
    if (is_raw or spec_of(place) is None) and not (node.link and node.error):
        fields += [_field(title, title, place, [editor], None) for title, editor in _RAW.items()]
    return fields


def _title(child: ChildField, spec: NodeSpec | None) -> str:
    node = child.place.node
    if child.key:
        return node.name if " " in child.key else _TITLES.get(child.key, camel_case_to_words(child.key))
    if spec and len(spec.fields) == 1:
        return camel_case_to_words(spec.fields[0])
    plain = "Names" if node.data_type == "C1" and len(node.shape) > 1 else "Value"
    return (_VALUE_TITLES.get(node.label) or _TITLES.get(node.name, plain)) if spec else plain


def _child_field(child: ChildField, spec: NodeSpec | None) -> FormField | None:
    node, title = child.place.node, _title(child, spec)
    # On the form of a Periodic node, the check box would remove the selected node itself.
    if node.data is None and (node.error or (node.label == "Periodic_t" and not child.key)):
        return None
    found = _field(f"/{child.key}", title, child.place, [child.editor] if child.editor else EDITORS, spec)
    return found and replace(found, removable=child.optional and not found.absent and not found.link)


def _field(
    key: str, title: str, place: Place, editors: Sequence[type[Editor]], spec: NodeSpec | None
) -> FormField | None:
    for editor in editors:
        state = editor.read(place, spec)
        if state is not None:
            return FormField(key, title, editor, state, (place,), is_placeholder(place), link=_link_of(place))
    return None


def _shared_fields(places: list[Place]) -> list[FormField]:
    each = [
        {child.key: child for child in (ChildField("", place), *child_fields_of(place))}
        for place in steps(places)
    ]
    fields = []
    for key, child in itertools.islice(each[0].items(), _MAX_CHILD_FIELDS):
        spec, matching = spec_of(child.place), [children[key].place for children in each if key in children]
        if (
            len(matching) < len(places)
            or spec is None
            or not all(_same_choices(spec, spec_of(p)) for p in matching)
        ):
            continue
        first = _child_field(child, spec)
        state = first.editor.merged_state(first.state, matching) if first else None
        if first and state is not None:
            absent = all(map(is_placeholder, matching))
            removable = child.optional and not absent
            fields.append(
                FormField(first.key, first.title, first.editor, state, tuple(matching), absent, removable)
            )
    return fields


def _same_choices(spec: NodeSpec, other: NodeSpec | None) -> bool:
    return other is not None and (spec.enumeration, spec.refers_to) == (other.enumeration, other.refers_to)


def _link_of(place: Place) -> Place | None:
    return next((above for above in reversed(list(place.lineage())) if above.node.link), None)
