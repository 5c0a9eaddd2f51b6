"""Rules on the donor name, indices and Transform of an interface. Only its first index issue is reported."""

from collections.abc import Iterator
from functools import partial

from cgnsview.checks.helpers.schema import fix_at, leads_to_unidentified, some_of, suggestion
from cgnsview.checks.interface_fixes import INTERFACES_OF_ZONE
from cgnsview.checks.interface_fixes.edits import write_range, write_values
from cgnsview.checks.interface_fixes.overset import donor_fix
from cgnsview.checks.interface_fixes.descriptions import with_advice, correction_fix
from cgnsview.checks.interface_fixes.safety import BASE_IN_NAME, assumed_donor
from cgnsview.checks.rule import ZonePart, Violation, Severity, rule
from cgnsview.mesh.index_range import Range
from cgnsview.mesh.interfaces import transforms
from cgnsview.mesh.interfaces.flaws import Flaw, Kind, flaw_of
from cgnsview.mesh.interfaces.gaps import GapLevel, gap_of
from cgnsview.mesh.interfaces.joins import Join, joins_in
from cgnsview.mesh.interfaces.transforms import written
from cgnsview.mesh.locate import zones_named
from cgnsview.sids import build, views
from cgnsview.sids.enumerations import plain
from cgnsview.tree import edits
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place
from cgnsview.tree.place import join as below

_FROM_GEOMETRY = (
    "Set the value for which the interface matches, or copy the value from the opposite interface."
)
_NO_GEOMETRY = (
    "Without coordinates, it is not possible to tell whether Transform or PointRangeDonor is wrong."
)


def _with_index_issue(group: Place, kind: Kind) -> Iterator[tuple[Join, Flaw]]:
    for join in joins_in(group):
        if (flaw := flaw_of(join)) and flaw.kind is kind:
            yield join, flaw


def _violations(group: Place, kind: Kind, advice: str = "") -> Iterator[Violation]:
    for join, flaw in _with_index_issue(group, kind):
        fix = correction_fix(join) if join.paired else donor_fix(join) if kind is Kind.DONOR_POINTS else None
        path = below(join.path, flaw.child) if flaw.child else join.path
        yield Violation(with_advice(flaw.message, fix, advice), path, entry=flaw.entry, fix=fix)


@rule(
    "missing-donor-zone",
    Severity.ERROR,
    INTERFACES_OF_ZONE,
    fixes="Set the donor name, if only one zone can be the intended donor.",
)
def missing_donor_zone(place: Place) -> Iterator[Violation]:
    """An interface names a donor zone that is not in the file.

    The donor name is the name of a zone in the same base, or Base/Zone. If a mesh is split over several
    files, each file has such interfaces; ignore the rule for those files. If exactly one other base has a
    zone of that name, the interface is measured against that zone, and the fix that writes Base/Zone is
    unsafe.
    """
    for join in joins_in(place):
        if join.donor and join.donor_is_assumed:
            name = join.donor.name_from(join.member)
            message = (
                f"The donor zone '{join.donor_name}' is not in base {join.member.base[1:]}, but in "
                f"{join.donor.base[1:]}; the standard form of the name is {name}"
            )
            edit = partial(edits.set_value, path=join.path, value=name)
            yield Violation(
                message, join.path, fix=fix_at(join.place, f"Set the donor to {name}", edit, BASE_IN_NAME)
            )
    for join, flaw in _with_index_issue(place, Kind.NO_DONOR):
        base = place.enclosing("CGNSBase_t")
        if base and leads_to_unidentified(base, join.donor_name):
            continue
        if join.kind != "Abutting1to1" and _names_a_group(join):
            message = f"'{join.donor_name}' names a family or several zones, as only some solvers allow"
            yield Violation(f"{message}; the standard requires one zone", join.path, Severity.WARNING)
            continue
        names = [zone.name for zone in base.node.labelled("Zone_t")] if base else []
        others = [name for name in names if name != join.member.name]
        alike = [name for name in names if plain(name) == plain(join.donor_name)]
        fix = correction_fix(join)
        if not fix and len(alike) == 1:
            fix = fix_at(
                join.place,
                f"Set the donor to {alike[0]}",
                partial(edits.set_value, path=join.path, value=alike[0]),
            )
        # A near miss among thousands of numbered blocks is slow to find, and means nothing.
        advice = suggestion(join.donor_name, others if len(others) < 200 else (), "name a zone, or Base/Zone")
        message = flaw.message
        if elsewhere := [zone.path[1:] for zone in zones_named(place, join.donor_name)]:
            message = f"The donor zone '{join.donor_name}' is not in base {join.member.base[1:]}"
            advice = f"did you mean {some_of(elsewhere, 'or')}?"
        yield Violation(with_advice(message, fix, advice), join.path, fix=fix)


def _names_a_group(join: Join) -> bool:
    names = join.donor_name.removeprefix("FamilySpecified:").split(",")
    return all(views.find_family(join.place, name) or views.find_zone(join.place, name) for name in names)


@rule("bad-donor-name", Severity.WARNING, INTERFACES_OF_ZONE, fixes="Write the name as Zone or Base/Zone.")
def bad_donor_name(place: Place) -> Iterator[Violation]:
    """A donor's name has more slashes than the standard allows.

    The name must be Zone or Base/Zone, with no leading slash. Readers that compare names will not find the
    zone.
    """
    for join in joins_in(place):
        if "/" in join.donor_name and join.donor and join.donor_name != join.donor.path[1:]:
            name = join.donor.name_from(join.member)
            fix = fix_at(
                join.place, f"Set the donor to {name}", partial(edits.set_value, path=join.path, value=name)
            )
            yield Violation(
                f"The donor is written '{join.donor_name}', but should be '{name}'", join.path, fix=fix
            )


@rule("one-to-one-not-structured", Severity.ERROR, INTERFACES_OF_ZONE, needs=ZonePart.SIZE)
def one_to_one_not_structured(place: Place) -> Iterator[Violation]:
    """A GridConnectivity1to1_t connects zones that are not both structured, or that differ in index
    dimension.

    Such a pair of zones needs a GridConnectivity_t of type Abutting1to1.
    """
    yield from _violations(place, Kind.NOT_STRUCTURED)


@rule("bad-donor-points", Severity.ERROR, INTERFACES_OF_ZONE, needs=ZonePart.SIZE, fixes=_FROM_GEOMETRY)
def bad_donor_points(place: Place) -> Iterator[Violation]:
    """PointRangeDonor, PointListDonor or CellListDonor is malformed, or goes outside the donor zone.

    Donor indices count from 1, and each point has one index for each index direction of the donor zone. A
    structured cell has the indices of its lowest vertex. An unstructured cell is given by its element number.
    """
    yield from _violations(place, Kind.DONOR_POINTS)


@rule("placeholder-donor", Severity.WARNING, INTERFACES_OF_ZONE, needs=ZonePart.SIZE)
def placeholder_donor(place: Place) -> Iterator[Violation]:
    """CellListDonor is one dummy entry instead of a cell for each point.

    Some tools mark overset boundaries in this way, because old CGNS libraries required a donor list. The
    current standard allows an interface that gives only the name of its donor zone.
    """
    for join, flaw in _with_index_issue(place, Kind.PLACEHOLDER):
        yield Violation(
            f"{flaw.message}; compute the donors, or delete the list", below(join.path, flaw.child)
        )


@rule(
    "interface-size-mismatch", Severity.ERROR, INTERFACES_OF_ZONE, needs=ZonePart.SIZE, fixes=_FROM_GEOMETRY
)
def interface_size_mismatch(place: Place) -> Iterator[Violation]:
    """The two sides of an interface differ in size.

    The donor range or list has one entry for each point of the interface. Two ranges have the same
    lengths, in any order.
    """
    yield from _violations(place, Kind.SIZE, "correct the side that is wrong")


@rule("bad-transform", Severity.ERROR, INTERFACES_OF_ZONE, needs=ZonePart.SIZE, fixes=_FROM_GEOMETRY)
def bad_transform(place: Place) -> Iterator[Violation]:
    """Transform is not a signed permutation of the index directions.

    Entry n gives the index direction of the donor, with its sign, that corresponds to direction n of this
    zone. Only the entry for the direction normal to the interface may be 0.
    """
    yield from _violations(place, Kind.TRANSFORM)


@rule("transform-mismatch", Severity.ERROR, INTERFACES_OF_ZONE, needs=ZonePart.SIZE, fixes=_FROM_GEOMETRY)
def transform_mismatch(place: Place) -> Iterator[Violation]:
    """Transform does not map PointRange to PointRangeDonor.

    Transform must map each direction of PointRange to a donor direction of the same length, and the end of
    PointRange to the end of PointRangeDonor.
    """
    yield from _violations(place, Kind.MISFIT, "correct Transform or the ranges")
    for join, image in _misdirected(place):
        if gap_of(join) is None:
            message = (
                f"Transform {written(join.transform)} maps PointRange to {image}, but PointRangeDonor is "
                f"{join.donor_range}"
            )
            yield Violation(message, join.path, fix=correction_fix(join, _NO_GEOMETRY))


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
    for join, image in _misdirected(place):
        if (gap := gap_of(join)) and gap.level is GapLevel.MATCHING:
            edit = partial(write_range, path=join.path, name="PointRangeDonor", vertices=image)
            message = f"PointRangeDonor is {join.donor_range}, but the ends of PointRange are at {image}"
            fix = fix_at(join.place, f"Set PointRangeDonor to {image}", edit, assumed_donor(join))
            yield Violation(message, below(join.path, "PointRangeDonor"), fix=fix)


def _misdirected(group: Place) -> Iterator[tuple[Join, Range]]:
    for join in joins_in(group):
        if join.own_range and join.donor_range and flaw_of(join) is None:
            image = transforms.image(join.transform, join.own_range, join.donor_range)
            if image != join.donor_range:
                yield join, image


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
    for join in joins_in(place):
        if join.own_range and join.donor_range and join.donor and flaw_of(join) is None:
            sides = join.own_range.side(join.member.shape), join.donor_range.side(join.donor.shape)
            right = transforms.with_normal(join.transform, *sides)
            if right != join.transform and ((gap := gap_of(join)) is None or gap.level < GapLevel.LARGE):
                edit = partial(
                    write_values, parent=join.path, node=Node("Transform", build.TRANSFORM_LABEL, right)
                )
                message = (
                    f"Transform is {written(join.transform)}, but must be {written(right)}, so that the "
                    f"direction out of this zone maps to the direction into the donor"
                )
                fix = fix_at(join.place, f"Set Transform to {written(right)}", edit, assumed_donor(join))
                yield Violation(message, join.path, fix=fix)


@rule("interface-joins-itself", Severity.ERROR, INTERFACES_OF_ZONE, needs=ZonePart.SIZE, fixes=_FROM_GEOMETRY)
def interface_joins_itself(place: Place) -> Iterator[Violation]:
    """A 1-to-1 interface pairs each of its points with the same point.

    A zone may be its own donor, as in an O-grid, but the donor points must be those on the other side of the
    cut. A patch that is collapsed onto an axis has no fix, because several pairings match there.
    """
    yield from _violations(place, Kind.ITSELF, "set the donor points to those of the other side")


@rule("bad-interpolants-shape", Severity.ERROR, INTERFACES_OF_ZONE, needs=ZonePart.SIZE)
def bad_interpolants_shape(place: Place) -> Iterator[Violation]:
    """InterpolantsDonor does not hold one set of interpolants for each point.

    The shape must be the cell dimension of the base by the number of points.
    """
    yield from _violations(place, Kind.INTERPOLANTS)
