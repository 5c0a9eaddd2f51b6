import numpy as np
import pytest

from cgnsview.elements.basis import shape_functions, shape_gradients
from cgnsview.elements.measure import measures
from cgnsview.elements.quadrature import from_cube
from cgnsview.elements.subdivision import subdivide
from cgnsview.elements.types import TYPES, element_type

every_type = pytest.mark.parametrize("element", TYPES[1:], ids=repr)
SIZES = {"BAR": 1, "TRI": 1 / 2, "QUAD": 1, "TETRA": 1 / 6, "PYRA": 1 / 3, "PENTA": 1 / 2, "HEXA": 1}


def inside(element, count=12):
    cube = np.random.default_rng(1).uniform(0.05, 0.95, (count, 3))
    cube[:, element.dimension :] = 0
    return from_cube(element.shape, cube)


@every_type
def test_functions_interpolate_and_reproduce_polynomials(element):
    np.testing.assert_allclose(
        shape_functions(element, element.nodes), np.eye(element.node_count), atol=1e-10
    )
    degree = element.order if element.complete else 2
    points = inside(element)

    def polynomial(at):
        return (at @ [0.3, -0.7, 0.5] + 0.4) ** degree

    found = shape_functions(element, points) @ polynomial(element.nodes)
    np.testing.assert_allclose(found, polynomial(points), atol=1e-10)


@every_type
def test_gradients_are_the_derivatives_of_the_functions(element):
    points = inside(element)
    for axis, step in enumerate(1e-6 * np.eye(3)[: element.dimension]):
        slopes = (shape_functions(element, points + step) - shape_functions(element, points - step)) / 2e-6
        np.testing.assert_allclose(shape_gradients(element, points)[:, :, axis], slopes, atol=1e-5)


@every_type
def test_on_a_side_the_functions_equal_those_of_the_side_type(element):
    for side in element.sides:
        on_side = shape_functions(side.type, inside(side.type))
        expected = np.zeros((len(on_side), element.node_count))
        expected[:, side.nodes] = on_side
        np.testing.assert_allclose(
            shape_functions(element, on_side @ element.nodes[side.nodes]), expected, atol=1e-10
        )


@pytest.mark.parametrize("name", ["TRI_9", "TRI_12", "QUAD_12", "QUAD_P4_16"])
def test_an_incomplete_face_is_the_same_surface_from_either_cell(name):
    face = element_type(name)
    corners = np.arange(face.corner_count)
    for turned in (np.roll(corners, 1), corners[::-1]):
        order = face.nodes_on(face, tuple(turned))
        weights = shape_functions(face, inside(face))
        np.testing.assert_allclose(
            shape_functions(face, weights @ face.nodes[order])[:, order], weights, atol=1e-10
        )


def test_missing_centres_are_those_of_the_serendipity_elements():
    np.testing.assert_allclose(
        shape_functions(element_type("TRI_9"), [1 / 3, 1 / 3])[0], [-1 / 6] * 3 + [1 / 4] * 6
    )
    np.testing.assert_allclose(
        shape_functions(element_type("HEXA_20"), [0.5] * 3)[0], [-1 / 4] * 8 + [1 / 4] * 12
    )


@every_type
@pytest.mark.parametrize("segments", [1, 3])
def test_subcells_fill_the_element_and_keep_its_orientation(element, segments):
    parts = subdivide(element, segments)
    points = parts.weights @ element.nodes
    sizes = np.concatenate([measures(linear, points[cells]) for linear, cells in parts.cells])
    assert sizes.min() > 0
    assert sizes.sum() == pytest.approx(SIZES[element.shape])
    if element.dimension == 2:
        corners = points[parts.cells[0][1]]
        assert np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])[:, 2].min() > 0
    for edge, line in zip(element.edges, parts.edges, strict=True):
        np.testing.assert_allclose(
            points[line], np.linspace(*element.nodes[edge.corners], segments + 1), atol=1e-10
        )


@pytest.mark.parametrize("name", ["TETRA_4", "PYRA_5", "PENTA_6", "HEXA_8"])
def test_subcells_meet_face_to_face(name):
    element = element_type(name)
    faces = [
        frozenset(corners)
        for linear, cells in subdivide(element, 3).cells
        for face in linear.faces
        for corners in cells[:, face.nodes].tolist()
    ]
    assert sum(faces.count(face) == 1 for face in faces) == 9 * len(element.faces)


@every_type
def test_measure_is_exact_far_from_the_origin_and_signed_in_3d(element):
    placed = element.nodes * [-2, 2, 2] + 1e7
    sign = -1 if element.dimension == 3 else 1
    assert measures(element, placed[None])[0] == pytest.approx(
        sign * SIZES[element.shape] * 2**element.dimension
    )
