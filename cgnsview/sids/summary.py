"""The one-line summary of a node that the tree view shows next to its name."""

from collections.abc import Callable

from cgnsview.sids import views
from cgnsview.sids.schema import spec_of
from cgnsview.sids.spec import ValueKind
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place
from cgnsview.tree.text import counted, printable, sizes

_LONGEST = 80
_MAX_VALUES = 6
# The child labels that a parent's summary counts, with the singular and plural noun.
_COUNTED = {
    "ZoneBC_t": (("BC_t",), "BC", "BCs"),
    "ZoneGridConnectivity_t": (("GridConnectivity1to1_t", "GridConnectivity_t"), "interface", "interfaces"),
    "ParticleSolution_t": (("DataArray_t",), "field", "fields"),
    "FlowSolution_t": (("DataArray_t",), "field", "fields"),
    "DiscreteData_t": (("DataArray_t",), "field", "fields"),
}
_NUMBERED = {
    "BaseIterativeData_t": ("step", "steps"),
    "ConvergenceHistory_t": ("iteration", "iterations"),
    "ParticleZone_t": ("particle", "particles"),
}


def summary(place: Place) -> str:
    """One printable line. It never reads the file, so it has more detail once the children are loaded."""
    node = place.node
    if node.error:
        words = f"Broken link to {node.link}" if node.link else f"Damaged: {node.error}"
    elif node.data is not None and not node.data.in_memory:
        words = _type_and_shape(node)
    else:
        describe = _BY_LABEL.get(node.label)
        words = (describe(node) if describe else "") or _value(place)
    return printable(words if len(words) <= _LONGEST else words[: _LONGEST - 1] + "…")


def _loaded_children(node: Node, *labels: str) -> list[Node]:
    children = node.labelled(*labels) if node.children_loaded else []
    return [child for child in children if child.data is None or child.data.in_memory]


def _text_of(node: Node, label: str) -> str:
    return next((views.text(child) for child in _loaded_children(node, label)), "")


def _type_and_shape(node: Node) -> str:
    return f"{node.data_type} [{sizes(node.shape)}]"


def _value(place: Place) -> str:
    node, spec = place.node, spec_of(place)
    if node.data is None:
        return ""
    if text := views.text(node):
        text = " ".join(text.split(maxsplit=_LONGEST)) if "\n" in text else text
        return f"→ {text}" if spec and spec.kind is ValueKind.REFERENCE else text
    if node.data_type == "C1" and len(node.shape) > 1 and node.data.size <= 4096:
        return ", ".join(views.names(node))
    values = views.numbers(node)
    if values is None or values.size > _MAX_VALUES:
        return _type_and_shape(node)
    style = "{:.6g}" if values.dtype.kind == "f" else "{}"
    return ", ".join(map(style.format, values.ravel(order="F").tolist()))


def _base(node: Node) -> str:
    values = views.integers(node)
    if len(values) != 2:
        return ""
    return f"{values[0]}-D" if values[0] == values[1] else f"{values[0]}-D in {values[1]}-D"


def _zone(node: Node) -> str:
    values = views.integers(node)
    if len(values) == 3:
        return f"{counted(values[1], 'cell', 'cells')}, {counted(values[0], 'vertex', 'vertices')}"
    return sizes(values[: len(values) // 3]) if len(values) in (6, 9) else ""


def _section(node: Node) -> str:
    name = views.element_type_name(node)
    ends = next(map(views.integers, _loaded_children(node, "IndexRange_t")), [])
    return f"{name} × {ends[1] - ends[0] + 1:,}" if name and len(ends) == 2 else name or ""


def _range(node: Node) -> str:
    values = views.integers(node)
    if len(values) == 2:
        return f"{values[0]:,} – {values[1]:,}"
    if len(values) not in (4, 6) or node.shape[-1] != 2:
        return ""
    half = len(values) // 2
    return f"{tuple(values[:half])} – {tuple(values[half:])}"


def _list(node: Node) -> str:
    shape = node.shape
    listed = node.data_type[0] == "I" and len(shape) in (1, 2)
    return counted(shape[-1], "index", "indices") if listed else ""


def _bc(node: Node) -> str:
    bc_type = views.text(node)
    family = next(map(views.named_family, _loaded_children(node, "FamilyName_t")), "")
    return f"→ {family}" if family and bc_type == "FamilySpecified" else bc_type


def _interface(node: Node) -> str:
    donor, kind = views.text(node), _text_of(node, "GridConnectivityType_t")
    return f"→ {donor} ({kind})" if donor and kind else ""


def _child_counts(node: Node) -> str:
    if not node.children_loaded:
        return ""
    labels, one, several = _COUNTED[node.label]
    count, location = len(node.labelled(*labels)), _text_of(node, "GridLocation_t")
    parts = [counted(count, one, several) + (f" at {location}" if location else "")]
    if holes := len(node.labelled("OversetHoles_t")):
        parts.append(counted(holes, "hole", "holes"))
    return ", ".join(parts)


def _number(node: Node) -> str:
    values = views.integers(node)
    return counted(values[0], *_NUMBERED[node.label]) if len(values) == 1 else ""


def _family_name(node: Node) -> str:
    name = views.named_family(node)
    return name and f"→ {name}"


_BY_LABEL: dict[str, Callable[[Node], str]] = {
    "CGNSBase_t": _base,
    "Zone_t": _zone,
    "Elements_t": _section,
    "IndexRange_t": _range,
    "IndexArray_t": _list,
    "BC_t": _bc,
    "GridConnectivity_t": _interface,
    "Family_t": lambda node: _text_of(node, "FamilyBC_t"),
    "FamilyName_t": _family_name,
    **dict.fromkeys(_COUNTED, _child_counts),
    **dict.fromkeys(_NUMBERED, _number),
}
