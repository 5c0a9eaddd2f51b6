"""Whatever a node holds, selecting it raises nothing. pytest-qt fails a test on any exception in a slot."""

import pytest

import cgnsview
from cgnsview.gui.properties.form import read_form
from cgnsview.gui.table.sheet_factory import sheet_for
from cgnsview.tree.place import Place
from tests.checks.rules.test_table_rules import rich_tree
from tests.external import real_files
from tests.sids.test_mutated import mutated


def read_both_panels(place):
    root = place.root.node
    assert read_form(root, [place.path], False, None).paths == (place.path,)
    if sheet := sheet_for(place):
        rows, columns = range(sheet.rows)[-2:], range(sheet.columns)[:40]
        assert len(sheet.read(rows, columns)) == len(rows)


@pytest.mark.parametrize("path", real_files())
def test_each_kind_of_node_in_the_corpus(path):
    with cgnsview.open(path) as document:
        kinds = {
            (p.node.label, p.node.data_type, p.node.shape[:1] > (3,)): p for p in Place(document.root).walk()
        }
        for place in kinds.values():
            read_both_panels(place)


def test_mutated_trees(desk):
    for seed in range(3):
        root, paths = mutated(seed, rich_tree())
        paths = [path for path in dict.fromkeys(paths) if Place(root).find(path)]
        desk.open(root, *paths, saved=False)
        for path in paths:
            desk.select(path)
            assert desk.form.form.paths == (path,)
