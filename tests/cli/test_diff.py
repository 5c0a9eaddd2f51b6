import json

import numpy as np

from cgnsview.tree import edits
from cgnsview.tree.place import Place
from tests.storage.helpers import WALL, X, sample, write


def test_values_are_compared_by_default_across_file_formats(cli, tmp_path):
    first = write(sample(), tmp_path / "a")
    assert cli("diff", first, write(sample(), tmp_path / "b", "adf")) == (0, "", "")
    nudged = edits.set_value(sample(), X, Place(sample()).at(X).node.value + 1e-6)
    second = write(nudged, tmp_path / "b")
    status, out, _ = cli("diff", first, second)
    assert status == 1
    assert out.startswith(f"~ {X}: 990 of 990 values differ, by up to 1e-06")
    assert cli("diff", first, second, "--tolerance", "2e-6")[0] == 0
    assert cli("diff", first, second, "-q") == (1, "", "")


def test_json_is_strict_and_errors_give_status_2(cli, tmp_path):
    changed = edits.set_entries(edits.remove(sample(), WALL), X, np.array([0]), np.array([np.nan]))
    first, second = write(sample(), tmp_path / "a"), write(changed, tmp_path / "b")
    rows = json.loads(cli("diff", first, second, "--json")[1])["differences"]
    assert [(row["path"], row["kind"], row["largest"]) for row in rows] == [
        (X, "values", None),
        (WALL, "removed", None),
    ]
    assert cli("diff", first, tmp_path / "c") == (
        2,
        "",
        f"cgnsview: {tmp_path / 'c'}: there is no such file\n",
    )
    assert cli("diff", first, second, "--tolerance", "nan")[0] == 2
