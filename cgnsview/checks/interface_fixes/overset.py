"""The fix for donor cells and interpolants that do not lead to their receivers."""

from dataclasses import replace
from functools import partial

from cgnsview.checks.helpers.schema import fix_at
from cgnsview.checks.interface_fixes.edits import find_join, write_donors, write_periodicity
from cgnsview.checks.interface_fixes.safety import assumed_donor
from cgnsview.checks.rule import Fix
from cgnsview.mesh.interfaces import periodic
from cgnsview.mesh.interfaces.donors import Donors, donors_of, relocated
from cgnsview.mesh.interfaces.joins import Join
from cgnsview.tree.errors import CgnsError
from cgnsview.tree.memo import memo
from cgnsview.tree.node import Node
from cgnsview.tree.text import counted

_MAY_BE_INTENDED = "Overset tools shift donors slightly on purpose, for example to project them onto a wall."


def donor_fix(join: Join, slight: bool = False) -> Fix | None:
    """`slight` says that the donors are off by so little that it may be meant."""
    if join.donor is None:
        return None
    depends = join.member.stamp, join.donor.stamp, periodic.motion_of(join.place)
    description = memo(join.place.node, "donor fix", depends, lambda: _described(join))
    reason = _MAY_BE_INTENDED if slight else assumed_donor(join)
    edit = partial(_correct_donors, path=join.path)
    return fix_at(join.place, description, edit, reason) if description else None


def _described(join: Join) -> str:
    try:
        correction = _donor_correction(join)
    except CgnsError:
        # The error is still worth reporting where the search for its fix runs into another.
        return ""
    return correction[0] if correction else ""


def _donor_correction(join: Join) -> tuple[str, Donors] | None:
    donors = donors_of(join, flawed=True)
    if donors is None or not donors.faulty.any():
        return None
    for description, shift in (("Add 1 to", 1), ("Subtract 1 from", -1)):
        if (
            not (shifted := replace(donors, cells=donors.cells + shift)).faulty.any()
            and donors.values is not None
        ):
            return f"{description} every index in CellListDonor", shifted
    for motion in periodic.slips(donors.motion) if donors.motion else ():
        if not (moved := replace(donors, motion=motion)).faulty.any():
            return "Correct the sign and unit of Periodic to match the donor", moved
    if found := relocated(donors):
        return (
            f"Compute the donor cell and interpolants of {counted(int(donors.faulty.sum()), 'point')}",
            found,
        )
    return None


def _correct_donors(root: Node, path: str) -> Node:
    join = find_join(root, path)
    if correction := _donor_correction(join):
        root = write_periodicity(write_donors(root, join, correction[1]), path, correction[1].motion)
    return root
