import numpy as np
import pytest

from cgnsview.checks.rule import Severity
from cgnsview.elements.node_orders import mirrored
from tests.checks.helpers import fires, fixed, passes
from tests.elements.meshes import bent, connectivity, mesh_of


@pytest.mark.parametrize("name", ["HEXA_8", "HEXA_64", "HEXA_44"])
@pytest.mark.parametrize("mixed", [False, True])
def test_faces_wound_inward_are_turned_over(name, mixed):
    mesh, section = mesh_of(name, warp=bent), "Cells" if mixed else "QUAD_faces"
    passes(mesh.tree(mixed), "face-wound-inward")
    sound = connectivity(mesh.tree(mixed), section)
    element, faces = mesh.sections["QUAD_faces"]
    faces[[0, 5]] = faces[[0, 5]][:, mirrored(element)]
    finding = fires(mesh.tree(mixed), "face-wound-inward")
    assert (list(finding.elements), finding.severity) == ([9, 14], Severity.WARNING)
    assert connectivity(fixed(mesh.tree(mixed), "face-wound-inward"), section) == sound


def test_a_zone_whose_faces_all_point_inward_has_one_finding():
    mesh = mesh_of("PENTA_6")
    for element, faces in list(mesh.sections.values())[1:]:
        faces[:] = faces[:, mirrored(element)]
    assert fires(mesh.tree(), "face-wound-inward").path == "/Base/Zone"
    fixed(mesh.tree(), "face-wound-inward")


def test_an_inner_face_may_point_either_way():
    mesh = mesh_of("HEXA_8")
    element, faces = mesh.sections["QUAD_faces"]
    mesh.sections["Inner"] = (element, mesh.cells[:1, [1, 5, 6, 2]])
    mesh.sections["AlsoInner"] = (element, mesh.cells[:1, [2, 3, 7, 6]])
    passes(mesh.tree(), "face-wound-inward")
    passes(mesh.tree(), "face-on-no-cell")
    assert len(faces) == 24


@pytest.mark.parametrize(("name", "section"), [("TETRA_4", "TRI_faces"), ("QUAD_4", "BAR_faces")])
def test_a_face_on_no_cell(name, section):
    mesh = mesh_of(name)
    faces = mesh.sections[section][1]
    faces[0, 1] = np.linalg.norm(mesh.points - mesh.points[faces[0, 0]], axis=1).argmax()
    finding = fires(mesh.tree(), "face-on-no-cell")
    assert (list(finding.elements), finding.severity) == ([len(mesh.cells) + 1], Severity.ERROR)


@pytest.mark.parametrize("name", ["HEXA_8", "HEXA_27"])
def test_a_bow_tie_takes_the_order_of_its_cell(name):
    mesh = mesh_of(name)
    passes(mesh.tree(), "twisted-face")
    sound = connectivity(mesh.tree(), "QUAD_faces")
    faces = mesh.sections["QUAD_faces"][1]
    faces[3, [2, 3]] = faces[3, [3, 2]]
    assert list(fires(mesh.tree(), "twisted-face").elements) == [12]
    assert connectivity(fixed(mesh.tree(), "twisted-face"), "QUAD_faces") == sound
