"""Whatever a tree holds, reading it by the standard's table raises nothing but a clear refusal."""

import contextlib
import random

import numpy as np
import pytest

from cgnsview.checks.engine.registry import all_rules
from cgnsview.checks.engine.run import Checker
from cgnsview.sids import references, units, views
from cgnsview.sids.schema import SPECS
from cgnsview.sids.search import search
from cgnsview.sids.summary import summary
from cgnsview.sids.templates import additions
from cgnsview.tree import edits
from cgnsview.tree.errors import EditError
from cgnsview.tree.place import Place
from tests.checks.rules.test_table_rules import MODULES, rich_tree

NAMES = sorted({name for spec in SPECS.values() for name in spec.reserved})
LABELS = ["", *SPECS]
SHAPES = [(0,), (1,), (2,), (3,), (5,), (6,), (1, 3), (3, 2), (3, 3), (32, 0), (0, 2), (32, 2), (65, 1, 2)]
NUMBERS = [0, 1, -1, 2, 3, 2**31 - 1, 2**63 - 1, -(2**63)]


def odd_value(chance):
    shape = chance.choice(SHAPES)
    whole = np.array([chance.choice(NUMBERS) for _ in range(np.prod(shape))], "i8").reshape(shape)
    typed = whole.astype(chance.choice(["i4", "i8", "u8", "u1", "f4", "f8", "c16"]))
    return chance.choice(
        [None, "/", " ", "Left", "a/b/c", typed, typed, np.full(shape, np.nan), np.full(shape, b"\xff")]
    )


def mutated(seed, root):
    """The tree after some changes, and the paths at which they were made."""
    chance, paths = random.Random(seed), []
    for _ in range(12):
        places = list(Place(root).walk())[1:]
        place, other = chance.choice(places), chance.choice(places).node
        changes = [{"value": odd_value(chance)}] * 4 + [
            {"label": chance.choice(LABELS)},
            {"name": chance.choice(NAMES)},
        ]
        change = chance.choice([*changes, {"children": ()}, {"children": [*place.node.children, other]}])
        with contextlib.suppress(EditError):
            root = edits.replace(root, place.path, place.node.replace(**change))
        paths += [place.path, place.parent.path]
    return root, paths


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(20))
def test_mutated_tree(seed, monkeypatch):
    monkeypatch.setenv("CGNSVIEW_DEBUG", "1")
    root, paths = mutated(seed, rich_tree())
    rules = [rule for rule in all_rules().values() if rule.check.__module__.rpartition(".")[2] in MODULES]
    found = Checker(rules).check(root).findings
    for finding in found:
        if finding.fix:
            assert finding.fix.edit(root) is not root
    list(search(root, "1", "value"))
    for place in Place(root).walk():
        assert summary(place).isprintable()
        for read in (
            views.bc_type,
            views.grid_location,
            units.unit_text,
            references.target_of,
            references.candidates,
        ):
            read(place)
    for place in filter(None, map(Place(root).find, paths)):
        references.referrers(root, place.path)
        for attempt in [each.make for each in additions(place)]:
            with contextlib.suppress(EditError):
                attempt()
        with contextlib.suppress(EditError):
            references.rename(root, place.path, "Renamed")
