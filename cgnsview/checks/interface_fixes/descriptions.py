"""Describes gaps, periodic transforms and corrections in words, and builds the fix for a correction."""

from functools import partial

from cgnsview.checks.helpers.schema import fix_at
from cgnsview.checks.interface_fixes.edits import correct_pair
from cgnsview.checks.interface_fixes.safety import BASE_IN_NAME, assumed_donor, dependent_data
from cgnsview.checks.rule import Fix
from cgnsview.checks.wording import listed
from cgnsview.mesh.core.region import Location
from cgnsview.mesh.interfaces.correction import Correction, correction_of
from cgnsview.mesh.interfaces.gaps import Gap, pairing_of
from cgnsview.mesh.interfaces.graph import Interface, entry_ids
from cgnsview.mesh.interfaces.patches import range_patch
from cgnsview.mesh.interfaces.periodic import ARRAYS, PeriodicTransform, periodicity_of
from cgnsview.mesh.interfaces.transforms import written
from cgnsview.sids.units import format_unit, units_of
from cgnsview.tree.place import Place


def length(place: Place, distance: float) -> str:
    units = units_of(place)
    return f"{distance:.3g} {format_unit((0, 1), units.value) if units else ''}".strip()


def cells(count: float) -> str:
    if count < 0.995:
        return f"{count:.0%} of a cell length"
    decimals = 0 if count >= 10 else 1
    return f"{count:,.{decimals}f} cell lengths"


def vector(values: tuple[float, ...]) -> str:
    return f"({', '.join(f'{value:.7g}' for value in values)})"


def with_advice(message: str, fix: Fix | None, otherwise: str = "") -> str:
    """`message`, followed by what to do."""
    advice = fix.description[0].lower() + fix.description[1:] if fix else otherwise
    return f"{message}; {advice}" if advice else message


def entry_name(interface: Interface, row: int) -> str:
    """The point or face at `row` of an interface's own side."""
    zone = interface.graph_zone.zone
    region = (
        range_patch(zone, interface.own_range).region if interface.own_range else interface.located().region
    )
    if interface.near_match and (pairing := pairing_of(interface)):
        region = pairing.patch.region
    if region is not None and region.location is Location.VERTEX:
        return zone.describe_vertex(int(entry_ids(zone, region)[row]))
    if region is not None and region.numbers is not None:
        return f"element {region.numbers[row]}"
    return f"entry {row + 1:,}"


def gap_text(interface: Interface, gap: Gap) -> str:
    distance = length(interface.place, gap.distance)
    return f"up to {distance} ({cells(gap.cells)} at {entry_name(interface, gap.row)})"


def changes(interface: Interface, correction: Correction) -> dict[str, tuple[str, str]]:
    """What a correction changes, by path below the interface: the old value and the new value."""
    found: dict[str, tuple[str, str]] = {}
    if correction.donor is not interface.donor:
        found[""] = interface.donor_name, correction.donor.name_from(interface.graph_zone)
    if correction.transform and correction.transform != interface.transform:
        found["Transform"] = written(interface.transform), written(correction.transform)
    for name, old, new in (
        ("PointRange", interface.own_range, correction.own_range),
        ("PointRangeDonor", interface.donor_range, correction.donor_range),
    ):
        if new and old != new:
            found[name] = str(old), str(new)
    if correction.order is not None or correction.source:
        found[interface.donor_set] = "", ""
    return found | _periodic_changes(periodicity_of(interface.place), correction.periodicity)


def correction_fix(interface: Interface, unsafe_reason: str = "") -> Fix | None:
    correction = correction_of(interface)
    steps = (
        [_step(name, new, correction) for name, (_, new) in changes(interface, correction).items()]
        if correction
        else []
    )
    if correction is None or not steps:
        return None
    description = listed(steps).replace(" and set ", " and ").replace(", set ", ", ")
    if correction.donor is interface.donor:
        unsafe_reason = unsafe_reason or assumed_donor(interface)
    elif correction.donor.base != interface.graph_zone.base and correction.donor.name == interface.donor_name:
        unsafe_reason = unsafe_reason or BASE_IN_NAME
    own_list_changes = correction.source is not None and correction.source.donor_key != interface.own_key
    if own_list_changes or correction.own_range != interface.own_range:
        unsafe_reason = unsafe_reason or dependent_data(interface)
    edit = partial(correct_pair, path=interface.path)
    return fix_at(interface.place, description[0].upper() + description[1:], edit, unsafe_reason)


def _step(name: str, new: str, correction: Correction) -> str:
    if name == "Periodic":
        return f"{new} Periodic" + (" to match the other side" if new == "add" else "")
    if not new:
        return f"copy {name} from the other side" if correction.source else f"reorder {name}"
    return f"set {name or 'the donor'} to {new}"


def _periodic_changes(
    old: PeriodicTransform | None, new: PeriodicTransform | None
) -> dict[str, tuple[str, str]]:
    if old is None or new is None:
        return {} if old is new else {"Periodic": ("", "add" if new else "remove")}
    new = new.in_unit(old.unit) if old.unit_stated else new
    found = {}
    for field, name in ARRAYS.items():
        before, after = (vector(getattr(each, field)) for each in (old, new))
        if before != after and field == "angles":
            found[name] = (
                f"{before} {old.unit.lower()}s" if old.unit_stated else before,
                f"{after} {new.unit.lower()}s",
            )
        elif before != after:
            found[name] = before, after
    return found
