"""Rules on the values of data arrays: empty solutions, integer fields, NaN and infinity."""

from collections.abc import Iterator

import numpy as np

from cgnsview.checks.helpers.extremes import extremes
from cgnsview.checks.helpers.patches import SOLUTIONS
from cgnsview.checks.rule import Severity, Violation, rule
from cgnsview.checks.wording import position
from cgnsview.mesh.core.region import Location, Region
from cgnsview.sids import views
from cgnsview.sids.data_names import standard_exponents
from cgnsview.tree.place import Place, join

# No solver computes with the data under these labels.
_RECORDS = (
    "UserDefinedData_t",
    "DiscreteData_t",
    "ConvergenceHistory_t",
    "IntegralData_t",
    "ZoneSubRegion_t",
)


@rule("empty-solution", Severity.NOTE, SOLUTIONS)
def empty_solution(place: Place) -> Iterator[Violation]:
    """A solution holds no arrays.

    Some solvers treat an empty solution as a request for output. Otherwise the run that wrote the file may
    have stopped early.
    """
    if not any(node.label == "DataArray_t" or node.error for node in place.node.children):
        yield Violation(f"{place.node.name} holds no arrays; delete it if it is not needed")


@rule("non-real-field", Severity.WARNING, "FlowSolution_t")
def non_real_field(place: Place) -> Iterator[Violation]:
    """A field that has a standard name holds integers.

    Every flow quantity that the standard names is real. Integers most often come from a script that filled
    the array with a whole number.
    """
    whole = [node for node in place.node.labelled("DataArray_t") if node.data_type[0] in "IUB"]
    for node in [node for node in whole if standard_exponents(node.name) is not None][:1]:
        yield Violation(
            f"{node.name} is {node.data_type}, but should be R4 or R8; convert the array",
            join(place.path, node.name),
        )


@rule("missing-grid-velocity", Severity.NOTE, "ArbitraryGridMotion_t")
def missing_grid_velocity(place: Place) -> Iterator[Violation]:
    """A moving grid has no velocities.

    Grid velocities are optional, but without them a solver has to compute them from successive grids.
    """
    if not place.node.labelled("DataArray_t"):
        yield Violation(
            f"{place.node.name} holds no arrays; add GridVelocityX and the other components if they are known"
        )


def _value_inputs(place: Place) -> list[object]:
    parent = place.parent
    zone = place.enclosing("Zone_t")
    return [place.node, parent and parent.node, zone and zone.node.data]


@rule("non-finite-value", Severity.ERROR, "DataArray_t", reads=_value_inputs)
def non_finite_value(place: Place) -> Iterator[Violation]:
    """An array holds NaN or an infinite value.

    A solver that starts from such a solution, or imposes such a value, diverges at once. The finding is a
    warning in rind layers, and in data that solvers do not compute with, such as user data, subregions and
    convergence histories.
    """
    data, parent = place.node.data, place.parent
    if (
        data is None
        or parent is None
        or data.dtype.kind not in "fc"
        or parent.node.label == "GridCoordinates_t"
    ):
        return
    found = extremes(data)
    if found.first_bad is None:
        return
    bad = np.concatenate([np.flatnonzero(~np.isfinite(values)) + start for start, values in data.chunks()])
    rind = views.rind(parent, len(data.shape))
    core, shape = _core_positions(bad, data.shape, rind)
    value = data.read_flat(found.first_bad, found.first_bad + 1)[0]
    where = position(found.first_bad, data.shape, rind)
    message = f"{place.node.name} is {value} at {where}, where a finite number is needed"
    count = f" ({found.bad:,} of its {data.size:,} values{'' if len(core) else ', all in the rind'})"
    mild = not len(core) or parent.enclosing(*_RECORDS)
    severity = Severity.WARNING if mild else None
    yield Violation(
        message + count, severity=severity, regions=_regions(parent, core, shape), entry=found.first_bad
    )


def _core_positions(
    flat: np.ndarray, shape: tuple[int, ...], rind: np.ndarray
) -> tuple[np.ndarray, tuple[int, ...]]:
    """The `flat` positions that are not in the rind, as positions in the core, and the shape of the core."""
    if not rind.any():
        return flat, shape
    core = np.maximum(np.array(shape) - rind.sum(axis=1), 1)
    index = np.stack(np.unravel_index(flat, shape, order="F"), axis=1) - rind[:, 0]
    inside = index[((index >= 0) & (index < core)).all(axis=1)]
    return np.asarray(np.ravel_multi_index(tuple(inside.T), tuple(core), order="F")), tuple(core.tolist())


def _regions(solution: Place, ids: np.ndarray, shape: tuple[int, ...]) -> list[Region]:
    """The vertices or cells that have these positions in a field over a whole zone."""
    table = views.zone_sizes(solution)
    location = views.grid_location(solution)
    whole = solution.node.label in SOLUTIONS and not views.has_point_set(solution.node)
    if (
        table is None
        or not len(ids)
        or not whole
        or location not in ("Vertex", "CellCenter")
        or not solution.parent
    ):
        return []
    at_vertices = location == "Vertex"
    if shape != tuple(table[:, 0 if at_vertices else 1].tolist()):
        return []
    return [Region(solution.parent.path, Location.VERTEX if at_vertices else Location.CELL, ids)]
