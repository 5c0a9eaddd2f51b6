"""What an operation must keep. Nothing here measures with the code of the operations.

`violations(root, example, folder)` runs one `Example` on one tree, and lists what went wrong.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

import cgnsview
from cgnsview.elements.measure import measures
from cgnsview.elements.types import element_type
from cgnsview.mesh.core.region import Location, Region
from cgnsview.mesh.regions.entries import batches_of, centres
from cgnsview.mesh.regions.locate import locate
from cgnsview.mesh.regions.vertices_to_faces import faces_spanned, wall_of
from cgnsview.mesh.zones.loading import load_zone, zones
from cgnsview.mesh.zones.measure import measure
from cgnsview.operations.core import OperationResult
from cgnsview.operations.registry import operation_named
from cgnsview.sids import build
from cgnsview.storage import links
from cgnsview.tree import edits
from cgnsview.tree.errors import CgnsError
from cgnsview.tree.node import Node
from tests import official_library

_PROBE = "Probe"


@dataclass(frozen=True)
class Example:
    """One call of an operation, and what it should do. A step is `(operation name, arguments)`."""

    operation: str
    # A function of the root may give the arguments, or None where the example does not apply.
    arguments: dict | Callable = field(default_factory=dict)
    # Steps that prepare the input, and steps that give the input back from the result.
    before: Sequence = ()
    inverse: Sequence = ()
    # From a root to the root that `before` starts from.
    prepare: Callable = lambda root: root
    # Volumes and areas grow with the right power of `length_factor`, and `copies` times.
    length_factor: float = 1.0
    copies: float = 1.0
    # From the (n, 3) points of the result to where they were before. None if nothing moves.
    origin: Callable | None = None
    # Any of "volume", "areas", "types", "vertex field", "cell field" and "BC data".
    unchecked: Sequence[str] = ()
    renames_bcs: bool = False
    # Rules whose new errors are the purpose of the example, or are announced by its warnings.
    allowed_errors: Sequence[str] = ()
    tolerance: float = 1e-5
    # Further checks: `(root before, root after) -> list of violations`.
    extra: Callable | None = None


class NotApplicable(Exception):
    """The operation refused the input with a clear error, or had nothing to do."""


def run_steps(root, steps):
    result = OperationResult(root)
    for name, arguments in steps:
        result = result.then(operation_named(name).run(result.root, **arguments))
    return result


def violations(root, example, folder):
    """The violations and the losses of `example` on `root`. The result is saved in `folder` and read back."""
    try:
        before = with_probes(run_steps(example.prepare(links.inline(root, "/")), example.before).root)
        arguments = example.arguments(before) if callable(example.arguments) else example.arguments
        if arguments is None:
            raise NotApplicable("the example does not apply")
        result = run_steps(before, [(example.operation, arguments)])
    except CgnsError as error:
        raise NotApplicable(f"refused: {error}") from error
    if result.root is before:
        raise NotApplicable("nothing to do")
    found = [] if result.changes else ["the result does not say what changed"]
    with cgnsview.Document(result.root) as document:
        document.save(folder / "after.cgns")
    if message := official_library.refusal(folder / "after.cgns"):
        with cgnsview.Document(before) as document:
            document.save(folder / "before.cgns")
        if not official_library.refusal(folder / "before.cgns"):
            found.append(f"the official library refuses the result: {message}")
    with cgnsview.open(folder / "after.cgns") as document:
        after = document.root
        found += _size_violations(_without_lost_bcs(before, result.losses), after, example)
        found += _probe_violations(before, after, example, result.losses)
        found += new_errors(before, after, example.allowed_errors)
        found += example.extra(before, after) if example.extra else []
        if example.inverse and not result.losses:
            try:
                back = run_steps(after, example.inverse).root
                found += [f"after the inverse, {each}" for each in mesh_differences(before, back, example)]
            except CgnsError as error:
                found.append(f"the inverse is refused: {error}")
    return found, list(result.losses)


def _without_lost_bcs(root, losses):
    """A BC that is a listed loss because of its GridLocation has no area to keep."""
    for bc in [bc for zone in _sound_zones(root) for bc in _bcs(zone)] if losses else ():
        if any(loss.startswith(f"{bc.path} is at ") for loss in losses):
            root = edits.remove(root, bc.path)
    return root


def _sound_zones(root):
    for place in zones(root):
        try:
            zone = load_zone(place)
            if zone.complete and zone.cell_count:
                yield zone
        except CgnsError:
            continue


def volumes(root):
    """The total volume, area or length of the cells, by their dimension."""
    totals = Counter()
    for zone in _sound_zones(root):
        totals[zone.cell_dimension] += measure(zone) or 0.0
    return totals


def _bcs(zone):
    return [bc for group in zone.place.children("ZoneBC_t") for bc in group.children("BC_t")]


def _area(zone, batch):
    points = zone.points_at(batch.nodes)
    if batch.type:
        return float(abs(measures(batch.type, points)).sum())
    if points.shape[1] == 4:
        return float(measures(element_type("QUAD_4"), points).sum())
    spokes = points - points.mean(axis=1, keepdims=True)
    return float(np.linalg.norm(np.cross(spokes, np.roll(spokes, 1, axis=1)).sum(axis=1), axis=1).sum() / 2)


def boundary_areas(root, length_factor=1.0):
    """The areas of the BCs, summed under ("name", ...), ("family", ...) and ("type", ...)."""
    areas = defaultdict(float)
    for zone in _sound_zones(root):
        for bc in _bcs(zone):
            if (region := locate(bc).region) is None:
                continue
            batches = batches_of(zone, wall_of(zone, faces_spanned(zone, region)))
            sides = [batch for batch in batches if batch.dimension == zone.cell_dimension - 1]
            area = sum(_area(zone, batch) * length_factor**batch.dimension for batch in sides)
            family_name = next((each.text for each in bc.node.labelled("FamilyName_t")), "")
            family = bc.enclosing("CGNSBase_t").find(family_name) if family_name else None
            types = family.node.labelled("FamilyBC_t") if family and bc.node.text == "FamilySpecified" else []
            areas["name", bc.node.name] += area
            areas["type", (types[0] if types else bc.node).text] += area
            if family_name:
                areas["family", family_name] += area
    return areas


def _size_violations(before, after, example):
    found = []

    def compare(what, expected, actual):
        if abs(actual - expected) > example.tolerance * abs(expected):
            found.append(f"{what} is {actual:.9g}, not {expected:.9g}")

    if "volume" not in example.unchecked:
        new = volumes(after)
        for dimension, volume in volumes(before).items():
            expected = volume * example.copies * example.length_factor**dimension
            compare(f"the size of the {dimension}-D cells", expected, new[dimension])
    if "areas" not in example.unchecked:
        new = boundary_areas(after)
        for (kind, name), area in boundary_areas(before, example.length_factor).items():
            skipped = {"name": example.renames_bcs, "type": "types" in example.unchecked}.get(kind)
            if area and not skipped:
                compare(f"the area of BC {kind} '{name}'", area * example.copies, new[kind, name])
    return found


def _probe(points):
    """Linear, so that interpolation keeps it."""
    return points @ np.array([1.0, np.sqrt(2), np.pi])


def cell_centres(zone):
    """The mean of the corners of each cell, whether it is a standard cell or a polyhedron."""
    result = centres(zone, Region(zone.path, Location.CELL, whole=True))
    if polyhedra := getattr(zone, "polyhedra", None):
        cell_faces, count = polyhedra.cell_faces, zone.vertex_count
        owners = np.repeat(np.arange(len(cell_faces)), cell_faces.sizes)
        faces = polyhedra.faces_at(np.arange(len(owners)))
        uses = [owners[at.rows, None] * count + at.nodes for at in faces]
        cells, vertices = np.divmod(np.unique(np.concatenate([each.ravel() for each in uses])), count)
        sums = [np.bincount(cells, column) for column in zone.points()[vertices].T]
        result[polyhedra.cells.index] = (np.array(sums) / np.bincount(cells)).T
    return result


def with_probes(root):
    """`root` with a function of position at the vertices, at the cells and on each BC."""
    for zone in list(_sound_zones(root)):
        vertices, cells = (zone.shape, zone.cell_shape) if zone.structured else (-1, -1)
        if not zone.structured and zone.declared_vertices != (zone.vertex_count,):
            continue
        for location, points, shape in (
            ("Vertex", zone.points(), vertices),
            ("CellCenter", cell_centres(zone), cells),
        ):
            values = _probe(points).reshape(shape, order="F")
            root = edits.put(root, zone.path, build.solution(_PROBE + location, location, Probe=values))
        for bc in _bcs(zone):
            located = locate(bc)
            if located.complete and not located.issues:
                values = build.array(_PROBE, _probe(centres(zone, wall_of(zone, located.region))))
                data = Node("DirichletData", "BCData_t", None, [values])
                root = edits.put(root, bc.path, Node(_PROBE, "BCDataSet_t", "BCGeneral", [data]))
    return root


def _probes(root):
    """The kind, path, values and points of each probe."""
    for zone in _sound_zones(root):
        for solution in zone.place.children("FlowSolution_t"):
            if solution.node.name.startswith(_PROBE) and (array := solution.child(_PROBE)):
                at_vertices = solution.node.name.startswith(_PROBE + "Vertex")
                points = zone.points() if at_vertices else cell_centres(zone)
                if solution.node.labelled("IndexArray_t", "IndexRange_t"):
                    points = centres(zone, locate(solution).region)
                yield "vertex field" if at_vertices else "cell field", array.path, array.node.value, points
        for bc in _bcs(zone):
            array = bc.find(f"{_PROBE}/DirichletData/{_PROBE}")
            if array and (region := locate(bc.child(_PROBE)).region):
                yield "BC data", array.path, array.node.value, centres(zone, wall_of(zone, region))


def _probe_violations(before, after, example, losses):
    old = list(_probes(before))
    size = max((np.nanmax(abs(points)) for *_, points in old), default=1.0)
    found, kinds = [], set()
    for kind, path, values, points in _probes(after):
        kinds.add(kind)
        if kind in example.unchecked:
            continue
        expected, values = _probe(example.origin(points) if example.origin else points), values.ravel("F")
        if len(values) != len(expected):
            found.append(f"{path} has {len(values)} values, not {len(expected)}")
        elif (error := abs(values - expected).max()) > 6 * example.tolerance * size or np.isnan(error):
            found.append(f"{path} differs from the function of position by {error:.3g} (size {size:.3g})")
    gone = {kind for kind, *_ in old} - kinds - set(example.unchecked)
    return found + [f"the {kind} was lost silently" for kind in sorted(gone) if not losses]


def new_errors(before, after, allowed=()):
    """The errors of rules that found no error before."""
    old, new = (
        {f.rule: f for f in cgnsview.check(root) if f.severity == "error"} for root in (before, after)
    )
    added = (finding for rule, finding in new.items() if rule not in old and rule not in allowed)
    return [f"new error [{finding.rule}] {finding.path}: {finding.message}" for finding in added]


def mesh_differences(first, second, example):
    """How two meshes differ in their vertices, cells, boundaries and fields, whatever their numbering."""
    found = []
    for what, points_of in (("vertices", lambda zone: zone.points()), ("cells", cell_centres)):
        old, new = (
            np.concatenate([np.empty((0, 3)), *map(points_of, _sound_zones(root))])
            for root in (first, second)
        )
        if len(old) != len(new):
            found.append(f"there are {len(new)} {what}, not {len(old)}")
        elif len(old) and np.isfinite(old).all():
            # Sorted projections on a few directions do not depend on the numbering.
            directions = np.random.default_rng(0).normal(size=(3, 4))
            distance = abs(np.sort(old @ directions, axis=0) - np.sort(new @ directions, axis=0)).max() / 3
            if distance > example.tolerance * abs(old).max():
                found.append(f"the {what} have moved by up to {distance:.3g}")
    same = Example("", tolerance=example.tolerance, renames_bcs=example.renames_bcs)
    return found + _size_violations(first, second, same) + _probe_violations(first, second, same, ["any"])
