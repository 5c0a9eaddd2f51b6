"""Reads the overset data that Cassiopee and Fast keep in subregions named ID_zone, IBCD_zone and the like.

The value of such a subregion names the other zone, and ZoneRole says whether the zone that holds it is the
Receiver or the Donor. PointList indexes the holder and PointListDonor the other zone, whatever their roles.
Both hold linear indices from 0.
"""

from dataclasses import dataclass

import numpy as np

from cgnsview.mesh.regions.locate import find_donor
from cgnsview.sids import views
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place


def is_interpolation_data(node: Node) -> bool:
    return node.label == "ZoneSubRegion_t" and node.data_type == "C1"


@dataclass(frozen=True, eq=False)
class InterpolationData:
    """One subregion. `other` is the zone that it names, or None if that is missing."""

    place: Place
    holder: Place
    other: Place | None
    held_by_donor: bool

    @property
    def receiver_zone(self) -> Place | None:
        return self.other if self.held_by_donor else self.holder

    @property
    def donor_zone(self) -> Place | None:
        return self.holder if self.held_by_donor else self.other

    @property
    def receiver_list(self) -> str:
        return "PointListDonor" if self.held_by_donor else "PointList"

    @property
    def donor_list(self) -> str:
        return "PointList" if self.held_by_donor else "PointListDonor"

    @property
    def is_at_rest(self) -> bool:
        """False if a periodic transform or a motion lies between the coordinates of the two zones."""
        node, zones = self.place.node, [zone.node for zone in (self.holder, self.other) if zone]
        periodic = node.name.startswith("IDPER") or node.child("RotationAngle") is not None
        moving = any(zone.child("TimeMotion") or zone.labelled("RigidGridMotion_t") for zone in zones)
        return not (periodic or moving)

    def values(self, name: str, kinds: str = "iu") -> np.ndarray:
        """The flat values of a child, or an empty array if it holds none. May raise `ReadError`."""
        node = self.place.node.child(name)
        data = node.data if node else None
        wide = np.int64 if kinds == "iu" else np.float64
        if data is None or data.dtype.kind not in kinds or not data.size:
            return np.empty(0, wide)
        return data.read_flat(0, data.size).astype(wide)


def interpolation_data_at(place: Place) -> InterpolationData | None:
    """The interpolation data at or above `place`."""
    region = place.enclosing("ZoneSubRegion_t")
    if region is None or region.parent is None or not is_interpolation_data(region.node):
        return None
    role = views.text(region.node.child("ZoneRole"))
    if region.parent.node.label != "Zone_t" or role not in ("Receiver", "Donor"):
        return None
    return InterpolationData(region, region.parent, find_donor(region), role == "Donor")
