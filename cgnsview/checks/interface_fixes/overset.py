"""The fix for donor cells and interpolants that do not lead to their receivers."""

from dataclasses import replace
from functools import partial

from cgnsview.checks.helpers.schema import fix_at
from cgnsview.checks.interface_fixes.edits import find_interface, write_donors, write_periodicity
from cgnsview.checks.interface_fixes.safety import assumed_donor
from cgnsview.checks.rule import Fix
from cgnsview.mesh.interfaces import periodic
from cgnsview.mesh.interfaces.donors import Donors, donors_of, relocated
from cgnsview.mesh.interfaces.graph import Interface
from cgnsview.tree.errors import CgnsError
from cgnsview.tree.memo import memo
from cgnsview.tree.node import Node
from cgnsview.tree.text import counted

_MAY_BE_INTENDED = "Overset tools shift donors slightly on purpose, for example to project them onto a wall."


def donor_fix(interface: Interface, slight: bool = False) -> Fix | None:
    """`slight` says that the donors are off by so little that it may be meant."""
    if interface.donor is None:
        return None
    depends = interface.graph_zone.stamp, interface.donor.stamp, periodic.periodicity_of(interface.place)
    description = memo(interface.place.node, "donor fix", depends, lambda: _described(interface))
    reason = _MAY_BE_INTENDED if slight else assumed_donor(interface)
    edit = partial(_correct_donors, path=interface.path)
    return fix_at(interface.place, description, edit, reason) if description else None


def _described(interface: Interface) -> str:
    try:
        correction = _donor_correction(interface)
    except CgnsError:
        # The error is still worth reporting where the search for its fix runs into another.
        return ""
    return correction[0] if correction else ""


def _donor_correction(interface: Interface) -> tuple[str, Donors] | None:
    donors = donors_of(interface, flawed=True)
    if donors is None or not donors.invalid.any():
        return None
    for description, shift in (("Add 1 to", 1), ("Subtract 1 from", -1)):
        if (
            not (shifted := replace(donors, cells=donors.cells + shift)).invalid.any()
            and donors.values is not None
        ):
            return f"{description} every index in CellListDonor", shifted
    for periodicity in periodic.sign_and_unit_variants(donors.periodicity) if donors.periodicity else ():
        if not (moved := replace(donors, periodicity=periodicity)).invalid.any():
            return "Correct the sign and unit of Periodic to match the donor", moved
    if found := relocated(donors):
        return (
            f"Compute the donor cell and interpolants of {counted(int(donors.invalid.sum()), 'point')}",
            found,
        )
    return None


def _correct_donors(root: Node, path: str) -> Node:
    interface = find_interface(root, path)
    if correction := _donor_correction(interface):
        root = write_periodicity(
            write_donors(root, interface, correction[1]), path, correction[1].periodicity
        )
    return root
