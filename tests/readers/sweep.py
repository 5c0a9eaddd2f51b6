"""Gives every corpus mesh to the real readers, before and after `convert --for`, and prints the totals.

    python -m tests.readers.sweep [READER...] [--files TEXT] [--folder DIR] [--cache DIR] [--verbose]

The exit status is 1 if `check --for` missed a refusal or a loss, raised a false alarm, or if a converted mesh
did not arrive whole.
"""

import argparse
import hashlib
import json
import sys
import tempfile
from collections import Counter, defaultdict
from dataclasses import asdict
from pathlib import Path

from tests.external import SHARED
from tests.readers import programs
from tests.readers.trial import After, Before, trial_after, trial_before

_FAULTS = (Before.MISSED, Before.FALSE_ALARM, After.INCOMPLETE)


def _files(folder, texts):
    paths = [path for path in sorted(folder.rglob("*.*")) if path.is_file()]
    paths = [path for path in paths if path.suffix not in (".md", ".tsv", ".json", ".py", ".txt")]
    return [path for path in paths if not texts or any(text in path.as_posix() for text in texts)]


def _cached_arrival(folder):
    """Results are kept for as long as the file and the code that runs the readers stay the same."""
    code = Path(programs.__file__).read_bytes() + Path(programs.__file__).with_name("child.py").read_bytes()
    folder.mkdir(parents=True, exist_ok=True)

    def arrival(reader, path):
        digest = hashlib.sha256(code + path.name.encode() + path.read_bytes()).hexdigest()[:24]
        kept = folder / f"{reader}-{digest}.json"
        if not kept.exists():
            kept.write_text(json.dumps(asdict(programs.arrival(reader, path))))
        return programs.Arrival(**json.loads(kept.read_text()))

    return arrival


def _print_totals(totals):
    print("| |", " | ".join(f"`{reader}`" for reader in totals), "|")
    print("|---" * (len(totals) + 1) + "|")
    for outcome in (*Before, *After):
        print(f"| {outcome.value} |", " | ".join(str(counts[outcome]) for counts in totals.values()), "|")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("readers", nargs="*", metavar="READER", default=programs.READERS)
    parser.add_argument("--files", action="append", default=[], help="only the paths that contain this text")
    parser.add_argument("--folder", type=Path, default=SHARED / "corpus", help="the folder of the meshes")
    parser.add_argument("--cache", type=Path, help="keep the readers' results in this folder")
    parser.add_argument("--before-only", action="store_true", help="do not convert")
    parser.add_argument("-v", "--verbose", action="store_true", help="print every result, not only faults")
    arguments = parser.parse_args()
    files, totals = _files(arguments.folder, arguments.files), defaultdict(Counter)
    if not files:
        parser.error(f"no file in {arguments.folder} matches")
    for reader in arguments.readers:
        if reader not in programs.READERS or programs.why_absent(reader):
            parser.error(programs.why_absent(reader) or f"{reader} cannot be run")
    arrival = _cached_arrival(arguments.cache) if arguments.cache else programs.arrival
    for path in files:
        for reader in arguments.readers:
            results = [trial_before(reader, path, arrival)]
            if not arguments.before_only:
                with tempfile.TemporaryDirectory() as folder:
                    results.append(trial_after(reader, path, Path(folder), arrival))
            for outcome, lines in results:
                totals[reader][outcome] += 1
                if outcome in _FAULTS or outcome is After.REFUSED or arguments.verbose:
                    print(f"{outcome.name} {reader} {path.relative_to(arguments.folder)}", flush=True)
                    print("".join(f"    {line[:400]}\n" for line in lines[:4]), end="", flush=True)
    _print_totals(totals)
    return int(any(counts[fault] for counts in totals.values() for fault in _FAULTS))


if __name__ == "__main__":
    sys.exit(main())
