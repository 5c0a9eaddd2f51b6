import subprocess

import pytest

from cgnsview.document import Document
from cgnsview.sids import build
from cgnsview.sids.nodes import high_order
from cgnsview.sids.schema import SPECS
from cgnsview.sids.templates import additions
from cgnsview.tree import edits
from cgnsview.tree.errors import EditError
from tests.checks.every_node import grown
from tests.checks.helpers import findings
from tests.external import program
from tests.sids.trees import FLOW, LEFT, WALL, at, sound_tree, with_changes, with_node


def titles(root, path):
    return [addition.title for addition in additions(at(root, path))]


def made(root, path, title):
    return next(each for each in additions(at(root, path)) if each.title == title).make()


@pytest.fixture(
    scope="module",
    params=[(3, "structured"), (3, "unstructured"), (2, "structured"), (2, "unstructured")],
    ids=str,
)
def everything(request):
    return grown(request.param[0], f"Zone ({request.param[1]})")


def test_templates_pass_our_rules(everything):
    # A new interface or hole is well formed, but only the user can say where it really is.
    unplaced = (
        "interface-joins-itself",
        "missing-opposite-interface",
        "donor-misses-receiver",
        "hole-without-fringe",
    )
    errors = [each for each in findings(everything) if each.rule not in unplaced]
    assert not errors, "\n".join(f"{each.rule} {each.path}: {each.message}" for each in errors)


def test_templates_pass_cgnscheck(everything, tmp_path):
    # cgnscheck 3.4 stops at this node, which the standard allows.
    everything = edits.remove(everything, "/Base/FlowEquationSet/TurbulenceClosure/UserDefinedData")
    with Document(everything) as document:
        document.save(tmp_path / "all.cgns")
    result = subprocess.run([program("cgnscheck"), tmp_path / "all.cgns"], capture_output=True, text=True)
    assert "checking complete" in result.stdout, result.stdout[-500:] + result.stderr
    errors = [line for line in result.stdout.splitlines() if "ERROR" in line]
    assert not errors, errors


def test_nearly_every_kind_of_node_can_be_added():
    labels = {place.node.label for place in at(grown(2, "Zone (structured)"), "/").walk()}
    labels |= {spec.label for spec in high_order.SPECS}
    assert SPECS.keys() - labels == {"Elements_t", "StructuredDonor_t", "UnstructuredDonor_t"}


def test_what_is_present_or_excluded_is_not_offered():
    offered = titles(sound_tree(), WALL)
    assert "BCDataSet" in offered
    assert not {"PointRange", "PointList", "FamilyName", "ElementList"} & set(offered)
    assert not {"ZoneBC", "Elements"} & set(titles(sound_tree(), LEFT))


def test_additions_fit_the_zone():
    root = with_node(LEFT, build.solution("Cells", "CellCenter", build.named("Rind_t", [1, 1, 0, 0, 0, 0])))
    assert made(root, f"{LEFT}/Cells", "DataArray").shape == (4, 2, 2)
    assert made(root, f"{LEFT}/OnWall", "DataArray").shape == (9,)
    assert made(root, f"{LEFT}/ZoneBC", "BC").child("PointRange").value.tolist() == [[1, 3], [1, 1], [1, 3]]
    assert made(root, LEFT, "GridCoordinates").name == "GridCoordinates_2"


def test_an_absurd_size_is_not_allocated():
    with pytest.raises(EditError, match="correct its size"):
        made(with_changes(LEFT, value=[[10**6, 10**6 - 1, 0]] * 3), FLOW, "DataArray")
