"""Turns the issues found while reading a zone's sections into violations."""

from collections.abc import Iterator
from typing import Any

from cgnsview.checks.rule import Violation, geometry
from cgnsview.checks.wording import sentence
from cgnsview.mesh.faults import Cause, Fault
from cgnsview.mesh.sections import Section
from cgnsview.mesh.zone import UnstructuredZone, load_zone
from cgnsview.sids import views
from cgnsview.tree.place import Place


def unstructured(place: Place) -> UnstructuredZone | None:
    """The zone at `place`, if it has sections to check."""
    zone = load_zone(place) if views.first(place.node, "Elements_t") else None
    return zone if isinstance(zone, UnstructuredZone) else None


def section_inputs(place: Place) -> list[object]:
    """For `reads`. It costs next to nothing in a zone without sections."""
    return geometry(place) if views.first(place.node, "Elements_t") else []


def issues_of(place: Place, *causes: Cause) -> Iterator[tuple[Section, Fault]]:
    for section in zone.sections if (zone := unstructured(place)) else ():
        yield from ((section, fault) for fault in section.faults if fault.cause in causes)


def violation_of(zone: Place, section: Section, fault: Fault, advice: str, **more: Any) -> Violation:
    message = "; ".join(filter(None, [sentence(fault.message), advice]))
    path = "/".join(filter(None, [zone.path, section.name, fault.child]))
    elements = () if fault.numbers is None else fault.numbers
    return Violation(message, path, elements=elements, entry=fault.entry, **more)
