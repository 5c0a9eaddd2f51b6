"""Runs a function on each base or zone, so that one which cannot be read does not hide the others."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace

from cgnsview.checks.report import SkippedCheck
from cgnsview.checks.rule import Violation
from cgnsview.mesh.zones.loading import zones
from cgnsview.readers.profile import Detection, Subject
from cgnsview.sids import views
from cgnsview.tree.errors import CgnsError
from cgnsview.tree.place import Place
from cgnsview.tree.progress import checkpoint

PlaceDetection = Callable[[Place], Iterable[Violation]]
_MOST_NAMED = 3


def each_base(detect: PlaceDetection) -> Detection:
    return lambda subject: _at_each(subject.root.children("CGNSBase_t"), detect)


def each_zone(detect: PlaceDetection) -> Detection:
    return lambda subject: _at_each(zones(subject.root.node), detect)


def each_block(detect: PlaceDetection) -> Detection:
    return lambda subject: _at_each(_zones_of_type(subject, "Structured"), detect)


def each_unstructured_zone(detect: PlaceDetection) -> Detection:
    return lambda subject: _at_each(_zones_of_type(subject, "Unstructured"), detect)


def some_of(names: Sequence[str]) -> str:
    """For instance "A, B, C and 2 more"."""
    if len(names) > _MOST_NAMED + 1:
        return f"{', '.join(names[:_MOST_NAMED])} and {len(names) - _MOST_NAMED:,} more"
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def _zones_of_type(subject: Subject, zone_type: str) -> list[Place]:
    return [zone for zone in zones(subject.root.node) if views.zone_type(zone) == zone_type]


def _at_each(places: list[Place], detect: PlaceDetection) -> Iterator[Violation | SkippedCheck]:
    for place in places:
        checkpoint()
        try:
            for violation in detect(place):
                yield violation if violation.path else replace(violation, path=place.path)
        except CgnsError:
            yield SkippedCheck("", place.path)
