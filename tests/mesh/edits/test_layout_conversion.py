import numpy as np
import pytest

import cgnsview
from cgnsview.mesh.core.errors import MeshError
from cgnsview.mesh.edits import layout_conversion
from cgnsview.sids import build
from cgnsview.tree.errors import EditError
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place
from tests.external import shared_file

CODES = {"MIXED": 20, "NGON_n": 22, "NFACE_n": 23}


def section(code, count, values):
    arrays = build.point_range([1], [count], "ElementRange"), build.array("ElementConnectivity", values)
    return Node("Cells", "Elements_t", [code, 0], arrays)


def tree(*children, version):
    zone = build.unstructured_zone("Zone", np.zeros((9, 3)), 2, *children)
    return build.tree(build.base("Base", 3, 3, zone), version=version)


def arrays(node):
    return {child.name: child.value.tolist() for child in node.labelled("DataArray_t")}


@pytest.mark.parametrize(
    ("kind", "old", "new", "offsets"),
    [
        ("MIXED", [5, 1, 2, 3, 7, 1, 2, 3, 4], [5, 1, 2, 3, 7, 1, 2, 3, 4], [0, 4, 9]),
        ("NGON_n", [3, 1, 2, 3, 4, 1, 2, 3, 4], [1, 2, 3, 1, 2, 3, 4], [0, 3, 7]),
        ("NFACE_n", [4, 1, -2, 3, 4, 4, 5, 6, 7, -1], [1, -2, 3, 4, 5, 6, 7, -1], [0, 4, 8]),
    ],
)
def test_a_section_goes_both_ways(kind, old, new, offsets):
    converted = layout_conversion.with_offsets(section(CODES[kind], 2, old))
    assert arrays(converted) == {"ElementStartOffset": offsets, "ElementConnectivity": new}
    assert layout_conversion.with_offsets(converted) is converted
    back = layout_conversion.convert_layout(tree(converted, version=4.0), 3)
    assert arrays(Place(back).at("/Base/Zone/Cells").node) == {"ElementConnectivity": old}


def test_an_invalid_section_is_refused_by_path():
    unsound = section(22, 2, [3, 1, 2, 3, 9, 1])
    with pytest.raises(MeshError):
        layout_conversion.with_offsets(unsound)
    with pytest.raises(EditError, match="/Base/Zone/Cells"):
        layout_conversion.convert_layout(tree(unsound, version=3.2), 4)


@pytest.mark.parametrize(
    ("before", "major", "after"), [(3.2, 4, 4.0), (4.4, 4, 4.4), (3.4, 3, 3.3), (2.5, 3, 2.5)]
)
def test_the_library_version_follows_the_layout(before, major, after):
    root = layout_conversion.convert_layout(tree(version=before), major)
    assert root.child("CGNSLibraryVersion").value == np.float32(after)


def test_the_type_codes_of_version_3_0_become_the_current_codes():
    root = layout_conversion.convert_layout(tree(section(21, 1, [18, *range(1, 9)]), version=3.0), 4)
    cells = Place(root).at("/Base/Zone/Cells").node
    assert (cells.value[0], arrays(cells)["ElementConnectivity"][0]) == (20, 17)


def test_only_indices_change_their_width():
    with cgnsview.open(shared_file("corpus/maia/U_ATB_45.cgns")) as document:
        places = list(Place(layout_conversion.convert_indices(document.root, "I8")).walk())
        wide = {place.node.label for place in places if place.node.data_type == "I8"}
        assert wide == {"Zone_t", "IndexRange_t", "IndexArray_t", "DataArray_t"}
        assert all(np.array_equal(place.node.value, document[place.path].value) for place in places)


def test_an_index_too_large_for_32_bits_is_refused():
    with pytest.raises(EditError, match=r"PointList.*does not fit in I4"):
        layout_conversion.convert_indices(tree(Node("PointList", "IndexArray_t", [2**31]), version=4.2), "I4")


def test_forms_that_only_version_1_has_keep_their_library_version():
    assert layout_conversion.convert_layout(tree(version=1.2), 4).child("CGNSLibraryVersion").value == 4
    with pytest.raises(EditError, match="cgnsupdate"):
        layout_conversion.convert_layout(tree(Node("Wing", "FamilyName_t"), version=1.2), 4)
