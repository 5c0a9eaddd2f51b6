"""$CGNSVIEW_TWIN_RUNS sets the number of spoilt trees, for a longer search."""

import os
from dataclasses import replace

import numpy as np
import pytest

from cgnsview.checks.engine import zone_runner
from cgnsview.checks.engine.invalidation import subtree
from cgnsview.checks.engine.registry import all_rules
from cgnsview.checks.engine.run import Checker
from cgnsview.checks.engine.twins import outline_of
from cgnsview.checks.rule import Scope
from cgnsview.tree import edits
from cgnsview.tree.place import Place
from tests.checks.engine.outcomes import comparable, row_of_blocks
from tests.mutations import mutant

ZONE = "/Base/Block_3_0_0"
X = f"{ZONE}/GridCoordinates/CoordinateX"


def is_twin(root):
    one, other = (outline_of(subtree(Place(root).at(path))) for path in ("/Base/Block_1_0_0", ZONE))
    return one is not None and one == other


def test_names_and_coordinates_do_not_tell_twins_apart():
    assert is_twin(edits.rename(row_of_blocks(), f"{ZONE}/ZoneBC/Jmin", "Wall 17"))


@pytest.mark.parametrize("name", ["DataClass", "dataclass", "Wall ", ".Wall", "Wände", "W" * 33, "Jmax"])
def test_a_name_that_a_rule_may_object_to_does(name):
    path = f"{ZONE}/ZoneBC/Jmin"
    group = Place(row_of_blocks()).at(path).parent
    children = [each.replace(name=name) if each.name == "Jmin" else each for each in group.node.children]
    assert not is_twin(edits.replace(row_of_blocks(), group.path, group.node.replace(children=children)))


def test_a_rule_on_outlines_runs_once_for_all_twins():
    seen = []
    counting = replace(all_rules()["bad-zone-size"], check=lambda place: seen.append(place.node.name) or ())
    Checker([counting]).check(row_of_blocks())
    assert seen == ["Block_0_0_0", "Block_1_0_0", "Block_5_0_0"]


def test_the_cells_of_a_twin_are_still_checked():
    root = edits.set_entries(row_of_blocks(), X, np.array([13]), np.array([9.0]))
    assert is_twin(root)
    assert {(each.path, each.rule[-4:]) for each in Checker().check(root).findings} == {(ZONE, "cell")}


def test_spoilt_blocks_get_the_same_report_without_any_shortcut(monkeypatch):
    unscoped = [replace(rule, scope=Scope.ANYTHING) for rule in all_rules().values()]
    with_findings = 0
    for seed in range(runs := int(os.environ.get("CGNSVIEW_TWIN_RUNS", "40"))):
        # A tree of its own for each check, so that neither uses what the other has cached.
        (root, story), (same, _) = (mutant(seed, [row_of_blocks()], ["Zone_t"]) for _ in "12")
        report = Checker().check(root)
        with monkeypatch.context() as patch:
            patch.setattr(zone_runner, "outline_of", lambda places: None)
            patch.setattr(zone_runner, "survey_together", lambda zones: None)
            assert comparable(report) == comparable(Checker(unscoped).check(same)), (seed, story)
        with_findings += bool(report.findings)
    assert with_findings > runs / 2
