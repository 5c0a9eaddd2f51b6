import pytest

import cgnsview
from cgnsview.document import Document
from cgnsview.mesh.zones import each_zone
from cgnsview.parallel.jobs import limited_to
from cgnsview.tree.diff import differences
from tests.benchmarks import meshes


@pytest.mark.parametrize(("operation", "arguments"), [("to_polyhedra", {}), ("set_order", {"order": 2})])
def test_zones_converted_on_threads_equal_those_converted_in_turn(
    operation, arguments, four_cores, monkeypatch
):
    monkeypatch.setattr(each_zone, "_FEWEST_MEAN_VERTICES", 0)
    roots = []
    for jobs in (1, 4):
        with limited_to(jobs), Document(meshes.blocks(1e-5)) as document:
            cgnsview.edit_mesh(document, "to_unstructured")
            assert cgnsview.edit_mesh(document, operation, **arguments).changes
            roots.append(document.root)
    assert not list(differences(*roots))
