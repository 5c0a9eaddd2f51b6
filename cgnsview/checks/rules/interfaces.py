"""Rules on the donor name, indices and Transform of an interface. Only its first index issue is reported."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from cgnsview.checks.helpers.schema import fix_at, leads_to_unidentified, some_of, suggestion
from cgnsview.checks.interface_fixes import INTERFACES_OF_ZONE, interpolation_findings
from cgnsview.checks.interface_fixes.descriptions import correction_fix, with_advice
from cgnsview.checks.interface_fixes.edits import write_range, write_values
from cgnsview.checks.interface_fixes.overset import donor_fix
from cgnsview.checks.interface_fixes.safety import BASE_IN_NAME, assumed_donor
from cgnsview.checks.rule import Scope, Severity, Violation, WriterPattern, ZonePart, rule
from cgnsview.mesh.core.index_range import IndexRange
from cgnsview.mesh.interfaces import transforms
from cgnsview.mesh.interfaces.correction import is_collapsed
from cgnsview.mesh.interfaces.gaps import GapLevel, gap_of
from cgnsview.mesh.interfaces.graph import Interface, interfaces_in
from cgnsview.mesh.interfaces.index_checks import IndexIssue, IndexIssueKind, index_issue_of
from cgnsview.mesh.interfaces.patches import range_patch
from cgnsview.mesh.interfaces.transforms import written
from cgnsview.mesh.regions.locate import zones_named
from cgnsview.sids import build, views
from cgnsview.sids.enumerations import plain
from cgnsview.tree import edits
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place
from cgnsview.tree.place import join as below

_FROM_GEOMETRY = (
    "Set the value for which the interface matches, or copy the value from the opposite interface."
)
# The two sides of one interface do not yet make a pattern.
_ASCENDING = WriterPattern("", fix="Swap the ends of PointRangeDonor", fewest=3)
# Cassiopee also joins a patch to itself if it is narrower than its tolerance. This is a fraction of a cell.
_SLIVER = 0.05
_NO_GEOMETRY = (
    "Without coordinates, it is not possible to tell whether Transform or PointRangeDonor is wrong."
)


def _with_index_issue(group: Place, kind: IndexIssueKind) -> Iterator[tuple[Interface, IndexIssue]]:
    for interface in interfaces_in(group):
        if (issue := index_issue_of(interface)) and issue.kind is kind:
            yield interface, issue


def _violations(group: Place, kind: IndexIssueKind, advice: str = "") -> Iterator[Violation]:
    for interface, issue in _with_index_issue(group, kind):
        fix = (
            correction_fix(interface)
            if interface.paired
            else donor_fix(interface)
            if kind is IndexIssueKind.DONOR_POINTS
            else None
        )
        path = below(interface.path, issue.child) if issue.child else interface.path
        yield Violation(with_advice(issue.message, fix, advice), path, entry=issue.entry, fix=fix)


@rule(
    "missing-donor-zone",
    Severity.ERROR,
    (INTERFACES_OF_ZONE, "ZoneSubRegion_t"),
    fixes="Set the donor name, if only one zone can be the intended donor.",
    scope=Scope.OUTLINE,
)
def missing_donor_zone(place: Place) -> Iterator[Violation]:
    """An interface names a donor zone that is not in the file.

    The donor name is the name of a zone in the same base, or Base/Zone. If a mesh is split over several
    files, each file has such interfaces; ignore the rule for those files. If exactly one other base has a
    zone of that name, the interface is measured against that zone. Cassiopee names donors in this way, so
    this is one warning for the file, and the fix that writes Base/Zone is unsafe.
    """
    yield from interpolation_findings.missing_zone(place)
    for interface in interfaces_in(place):
        if interface.donor and interface.donor_is_assumed:
            name = interface.donor.name_from(interface.graph_zone)
            message = (
                f"The donor zone '{interface.donor_name}' "
                f"is not in base {interface.graph_zone.base[1:]}, but in "
                f"{interface.donor.base[1:]}; the standard form of the name is {name}"
            )
            edit = partial(edits.set_value, path=interface.path, value=name)
            yield Violation(
                message,
                interface.path,
                Severity.WARNING,
                fix=fix_at(interface.place, f"Set the donor to {name}", edit, BASE_IN_NAME),
                pattern=WriterPattern("", fix="Write the donor as Base/Zone"),
            )
    for interface, issue in _with_index_issue(place, IndexIssueKind.NO_DONOR):
        base = place.enclosing("CGNSBase_t")
        if base and leads_to_unidentified(base, interface.donor_name):
            continue
        if interface.kind != "Abutting1to1" and _names_a_group(interface):
            message = f"'{interface.donor_name}' names a family or several zones, as only some solvers allow"
            message += "; the standard requires one zone"
            yield Violation(message, interface.path, Severity.WARNING, pattern=WriterPattern(""))
            continue
        names = [zone.name for zone in base.node.labelled("Zone_t")] if base else []
        others = [name for name in names if name != interface.graph_zone.name]
        alike = [name for name in names if plain(name) == plain(interface.donor_name)]
        fix = correction_fix(interface)
        if not fix and len(alike) == 1:
            fix = fix_at(
                interface.place,
                f"Set the donor to {alike[0]}",
                partial(edits.set_value, path=interface.path, value=alike[0]),
            )
        # A near miss among thousands of numbered blocks is slow to find, and means nothing.
        advice = suggestion(
            interface.donor_name, others if len(others) < 200 else (), "name a zone, or Base/Zone"
        )
        message = issue.message
        if elsewhere := [zone.path[1:] for zone in zones_named(place, interface.donor_name)]:
            message = (
                f"The donor zone '{interface.donor_name}' is not in base {interface.graph_zone.base[1:]}"
            )
            advice = f"did you mean {some_of(elsewhere, 'or')}?"
        yield Violation(with_advice(message, fix, advice), interface.path, fix=fix)


def _names_a_group(interface: Interface) -> bool:
    names = interface.donor_name.removeprefix("FamilySpecified:").split(",")
    return all(
        views.find_family(interface.place, name) or views.find_zone(interface.place, name) for name in names
    )


@rule(
    "bad-donor-name",
    Severity.WARNING,
    INTERFACES_OF_ZONE,
    fixes="Write the name as Zone or Base/Zone.",
    scope=Scope.OUTLINE,
)
def bad_donor_name(place: Place) -> Iterator[Violation]:
    """A donor's name has more slashes than the standard allows.

    The name must be Zone or Base/Zone, with no leading slash. Readers that compare names will not find the
    zone.
    """
    for interface in interfaces_in(place):
        if (
            "/" in interface.donor_name
            and interface.donor
            and interface.donor_name != interface.donor.path[1:]
        ):
            name = interface.donor.name_from(interface.graph_zone)
            fix = fix_at(
                interface.place,
                f"Set the donor to {name}",
                partial(edits.set_value, path=interface.path, value=name),
            )
            yield Violation(
                f"The donor is written '{interface.donor_name}', but should be '{name}'",
                interface.path,
                fix=fix,
            )


@rule(
    "one-to-one-not-structured", Severity.ERROR, INTERFACES_OF_ZONE, needs=ZonePart.SIZE, scope=Scope.OUTLINE
)
def one_to_one_not_structured(place: Place) -> Iterator[Violation]:
    """A GridConnectivity1to1_t connects zones that are not both structured, or that differ in index
    dimension.

    Such a pair of zones needs a GridConnectivity_t of type Abutting1to1.
    """
    yield from _violations(place, IndexIssueKind.NOT_STRUCTURED)


@rule(
    "bad-donor-points",
    Severity.ERROR,
    (INTERFACES_OF_ZONE, "ZoneSubRegion_t"),
    needs=ZonePart.SIZE,
    fixes=_FROM_GEOMETRY,
    scope=Scope.OUTLINE,
)
def bad_donor_points(place: Place) -> Iterator[Violation]:
    """PointRangeDonor, PointListDonor or CellListDonor is malformed, or goes outside the donor zone.

    Donor indices count from 1, and each point has one index for each index direction of the donor zone. A
    structured cell has the indices of its lowest vertex. An unstructured cell is given by its element number.
    The lists of Cassiopee's ID_ subregions are checked too; they hold linear indices from 0.
    """
    yield from interpolation_findings.bad_lists(place)
    yield from _violations(place, IndexIssueKind.DONOR_POINTS)


@rule("placeholder-donor", Severity.WARNING, INTERFACES_OF_ZONE, needs=ZonePart.SIZE, scope=Scope.OUTLINE)
def placeholder_donor(place: Place) -> Iterator[Violation]:
    """CellListDonor is one dummy entry instead of a cell for each point.

    Some tools mark overset boundaries in this way, because old CGNS libraries required a donor list. The
    current standard allows an interface that gives only the name of its donor zone.
    """
    for interface, issue in _with_index_issue(place, IndexIssueKind.PLACEHOLDER):
        message = f"{issue.message}; compute the donors, or delete the list"
        yield Violation(message, below(interface.path, issue.child), pattern=WriterPattern(message))


@rule(
    "interface-size-mismatch",
    Severity.ERROR,
    INTERFACES_OF_ZONE,
    needs=ZonePart.SIZE,
    fixes=_FROM_GEOMETRY,
    scope=Scope.OUTLINE,
)
def interface_size_mismatch(place: Place) -> Iterator[Violation]:
    """The two sides of an interface differ in size.

    The donor range or list has one entry for each point of the interface. Two ranges have the same
    lengths, in any order.
    """
    yield from _violations(place, IndexIssueKind.SIZE, "correct the side that is wrong")


@rule(
    "bad-transform",
    Severity.ERROR,
    INTERFACES_OF_ZONE,
    needs=ZonePart.SIZE,
    fixes=_FROM_GEOMETRY,
    scope=Scope.OUTLINE,
)
def bad_transform(place: Place) -> Iterator[Violation]:
    """Transform is not a signed permutation of the index directions.

    Entry n gives the index direction of the donor, with its sign, that corresponds to direction n of this
    zone. Only the entry for the direction normal to the interface may be 0.
    """
    yield from _violations(place, IndexIssueKind.TRANSFORM)


@rule("transform-mismatch", Severity.ERROR, INTERFACES_OF_ZONE, needs=ZonePart.SIZE, fixes=_FROM_GEOMETRY)
def transform_mismatch(place: Place) -> Iterator[Violation]:
    """Transform does not map PointRange to PointRangeDonor.

    Transform must map each direction of PointRange to a donor direction of the same length, and the end of
    PointRange to the end of PointRangeDonor.
    """
    yield from _violations(place, IndexIssueKind.MISMATCH, "correct Transform or the ranges")
    for interface, image in _misdirected(place):
        if gap_of(interface) is None:
            message = (
                f"Transform {written(interface.transform)} maps PointRange to {image}, "
                "but PointRangeDonor is "
                f"{interface.donor_range}"
            )
            yield Violation(message, interface.path, fix=correction_fix(interface, _NO_GEOMETRY))


@rule(
    "reversed-donor-range",
    Severity.WARNING,
    INTERFACES_OF_ZONE,
    needs=ZonePart.SIZE,
    fixes="Swap the ends of PointRangeDonor.",
)
def reversed_donor_range(place: Place) -> Iterator[Violation]:
    """PointRangeDonor has the right vertices, but its first vertex does not match the first vertex of
    PointRange.

    The geometry confirms that Transform is correct. Some tools write every range from low to high. A solver
    that applies the standard's formula to such a range gets indices outside the patch.
    """
    for interface, image in _misdirected(place):
        if (gap := gap_of(interface)) and gap.level is GapLevel.MATCHING:
            edit = partial(write_range, path=interface.path, name="PointRangeDonor", vertices=image)
            message = f"PointRangeDonor is {interface.donor_range}, but the ends of PointRange are at {image}"
            fix = fix_at(interface.place, f"Set PointRangeDonor to {image}", edit, assumed_donor(interface))
            yield Violation(message, below(interface.path, "PointRangeDonor"), fix=fix, pattern=_ASCENDING)


def _misdirected(group: Place) -> Iterator[tuple[Interface, IndexRange]]:
    for interface in interfaces_in(group):
        if interface.own_range and interface.donor_range and index_issue_of(interface) is None:
            image = transforms.image(interface.transform, interface.own_range, interface.donor_range)
            if image != interface.donor_range:
                yield interface, image


@rule(
    "wrong-transform-normal",
    Severity.WARNING,
    INTERFACES_OF_ZONE,
    needs=ZonePart.SIZE,
    fixes="Change the sign of that entry of Transform.",
)
def wrong_transform_normal(place: Place) -> Iterator[Violation]:
    """The entry of Transform for the direction normal to the interface has the wrong sign.

    The sign is plus between a minimum-index side and a maximum-index side. It is minus between two minimum
    sides or two maximum sides. The points on the interface do not depend on this sign, but ghost cells that
    are filled through Transform do.
    """
    for interface in interfaces_in(place):
        if (
            interface.own_range
            and interface.donor_range
            and interface.donor
            and index_issue_of(interface) is None
        ):
            sides = (
                interface.own_range.side(interface.graph_zone.shape),
                interface.donor_range.side(interface.donor.shape),
            )
            right = transforms.with_normal(interface.transform, *sides)
            if right != interface.transform and (
                (gap := gap_of(interface)) is None or gap.level < GapLevel.LARGE
            ):
                edit = partial(
                    write_values, parent=interface.path, node=Node("Transform", build.TRANSFORM_LABEL, right)
                )
                message = (
                    f"Transform is {written(interface.transform)}, but must be {written(right)}, so that the "
                    f"direction out of this zone maps to the direction into the donor"
                )
                fix = fix_at(
                    interface.place, f"Set Transform to {written(right)}", edit, assumed_donor(interface)
                )
                yield Violation(message, interface.path, fix=fix)


@rule(
    "interface-joins-itself",
    Severity.ERROR,
    INTERFACES_OF_ZONE,
    needs=ZonePart.SIZE,
    fixes=_FROM_GEOMETRY,
    scope=Scope.OUTLINE,
)
def interface_joins_itself(place: Place) -> Iterator[Violation]:
    """A 1-to-1 interface pairs each of its points with the same point.

    A zone may be its own donor, as in an O-grid, but the donor points must be those on the other side of the
    cut. A patch that is collapsed onto an axis has no fix, because several pairings match there. Cassiopee
    joins such patches to themselves, and no flux passes through them, so they are one warning for the file.
    """
    on_axis = [each.path for each, _ in _with_index_issue(place, IndexIssueKind.ITSELF) if _is_on_axis(each)]
    for violation in _violations(
        place, IndexIssueKind.ITSELF, "set the donor points to those of the other side"
    ):
        if violation.path in on_axis:
            message = (
                "A patch with almost no width, as on an axis, is its own donor; most solvers need a BC "
                "such as BCDegenerateLine there"
            )
            yield replace(
                violation, message=message, severity=Severity.WARNING, pattern=WriterPattern(message)
            )
        else:
            yield violation


def _is_on_axis(interface: Interface) -> bool:
    own, graph_zone = interface.own_range, interface.graph_zone
    return (
        own is not None and graph_zone.measurable and is_collapsed(range_patch(graph_zone.zone, own), _SLIVER)
    )


@rule("bad-interpolants-shape", Severity.ERROR, INTERFACES_OF_ZONE, needs=ZonePart.SIZE, scope=Scope.OUTLINE)
def bad_interpolants_shape(place: Place) -> Iterator[Violation]:
    """InterpolantsDonor does not hold one set of interpolants for each point.

    The shape must be the cell dimension of the base by the number of points.
    """
    yield from _violations(place, IndexIssueKind.INTERPOLANTS)
