"""Rules on the high-order bases and solutions of CPEX 45."""

import math
from collections import Counter
from collections.abc import Iterator

import numpy as np

from cgnsview.checks.helpers.patches import numeric_arrays, own_point_set, patch_of
from cgnsview.checks.helpers.schema import some_of
from cgnsview.checks.rule import Blocked, Scope, Severity, Violation, WriterPattern, ZonePart, rule
from cgnsview.checks.wording import listed, sentence
from cgnsview.elements.types import ElementType
from cgnsview.mesh.regions.entries import cells_of
from cgnsview.mesh.zones.control_points import as_table, read_layout, reference_points, type_of_basis
from cgnsview.mesh.zones.loading import UnstructuredZone, load_zone
from cgnsview.sids import cpex45, views
from cgnsview.sids.cpex45 import CHARACTERISTIC_LENGTH, CONTROL_POINTS, ELEMENT_BASIS, SOLUTION_BASIS
from cgnsview.sids.enumerations import INTERPOLATION_TYPES
from cgnsview.tree.errors import CgnsError, ReadError
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place, join
from cgnsview.tree.text import counted, sizes


@rule("cpex45-solution", Severity.WARNING, "FlowSolution_t")
def cpex45_solution(place: Place) -> Iterator[Violation]:
    """A solution holds CPEX 45 high-order data, which the released CGNS library cannot read.

    The extension is adopted, but the library up to version 4.5 does not know the GridLocation
    InterpolationPoints, or its earlier name ElementBased. At CellCenter, it refuses a field with several
    values in each cell. The file needs a reader that supports CPEX 45. cgnsview checks this data, and never
    changes it.
    """
    if not cpex45.is_solution(place.node):
        return
    several_values = any(views.integers(cpex45.degrees_of(place.node))) and numeric_arrays(place.node)
    if cpex45.has_own_location(place.node) or (several_values and views.grid_location(place) == "CellCenter"):
        message = (
            "The solution holds CPEX 45 high-order data, so the CGNS library up to version 4.5 will refuse "
            "the file; use a reader that supports CPEX 45"
        )
        yield Violation(message, pattern=WriterPattern(message), refused_by=("cgns4",))


@rule(
    "bad-interpolation-basis",
    Severity.ERROR,
    (ELEMENT_BASIS, SOLUTION_BASIS, "Zone_t"),
    breaks=ZonePart.ELEMENTS,
    scope=Scope.OUTLINE,
)
def bad_interpolation_basis(place: Place) -> Iterator[Violation]:
    """A CPEX 45 basis is repeated, or its control points do not fit its element type and degrees.

    LagrangeControlPoints has a row for each reference coordinate and a column for each point. Every
    coordinate runs from -1 to 1, also in triangles and tetrahedra. A mesh needs one point for each node of
    the element type. A solution of degree q in time has one more row, and q + 1 times the points. A family
    may have only one basis for each element type, or for each shape and pair of degrees.
    """
    if place.node.label == SOLUTION_BASIS:
        yield from _solution_basis_errors(place)
    elif place.node.label == ELEMENT_BASIS:
        yield from _element_basis_errors(place)
    else:
        # The zone repeats the family's finding, because its cells cannot be judged. The report keeps one.
        for basis in cpex45.bases_of(place, ELEMENT_BASIS):
            yield from _element_basis_errors(basis)


def _element_basis_errors(basis: Place) -> Iterator[Violation]:
    # Other rules report a value of the wrong type or shape.
    if len(views.integers(basis.node)) != 1:
        return
    element, points = type_of_basis(basis.node), basis.child(CONTROL_POINTS)
    if element is None:
        yield _without_shape(basis)
    elif repetition := _repetition(basis, element.name):
        yield repetition
    elif points and points.node.data is not None:
        try:
            read_layout(element, points.node)
        except ReadError:
            raise
        except CgnsError as error:
            yield Violation(sentence(error.cause), points.path)


def _solution_basis_errors(basis: Place) -> Iterator[Violation]:
    values, element = views.integers(basis.node), type_of_basis(basis.node)
    if len(values) != 3:
        return
    _, space, time = values
    stated = views.first(basis.node, "InterpolationType_t")
    if element is None:
        yield _without_shape(basis)
    elif min(space, time) < 0:
        yield Violation(f"The degrees are {space} and {time}, but a degree cannot be negative")
    elif repetition := _repetition(basis, _describe(element, space, time)):
        yield repetition
    elif stated and not cpex45.interpolation_type(basis.node):
        choices = listed(INTERPOLATION_TYPES[2:], "or")
        message = f"{stated.name} must be {choices}, or a number from 2 to 5"
        yield Violation(message, join(basis.path, stated.name))
    else:
        yield from _solution_point_errors(basis, element, space, time)
        coefficients = basis.child("MonomialCoefficients")
        counts = _monomial_counts(basis, element, space, time)
        if coefficients and (data := coefficients.node.data) is not None and data.size not in counts:
            found = f"{coefficients.node.name} has {counted(data.size, 'value')}"
            needed = f"{_describe(element, space, time)} has {counted(counts[0], 'monomial')}"
            yield Violation(f"{found}, but {needed}", coefficients.path)


def _solution_point_errors(basis: Place, element: ElementType, space: int, time: int) -> Iterator[Violation]:
    points = basis.child(CONTROL_POINTS)
    if points is None or points.node.data is None:
        return
    shape, rows = as_table(points.node.shape), element.dimension + (time > 0)
    most = _lagrange_count(element, space)
    # A serendipity set has fewer points, but at least as many as the edges of the element need.
    fewest = element.corner_count + len(element.edges) * (space - 1) if space else 1
    in_space, left_over = divmod(shape[-1], time + 1)
    if len(shape) != 2 or shape[0] != rows or left_over or not fewest <= in_space <= most:
        needed = f"{_describe(element, space, time)} needs {sizes((rows, most * (time + 1)))}"
        yield Violation(f"{CONTROL_POINTS} has shape {sizes(points.node.shape)}, but {needed}", points.path)
        return
    try:
        reference_points(element, points.node)
    except ReadError:
        raise
    except CgnsError as error:
        yield Violation(sentence(error.cause), points.path)
        return
    if repeats := shape[1] - np.unique(np.atleast_2d(points.node.value), axis=1).shape[1]:
        message = f"{CONTROL_POINTS} repeats {counted(repeats, 'point')}, so it defines no basis"
        yield Violation(message, points.path)


def _without_shape(basis: Place) -> Violation:
    found = views.element_type_name(basis.node) or views.integers(basis.node)[0]
    message = f"The element type is {found}, but a basis needs a type with a fixed shape, such as QUAD_9"
    return Violation(message, basis.path, entry=0, breaks=ZonePart.NONE)


def _repetition(basis: Place, subject: str) -> Violation | None:
    siblings = basis.parent.children(basis.node.label) if basis.parent else []
    first = next((each for each in siblings if _key(each.node) == _key(basis.node)), None)
    if first is None or first.path == basis.path:
        return None
    message = f"{first.node.name} is also a basis for {subject}, but a family may have only one; delete one"
    return Violation(message, basis.path, also_at=[first.path])


def _key(basis: Node) -> tuple[object, ...]:
    """What a basis applies to: an exact element type, or a shape with its degrees."""
    element = type_of_basis(basis)
    if element is None or basis.label == ELEMENT_BASIS:
        return (element,)
    return (element.shape, *views.integers(basis)[1:])


def _describe(element: ElementType, space: int, time: int) -> str:
    return f"a {element.shape} of degree {space}" + (f" in space and {time} in time" if time else "")


def _lagrange_count(element: ElementType, degree: int) -> int:
    side = degree + 1
    if element.shape in ("TRI", "TETRA"):
        return math.comb(degree + element.dimension, element.dimension)
    if element.shape == "PENTA":
        return side * math.comb(degree + 2, 2)
    if element.shape == "PYRA":
        return side * (side + 1) * (2 * side + 1) // 6
    return side**element.dimension


def _monomial_counts(basis: Place, element: ElementType, space: int, time: int) -> list[int]:
    """Cartesian monomials on a surface in space may count the dimensions of either."""
    dimensions = [element.dimension]
    if cpex45.interpolation_type(basis.node) == "CartesianMonomialsPascal":
        dimensions += (views.base_dimensions(basis) or ())[1:]
    return [math.comb(space + each, each) * (time + 1) for each in dimensions if each > 0]


@rule(
    "bad-high-order-solution",
    Severity.ERROR,
    "FlowSolution_t",
    needs=ZonePart.ELEMENTS,
    blocked_by=("malformed-point-set", "point-set-out-of-range"),
)
def bad_high_order_solution(place: Place) -> Iterator[Violation]:
    """A CPEX 45 solution has no degrees or no basis, or its arrays do not have the size that the basis gives.

    A field holds the values of each element in turn, and elements share no values. The zone's family needs a
    SolutionInterpolation_t for each element shape, with the degrees of the solution. If the basis is missing
    but the fields fit a complete Lagrange basis, the finding is a warning. CharacteristicLength has one
    value, or one value for each physical dimension, for each element.
    """
    if not cpex45.is_solution(place.node) or place.enclosing("Zone_t") is None:
        return
    zone, node = load_zone(place), cpex45.degrees_of(place.node)
    degrees = views.integers(node)
    if not isinstance(zone, UnstructuredZone):
        yield Violation("CPEX 45 solutions are defined only for unstructured zones")
    elif node is None:
        yield Violation(f"{place.node.name} does not give its degrees; add InterpolationDegrees")
    elif len(degrees) != 2 or min(degrees) < 0:
        message = f"{node.name} must hold two integers from 0 upward: the degrees in space and in time"
        yield Violation(message, join(place.path, node.name))
    elif (location := views.grid_location(place)) != "CellCenter" and not cpex45.has_own_location(place.node):
        message = f"GridLocation is {location}, but a solution with {node.name} is at InterpolationPoints"
        yield Violation(message)
    else:
        elements = _element_counts(place, zone)
        yield from _field_errors(place, zone, elements, *degrees)
        yield from _length_errors(place, elements.total())


def _element_counts(solution: Place, zone: UnstructuredZone) -> Counter[ElementType | None]:
    """How many elements of each type the solution covers. None stands for polygons and polyhedra."""
    counts: Counter[ElementType | None] = Counter()
    if own_point_set(solution) is None:
        total = zone.cell_count
        for block in zone.cell_blocks:
            counts[block.type] += len(block)
    elif region := patch_of(solution).region:
        total = region.size
        numbers = zone.numbers_of(cells_of(zone, region)) if region.numbers is None else region.numbers
        for batch in zone.elements_at(numbers):
            counts[batch.type] += len(batch.rows)
    else:
        raise Blocked
    counts[None] += total - counts.total()
    return +counts


def _field_errors(
    solution: Place, zone: UnstructuredZone, elements: Counter[ElementType | None], space: int, time: int
) -> Iterator[Violation]:
    bases = {_key(basis.node): basis for basis in reversed(cpex45.bases_of(zone.place, SOLUTION_BASIS))}
    # The possible numbers of values in one element. The first is the usual number.
    per_element: dict[ElementType, list[int]] = {}
    missing: dict[str, None] = {}
    for element in elements:
        if element is None:
            yield Violation("CPEX 45 defines no basis for polygons and polyhedra, but the solution has some")
            return
        if basis := bases.get((element.shape, space, time)):
            per_element[element] = _values_per_element(basis, element, space, time)
        else:
            per_element[element] = [_lagrange_count(element, space) * (time + 1)]
            missing[_describe(element, space, time)] = None
    usual, other = (sum(elements[each] * own[at] for each, own in per_element.items()) for at in (0, -1))
    fields = [node for node in numeric_arrays(solution.node) if node.name != CHARACTERISTIC_LENGTH]
    wrong = [node for node in fields if node.shape not in ((usual,), (other,))]
    if missing:
        message = (
            f"No family of the zone has a basis for {some_of(list(missing), 'or')}; add a "
            f"SolutionInterpolation_t, or correct the degrees or the zone's FamilyName"
        )
        yield Violation(message, severity=None if wrong else Severity.WARNING)
    elif wrong:
        parts = [f"{elements[each]:,} {each.name} with {own[0]:,} each" for each, own in per_element.items()]
        paths = [join(solution.path, node.name) for node in wrong]
        others = f" ({len(wrong):,} arrays have a wrong size in total)" if len(wrong) > 1 else ""
        found = f"{wrong[0].name} has {sizes(wrong[0].shape)} values{others}"
        message = f"{found}, but needs a list of {usual:,}: {some_of(parts) or 'there are no cells'}"
        yield Violation(message, paths[0], also_at=paths[1:])


def _values_per_element(basis: Place, element: ElementType, space: int, time: int) -> list[int]:
    kind, points = cpex45.interpolation_type(basis.node), basis.node.child(CONTROL_POINTS)
    if not kind or any(_solution_basis_errors(basis)):
        raise Blocked
    if kind == "IsoParametric":
        return [element.node_count * (time + 1)]
    if kind != "ParametricLagrange":
        return _monomial_counts(basis, element, space, time)
    return [points.shape[-1] if points and points.shape else _lagrange_count(element, space) * (time + 1)]


def _length_errors(solution: Place, count: int) -> Iterator[Violation]:
    physical = (views.base_dimensions(solution) or (3, 3))[1]
    for name in (CHARACTERISTIC_LENGTH, f"InterpolationMetadata/{CHARACTERISTIC_LENGTH}"):
        lengths = solution.find(name)
        if lengths and lengths.node.shape not in ((count,), (1, count), (physical, count)):
            found = f"{CHARACTERISTIC_LENGTH} has shape {sizes(lengths.node.shape)}"
            needed = f"{counted(count, 'element')} need {count:,} or {sizes((physical, count))}"
            yield Violation(f"{found}, but {needed}", lengths.path)
