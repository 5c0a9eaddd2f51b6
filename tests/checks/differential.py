"""Changes one node at a time, and compares what `check` and `fix` do with what the official library does.

    python -m tests.checks.differential                  # every change of each kind of node
    python -m tests.checks.differential --each 40 FILE...  # a seeded sample of the changes, on each file

Each disagreement is printed, and the exit status is 1 if there is one.
"""

import argparse
import random
import sys
import tempfile
from collections import Counter
from functools import partial
from pathlib import Path

import numpy as np

import cgnsview
from cgnsview.checks.engine.run import Checker
from cgnsview.checks.fixing import apply_fixes, selection
from cgnsview.checks.rule import Severity
from cgnsview.document import Document
from cgnsview.sids.schema import spec_of
from cgnsview.tree import edits
from cgnsview.tree.errors import CgnsError
from cgnsview.tree.place import Place, is_within
from tests.checks.every_node import every_node_trees, pruned
from tests.official_library import refusal

_EVERYWHERE = ("Descriptor_t", "UserDefinedData_t", "DataClass_t", "DimensionalUnits_t")
_OTHER_TYPES = {"i": ("i4", "i8", "f8", "u4"), "f": ("f4", "f8")}


def _text(raw):
    return np.frombuffer(raw, "S1")


def slips_of_form(node):
    """The same value in other forms, by the name of the change."""
    if node.data is None or not node.data.size:
        return {}
    values = node.data.read()
    slips = {
        f"retyped to {name}": values.astype(name)
        for name in _OTHER_TYPES.get(values.dtype.kind, ())
        if name != values.dtype
    }
    if values.dtype.kind == "i" and values.min() < 0:
        del slips["retyped to u4"]
    slips["given a last axis"], slips["given a first axis"] = values[..., None], values[None]
    if values.ndim > 1:
        slips["flattened"] = values.ravel(order="F")
    if values.shape != values.T.shape:
        slips["transposed"] = values.T
    if node.data_type == "C1" and values.ndim == 1:
        raw = values.tobytes()
        slips["padded"], slips["padded with nulls"] = _text(raw.ljust(len(raw) + 32)), _text(raw + b"\0\0")
        slips["put in lower case"] = _text(raw.lower())
    elif node.data_type == "C1":
        slips["padded"] = np.concatenate([values, np.full((33, *values.shape[1:]), b" ")])
        slips["padded with nulls"] = np.where(values == b" ", b"\0", values)
    return slips


def other_values(node):
    """Values that differ in more than their form."""
    if node.data is None:
        return {"given a value": np.array([1], "i4")}
    values = node.data.read()
    changes = {"emptied": None, "lengthened": np.concatenate([values, values[..., -1:]], axis=-1)}
    if node.data_type == "C1":
        return changes | {"made a number": np.array([1], "i4"), "misspelt": "Nonsense"}
    changes |= {"made text": "Text", "given no entries": values[..., :0]}
    if values.dtype.kind == "i" and values.size <= 9:
        changes |= {"increased": values + 3, "negated": -values, "zeroed": 0 * values}
    return changes


def edits_of(place):
    """The changes of one node: for each name, whether it is a slip of form, and the edit."""
    path, node, parent = place.path, place.node, place.parent
    twin = node.replace(name=edits.unique_name(node.name, [each.name for each in parent.node.children]))
    found = {
        "deleted": (False, partial(edits.remove, path=path)),
        "doubled": (False, partial(edits.insert, parent=parent.path, node=twin)),
        "renamed": (False, partial(edits.rename, path=path, name="Other")),
        "relabelled": (False, partial(edits.update, path=path, label="Other_t")),
    }
    for is_form, values in ((True, slips_of_form(node)), (False, other_values(node))):
        found |= {
            name: (is_form, partial(edits.update, path=path, value=value)) for name, value in values.items()
        }
    return found


def changes(root):
    """Each change of one node of each kind under each kind of parent, as (path, name, is_form, edit)."""
    kinds, seen = {}, set()
    for place in Place(root).walk(follow_links=False):
        if place.parent and not place.node.link and not place.node.error:
            name = place.node.name if place.node.label in ("IndexRange_t", "IndexArray_t") else ""
            kinds.setdefault((place.parent.node.label, id(spec_of(place)), name), place)
    for place in kinds.values():
        label = place.node.label
        for name, (is_form, edit) in edits_of(place).items():
            # One change shows whether the library reads such a node under one more parent.
            if label not in seen or name == "emptied":
                yield place.path, name, is_form, edit
        if label in _EVERYWHERE:
            seen.add(label)


class Comparison:
    """Counts how the checks agree with the library. `disagreements` describes the other cases."""

    def __init__(self, folder, verbose=False):
        self.counts = Counter()
        self.disagreements = []
        self._file = Path(folder) / "changed.cgns"
        self._verbose = verbose

    def run(self, name, root, each=None, seed=0, prune=False, below="/"):
        cases = [case for case in changes(root) if is_within(case[0], below)]
        if each is not None:
            cases = random.Random(f"{seed} {name}").sample(cases, min(each, len(cases)))
        checker = Checker()
        for path, change, is_form, edit in cases:
            self.compare(
                f"{name}: {path} {change}", edit(pruned(root, path) if prune else root), is_form, checker
            )

    def compare(self, case, root, is_form, checker):
        try:
            root, verdict = self._saved(root)
        except CgnsError:
            self.counts["not saved"] += 1
            return
        findings = checker.check(root).findings
        refusing = [
            each for each in findings if "cgns4" in each.refused_by and each.severity is not Severity.NOTE
        ]
        self.counts["changes"] += 1
        self.counts["refused"] += verdict is not None
        self.counts["refused, with only a warning"] += bool(refusing) and all(
            each.severity is Severity.WARNING for each in refusing
        )
        if failures := [each.message for each in findings if each.rule == "check-failed"]:
            self._disagree("checks that failed", case, failures[0])
        if verdict and not refusing:
            self._disagree("refused, but passed", case, verdict)
        elif refusing and not verdict:
            self._disagree("opened, but said to be refused", case, refusing[0].message)
        elif verdict and is_form:
            _, left = self._saved(apply_fixes(root, selection(), checker).report.root)
            self.counts["refused slips of form"] += 1
            self.counts["opened after fix"] += left is None
            if left and self._verbose:
                print(f"not fixed: {case}: {refusing[0].message}")

    def _saved(self, root):
        """The tree as it is after a save, and the library's refusal of that file."""
        self._file.unlink(missing_ok=True)
        document = Document(root)
        document.save(self._file)
        return document.root, refusal(self._file)

    def _disagree(self, kind, case, detail):
        self.counts[kind] += 1
        self.disagreements.append(f"{kind}: {case}: {detail}")
        if self._verbose:
            print(self.disagreements[-1], flush=True)


def _compare_file(comparison, file, each, seed):
    with cgnsview.open(file) as document:
        verdict = refusal(file)
        said = any("cgns4" in finding.refused_by for finding in cgnsview.check(document))
        comparison.counts["files"] += 1
        comparison.counts["files refused as they are"] += verdict is not None
        if said != (verdict is not None):
            comparison.counts["files misjudged"] += 1
            comparison.disagreements.append(f"{file}: the library says {verdict}")
            print(comparison.disagreements[-1])
        if verdict is None:
            comparison.run(Path(file).name, document.root, each, seed)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("files", nargs="*", metavar="FILE")
    parser.add_argument("--each", type=int, help="how many changes to try on each tree; the default is all")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        comparison = Comparison(folder, verbose=True)
        for name, root in {} if arguments.files else every_node_trees().items():
            # The two trees differ little outside their zones.
            below = "/Base/Zone" if name == "unstructured" else "/"
            comparison.run(name, root, arguments.each, arguments.seed, prune=True, below=below)
        for file in arguments.files:
            try:
                _compare_file(comparison, file, arguments.each, arguments.seed)
            except CgnsError as error:
                print(f"skipped: {error}")
    for name, count in comparison.counts.items():
        print(f"{count:6,}  {name}")
    return 1 if comparison.disagreements else 0


if __name__ == "__main__":
    sys.exit(main())
