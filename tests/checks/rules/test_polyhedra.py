import numpy as np
import pytest

import cgnsview
from cgnsview.checks.rule import Severity
from cgnsview.mesh.quality import polyhedra as sums
from cgnsview.mesh.zones.loading import load_zone, zones
from cgnsview.sids import build
from tests.checks.helpers import fires, fixed, passes
from tests.elements.meshes import bent, connectivity, mesh_of
from tests.external import shared_file


def polyhedra(name="HEXA_8"):
    """Points, faces as lists of vertex numbers, and cells as lists of signed face numbers."""
    mesh, faces, numbers, cells = mesh_of(name, faces=False), [], {}, []
    for row in mesh.cells + 1:
        cells.append([])
        for side in mesh.sections["Cells"][0].faces:
            key = frozenset(row[side.nodes])
            cells[-1].append(-numbers[key] if key in numbers else len(faces) + 1)
            if key not in numbers:
                faces.append(row[side.nodes].tolist())
                numbers[key] = len(faces)
    return mesh.points, faces, cells


def tree(points, faces, cells, layout="offsets"):
    def section(name, kind, lists, first):
        node = build.section(name, kind, np.concatenate(lists), first, np.cumsum([0, *map(len, lists)]))
        counted = build.array(
            "ElementConnectivity", build.integers(np.concatenate([[len(each), *each] for each in lists]))
        )
        return node.replace(children=[node.child("ElementRange"), counted]) if layout == "counts" else node

    sections = [section("Faces", "NGON_n", faces, 1), section("Cells", "NFACE_n", cells, len(faces) + 1)]
    if layout == "parents":
        parents = np.zeros((len(faces), 2), "i4")
        for number, cell in enumerate(cells, len(faces) + 1):
            parents[np.abs(cell) - 1, (np.array(cell) < 0).astype(int)] = number
        sections = [
            sections[0].replace(children=[*sections[0].children, build.array("ParentElements", parents)])
        ]
    zone = build.unstructured_zone("Zone", points, len(cells), *sections)
    return build.tree(build.base("Base", 3, 3, zone), version=3.3 if layout == "counts" else 4.2)


@pytest.mark.parametrize("layout", ["offsets", "counts"])
@pytest.mark.parametrize("flipped", [[1], [0, 5], range(6)], ids=["one", "opposite", "all"])
def test_wrong_signs_are_set_from_the_geometry(layout, flipped):
    points, faces, cells = polyhedra()
    sound = tree(points, faces, cells, layout)
    passes(sound, "wrong-face-signs")
    cells[7] = [-face if index in flipped else face for index, face in enumerate(cells[7])]
    broken = tree(points, faces, cells, layout)
    assert list(fires(broken, "wrong-face-signs").elements) == [len(faces) + 8]
    assert connectivity(fixed(broken, "wrong-face-signs")) == connectivity(sound)


def test_no_signs_at_all_is_a_warning():
    points, faces, cells = polyhedra("PENTA_6")
    unsigned = tree(points, faces, [np.abs(cell) for cell in cells])
    assert fires(unsigned, "wrong-face-signs").severity is Severity.WARNING
    assert connectivity(fixed(unsigned, "wrong-face-signs")) == connectivity(tree(points, faces, cells))


def test_with_only_parents_the_face_is_turned_over():
    points, faces, cells = polyhedra()
    sound = connectivity(tree(points, faces, cells, "parents"), "Faces")
    faces[2][1:] = faces[2][:0:-1]
    assert connectivity(fixed(tree(points, faces, cells, "parents"), "wrong-face-signs"), "Faces") == sound


@pytest.mark.parametrize("missing", [[0], [0, 5]], ids=["lid", "tube"])
def test_a_cell_that_lacks_faces_is_open(missing):
    points, faces, cells = polyhedra()
    passes(tree(points, faces, cells), "open-polyhedron")
    cells[0] = np.delete(cells[0], missing)
    assert list(fires(tree(points, faces, cells), "open-polyhedron").elements) == [len(faces) + 1]


def test_a_hanging_vertex_leaves_a_cell_closed():
    points, faces, cells = polyhedra()
    points = np.vstack([points, points[np.array(faces[0][:2]) - 1].mean(axis=0)])
    faces[0].insert(1, len(points))
    passes(tree(points + 50, faces, cells), "open-polyhedron")
    passes(tree(points + 50, faces, cells), "wrong-face-signs")


def test_folded_flat_and_repeated_polyhedra_and_spare_faces():
    points, faces, cells = polyhedra("TETRA_4")
    assert fires(tree(points, [*faces, [1, 2, 9]], cells), "face-on-no-cell").severity is Severity.WARNING
    assert len(fires(tree(points, faces[:4], [cells[0], cells[0]]), "duplicate-cell").elements) == 2
    points[faces[0][0] - 1] = 0.3
    assert fires(tree(points, faces, cells), "inverted-cell").fix is None
    points[faces[0][0] - 1] = 1 / 6
    assert list(fires(tree(points, faces, cells), "degenerate-cell").elements) == [len(faces) + 1]


def test_the_kernel_and_numpy_agree(monkeypatch):
    points, faces, cells = polyhedra("PENTA_6")
    cells[1][0] *= -1
    cells[2].pop()
    zone = load_zone(zones(tree(bent(points), faces, cells))[0])
    expected = sums.polyhedron_sums(zone.polyhedra, zone.points())
    monkeypatch.setattr(sums, "COMPILED_FROM", 0)
    np.testing.assert_allclose(sums.polyhedron_sums(zone.polyhedra, zone.points()), expected, atol=1e-14)
    assert (expected.closed.sum(), expected.consistent.sum()) == (7, 6)


def test_the_fix_settles_cut_cells_that_have_faces_of_no_area():
    with cgnsview.open(shared_file("corpus/cgns-examples/particles_example.cgns")) as document:
        assert (
            len(fires(fixed(document.root, "wrong-face-signs"), "open-polyhedron", alone=False).elements)
            == 47
        )
