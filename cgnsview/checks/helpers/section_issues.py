"""Turns the issues found while reading a zone's sections into violations."""

from collections.abc import Iterator
from typing import Any

from cgnsview.checks.rule import Violation, geometry
from cgnsview.checks.wording import sentence
from cgnsview.mesh.core.errors import ReadIssue, ReadIssueKind
from cgnsview.mesh.zones.loading import UnstructuredZone, load_zone
from cgnsview.mesh.zones.sections import Section
from cgnsview.sids import views
from cgnsview.tree.place import Place


def unstructured(place: Place) -> UnstructuredZone | None:
    """The zone at `place`, if it has sections to check."""
    zone = load_zone(place) if views.first(place.node, "Elements_t") else None
    return zone if isinstance(zone, UnstructuredZone) else None


def section_inputs(place: Place) -> list[object]:
    """For `reads`. It costs next to nothing in a zone without sections."""
    return geometry(place) if views.first(place.node, "Elements_t") else []


def issues_of(place: Place, *causes: ReadIssueKind) -> Iterator[tuple[Section, ReadIssue]]:
    for section in zone.sections if (zone := unstructured(place)) else ():
        yield from ((section, issue) for issue in section.issues if issue.cause in causes)


def violation_of(zone: Place, section: Section, issue: ReadIssue, advice: str, **more: Any) -> Violation:
    message = "; ".join(filter(None, [sentence(issue.message), advice]))
    path = "/".join(filter(None, [zone.path, section.name, issue.child]))
    elements = () if issue.numbers is None else issue.numbers
    return Violation(message, path, elements=elements, entry=issue.entry, **more)
