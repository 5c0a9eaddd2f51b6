"""Runs the examples of the operations on every corpus and gmsh file, and checks the invariants.

    python -m tests.operations.sweep [OPERATION...] [--files TEXT] [--verbose]

The examples are the `EXAMPLES` of the modules `examples_*.py` in this folder. The exit status is 1 if an
invariant is violated or an operation raises anything but a `CgnsError`.
"""

import argparse
import importlib
import sys
import tempfile
import traceback
from collections import Counter, defaultdict
from pathlib import Path

import cgnsview
from tests.external import SHARED
from tests.operations.invariants import NotApplicable, violations


def all_examples():
    names = sorted(path.stem for path in Path(__file__).parent.glob("examples_*.py"))
    return [each for name in names for each in importlib.import_module(f"tests.operations.{name}").EXAMPLES]


def _files(texts):
    paths = [path for folder in ("corpus", "gmsh") for path in sorted((SHARED / folder).rglob("*.*"))]
    paths = [path for path in paths if path.is_file() and path.suffix not in (".md", ".tsv", ".json")]
    return [path for path in paths if not texts or any(text in path.as_posix() for text in texts)]


def _outcome(root, example, folder):
    try:
        found, losses = violations(root, example, folder)
    except NotApplicable as reason:
        return ("refused" if str(reason).startswith("refused") else "not needed"), [str(reason)]
    except Exception:  # noqa: BLE001 - reported as a failure, so that the sweep goes on
        return "FAILED", [traceback.format_exc(limit=-3)]
    return ("FAILED", found) if found else ("passed", [f"loss: {loss}" for loss in losses])


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("operations", nargs="*", metavar="OPERATION")
    parser.add_argument("--files", action="append", default=[], help="only the paths that contain this text")
    parser.add_argument("-v", "--verbose", action="store_true", help="also print refusals and losses")
    arguments = parser.parse_args()
    examples = [
        each for each in all_examples() if each.operation in (arguments.operations or [each.operation])
    ]
    files, counts = _files(arguments.files), defaultdict(Counter)
    if not examples or not files:
        parser.error("there is no such example" if files else "no file in ../shared matches")
    for path in files:
        with cgnsview.open(path) as document, tempfile.TemporaryDirectory() as folder:
            for example in examples:
                outcome, lines = _outcome(document.root, example, Path(folder))
                counts[example.operation][outcome] += 1
                if outcome == "FAILED" or (arguments.verbose and lines and outcome != "not needed"):
                    given = "" if callable(example.arguments) else example.arguments or ""
                    print(f"{outcome} {example.operation} {given} {path.relative_to(SHARED)}")
                    print(*(f"    {line}" for line in lines[:4]), sep="\n", flush=True)
    for name, outcomes in counts.items():
        print(f"{name:24}", ", ".join(f"{count} {outcome}" for outcome, count in sorted(outcomes.items())))
    return int(any(outcomes["FAILED"] for outcomes in counts.values()))


if __name__ == "__main__":
    sys.exit(main())
