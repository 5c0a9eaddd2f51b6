import numpy as np
import pytest

from cgnsview.elements.types import MIXED, NODE_COUNTS, TYPES, NFACE_n, NGON_n, element_type
from tests.elements.reference import reference

NODES, FACES = reference("reference_nodes"), reference("reference_faces")


def test_there_are_52_types_found_by_name_or_code():
    assert len(TYPES) == 52
    assert {each.name for each in TYPES} == set(NODES)
    assert element_type(np.int32(19)) is element_type("HEXA_27")
    assert NODE_COUNTS[[19, MIXED, NGON_n, NFACE_n]].tolist() == [27, 0, 0, 0]
    with pytest.raises(KeyError):
        element_type(MIXED)


@pytest.mark.parametrize("element", TYPES, ids=repr)
def test_nodes_and_faces_equal_the_reference(element):
    expected = NODES[element.name]
    assert (element.code, element.shape, element.order) == tuple(
        expected[k] for k in ("code", "shape", "order")
    )
    np.testing.assert_allclose(element.nodes, expected["nodes"], atol=1e-9)
    if element.dimension == 3:
        faces = [{"type": face.type.name, "nodes": (face.nodes + 1).tolist()} for face in element.faces]
        assert faces == FACES[element.name]


def test_edges_follow_the_standards_tables():
    assert (element_type("HEXA_64").edges[11].nodes + 1).tolist() == [8, 5, 31, 32]
    assert (element_type("PENTA_33").edges[5].nodes + 1).tolist() == [3, 6, 22, 23, 24]
    assert [(side.nodes + 1).tolist() for side in element_type("TRI_6").sides] == [
        [1, 2, 4],
        [2, 3, 5],
        [3, 1, 6],
    ]
    assert [side.nodes.tolist() for side in element_type("BAR_4").sides] == [[0], [1]]
