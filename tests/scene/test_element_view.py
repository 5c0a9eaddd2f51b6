import numpy as np
import pytest

from cgnsview.elements.folds import fold_points
from cgnsview.elements.types import element_type
from cgnsview.mesh.quality.inspection import InspectionTarget, inspect, reference_element
from cgnsview.scene.compose.element_view import ElementViewOptions, pictures
from tests.elements.meshes import mesh_of

SOLIDS = ["TETRA_4", "PYRA_5", "PENTA_6", "HEXA_8"]


def least_facing(element, rotation):
    """The smallest ratio of projected to true area among the faces."""
    corners = [element.points[face.nodes[:3]] for face in element.faces]
    normals = np.array([np.cross(b - a, c - a) for a, b, c in corners])
    return (abs(normals @ rotation[2]) / np.linalg.norm(normals, axis=1)).min()


@pytest.mark.parametrize("name", SOLIDS)
def test_no_default_view_shows_a_face_edge_on(name):
    reference = reference_element(element_type(name))
    assert least_facing(reference, pictures(reference, ElementViewOptions()).rotation) > 0.25
    shear = np.eye(3) + np.random.default_rng(1).uniform(-0.3, 0.3, (3, 3))
    root = mesh_of(name, warp=lambda points: points @ shear).tree()
    for cell in range(6):
        element = inspect(root, InspectionTarget("/Base/Zone", cell))
        scenes = pictures(element, ElementViewOptions())
        assert least_facing(element, scenes.rotation @ scenes.alignment.T) > 0.15
        assert least_facing(reference, scenes.rotation) > 0.15


@pytest.mark.parametrize("name", ["TRI_6", "QUAD_9", "TETRA_10", "PYRA_14", "PENTA_18", "HEXA_27"])
@pytest.mark.parametrize("mirror", [1, -1])
def test_a_mid_node_beyond_the_quarter_point_folds_the_element_at_that_corner(name, mirror):
    element = element_type(name)
    points = element.nodes * [1, mirror, 1]
    assert len(fold_points(element, points)) == 0
    points[element.corner_count] = 0.76 * points[0] + 0.24 * points[1]
    np.testing.assert_allclose(fold_points(element, points)[0], element.nodes[0], atol=0.01)


def test_the_fold_is_labelled_and_ids_have_no_separators():
    mesh = mesh_of("HEXA_27", segments=11, faces=False)
    nodes = mesh.cells[-1]
    mesh.points[nodes[26]] += 0.4 * (mesh.points[nodes[6]] - mesh.points[nodes[0]])
    element = inspect(mesh.tree(), InspectionTarget("/Base/Zone", 1330))
    scenes = pictures(element, ElementViewOptions())
    assert element.title.startswith("Element 1331 ") and element.issue.startswith("T")
    texts = {each.label.text for each in scenes.element.labels_by_priority}
    assert f"1: {nodes[0] + 1}" in texts and nodes[0] > 1000
    assert sum(text.endswith("folds here") for text in texts) == 1
