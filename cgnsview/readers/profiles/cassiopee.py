"""Cassiopee, and the solver Fast that is built on it."""

from cgnsview.checks.report import DetailedFinding
from cgnsview.checks.rule import Severity
from cgnsview.mesh.renumbering.inventory import is_interpolation_data
from cgnsview.mesh.zones.connectivity import OFFSETS
from cgnsview.readers import cures, reforms
from cgnsview.readers.detections import sections, zones
from cgnsview.readers.profile import Evidence, Habit, Outcome, Profile, Requirement
from cgnsview.tree.place import Place, name_of


def _enclosing(finding: DetailedFinding, root: Place, label: str) -> Place | None:
    place = root.find(finding.path)
    return place.enclosing(label) if place else None


def _is_tolerable(finding: DetailedFinding, root: Place) -> bool:
    """These rules warn of Cassiopee's own forms, and give an error for a real fault."""
    return finding.severity is not Severity.ERROR


def _is_in_bc_data(finding: DetailedFinding, root: Place) -> bool:
    return _is_tolerable(finding, root) and _enclosing(finding, root, "BCDataSet_t") is not None


def _is_interpolation_data(finding: DetailedFinding, root: Place) -> bool:
    region = _enclosing(finding, root, "ZoneSubRegion_t")
    return region is not None and is_interpolation_data(region.node)


def _is_old_layout(finding: DetailedFinding, root: Place) -> bool:
    """Cassiopee tells the layout by whether the offsets are there, and not by the version."""
    section = _enclosing(finding, root, "Elements_t")
    return section is None or section.child(OFFSETS) is None


def _is_own_node(finding: DetailedFinding, root: Place) -> bool:
    place = root.find(finding.path)
    return place is not None and place.node.label in ("UserDefinedData_t", "Rind_t")


PROFILE = Profile(
    "cassiopee",
    "Cassiopee",
    "Cassiopee 4.1",
    Evidence.READ,
    "Cassiopee reads the nodes of a file itself, so it opens files that the CGNS library refuses, and it "
    "writes several forms of its own. The facts are from its module Converter.Internal, and from files that "
    "it wrote.",
    [
        Requirement(
            "mixed-section",
            Outcome.MISREADS,
            sections.mixed,
            "Cassiopee loads MIXED sections, but its functions do not support them",
            [cures.SPLIT_MIXED],
        ),
        Requirement(
            "not-cartesian",
            Outcome.MISREADS,
            zones.not_cartesian,
            "Cassiopee's functions look for CoordinateX, CoordinateY and CoordinateZ",
            [reforms.CARTESIAN],
        ),
    ],
    uses_library=False,
    accepts=[
        *map(Habit, ("refused-by-library", "wrong-version-stamp", "zone-dimension-mismatch")),
        *map(Habit, ("double-precision-vector", "placeholder-donor", "reversed-donor-range")),
        *(
            Habit(rule, _is_tolerable)
            for rule in (
                "interface-joins-itself",
                "malformed-point-set",
                "missing-donor-zone",
                "wrong-donor-list",
                "wrong-face-signs",
            )
        ),
        *(Habit(rule, _is_in_bc_data) for rule in ("bad-grid-location", "wrong-bc-data-size", "wrong-name")),
        Habit("bad-element-offsets", _is_old_layout),
        Habit("unexpected-child", _is_own_node),
        Habit("wrong-data-type", _is_interpolation_data),
        Habit("wrong-shape", lambda finding, _: name_of(finding.path) == "DimensionalUnits"),
    ],
)
