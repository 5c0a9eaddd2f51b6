"""Runs the real SU2 on meshes, before and after `convert --for su2`.

    python -m tests.readers.su2_program [TEXT...]     # the corpus and tests/data; TEXT narrows the files

SU2_CFD must be on the PATH, or in the folder that SU2_RUN names. It is conda-forge's package su2.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

import cgnsview
from cgnsview.checks.engine.run import Checker
from cgnsview.mesh.regions.bc_list import list_bcs
from cgnsview.mesh.zones.loading import load_zone, zones
from cgnsview.readers.checking import Verdict, assess, for_reader
from cgnsview.readers.planning import plan_conversion
from cgnsview.readers.profiles.su2 import PROFILE
from tests.external import SHARED

PROGRAM = shutil.which("SU2_CFD", path=os.environ.get("SU2_RUN"))
# In seconds.
_PATIENCE = 20
_ROOT = Path(__file__).parents[2]
# A uniform flow is a solution only if the cells are connected and every outer face has a marker.
_CONFIGURATION = """\
SOLVER= EULER
MESH_FORMAT= CGNS
MESH_FILENAME= mesh.cgns
MACH_NUMBER= 0.5
AOA= 31
SIDESLIP_ANGLE= 17
REF_DIMENSIONALIZATION= FREESTREAM_PRESS_EQ_ONE
CONV_NUM_METHOD_FLOW= ROE
MUSCL_FLOW= NO
TIME_DISCRE_FLOW= EULER_EXPLICIT
CFL_NUMBER= 0.1
MGLEVEL= 0
ITER= 1
OUTPUT_FILES= NONE
SCREEN_OUTPUT= INNER_ITER, RMS_DENSITY
"""


@dataclass
class Su2Run:
    log: str
    finished: bool
    cells: int = 0
    markers: dict = field(default_factory=dict)
    # The logarithm of the density residual of a uniform flow.
    residual: float = 0


def run_su2(path, periodic="", inner=()):
    """One iteration, with a far field on every marker that the line `periodic` and `inner` do not name."""
    with cgnsview.open(path) as document:
        names = {node.name.replace(" ", "") for _, node in document.walk() if node.label == "Elements_t"}
    far = sorted(names - set(re.split(r"[ ,()]+", periodic)) - set(inner))
    lines = [_CONFIGURATION, periodic, f"MARKER_FAR= ( {', '.join(far) or 'NONE'} )"]
    lines += [f"MARKER_INTERNAL= ( {', '.join(inner)} )"] if inner else []
    with tempfile.TemporaryDirectory() as folder:
        for sibling in Path(path).parent.glob("*.hdf"):
            Path(folder, sibling.name).symlink_to(sibling.resolve())
        Path(folder, "mesh.cgns").symlink_to(Path(path).resolve())
        Path(folder, "su2.cfg").write_text("\n".join(lines) + "\n")
        try:
            done = subprocess.run(
                [PROGRAM, "su2.cfg"], cwd=folder, capture_output=True, timeout=_PATIENCE, check=False
            )
        except subprocess.TimeoutExpired:
            # High-order elements overrun SU2's buffers, after which it may hang.
            return Su2Run("no end", finished=False)
    log = (done.stdout + done.stderr).decode(errors="replace")
    cells, residual = (
        re.search(r"(\d+) volume elements", log),
        re.search(r"\|\s+0\|\s*(-?[\d.]+|-inf)\|", log),
    )
    markers = re.findall(r"(\d+) boundary elements in index \d+ \(Marker = (.*)\)", log)
    return Su2Run(
        log,
        done.returncode == 0 and bool(residual),
        int(cells[1]) if cells else 0,
        {name: int(count) for count, name in markers},
        float(residual[1]) if residual else 0,
    )


def run_as_advised(path, advice):
    periodic = next((line for line in advice if line.startswith("MARKER_PERIODIC")), "")
    inner = [line[4:].partition(":")[0] for line in advice if line.endswith("inside the mesh")]
    return run_su2(path, periodic, inner)


def shortfall(root, run, result=None):
    """What of the tree did not arrive, or an empty string. `result` is the tree that SU2 was given."""
    if not run.finished:
        return "stopped: " + " ".join(
            re.findall(r"-{60,}\n(.*)\n-+ Error Exit", run.log) or [run.log[-80:].strip()]
        )
    first = zones(result or root)[0]
    # A conversion keeps one base, or moves a zone to a base of its own.
    kept = [zone for zone in zones(root) if not result or zone.parent.path == first.parent.path]
    kept = kept or [zone for zone in zones(root) if zone.node.name == first.node.name]
    if run.cells != (cells := sum(load_zone(zone).cell_count for zone in kept)):
        return f"{run.cells} of {cells} cells"
    paths = {zone.path for zone in kept}
    bcs = [bc for bc in list_bcs(root) if bc.faces and bc.zone in paths]
    by_name, by_family = Counter(), Counter()
    for bc in bcs:
        by_name[bc.name.replace(" ", "")] += bc.faces
        by_family[(bc.family or "").replace(" ", "")] += bc.faces
    for bc in bcs:
        name, family = bc.name.replace(" ", ""), (bc.family or "").replace(" ", "")
        numbered = sum(
            count for each, count in run.markers.items() if re.fullmatch(rf"{re.escape(name)}(_\d+)?", each)
        )
        if (
            by_name[name] not in (run.markers.get(name), numbered)
            and run.markers.get(family) != by_family[family]
        ):
            return f"no marker has the {bc.faces} faces of {bc.name}"
    if "Bad match" in run.log:
        return "periodic points do not match"
    size = max(float(abs(load_zone(zone).points()).max()) for zone in kept)
    # A uniform flow is not periodic under a rotation.
    is_closed = "Matched " in run.log or 10**run.residual < 1e-11 * max(size, size**2)
    return "" if is_closed else f"the boundary is open: residual {run.residual}"


def trial(path, folder):
    """The row of a file in the table, and what went wrong."""
    with cgnsview.open(path) as document:
        root = document.root
        verdict = assess(
            for_reader(Checker().check(root), PROFILE, document.container, path), PROFILE
        ).verdict
        plan = plan_conversion(document, PROFILE)
        missing = shortfall(root, run_as_advised(path, () if plan.steps else plan.advice))
        agrees = (verdict is Verdict.READS) == (not missing)
        before = "unknown" if verdict is Verdict.UNKNOWN else "foretold" if agrees else "WRONG"
        row = [f"before: {'not whole' if missing else 'whole'}, {before}"]
        if plan.obstacles:
            return [*row, "after: refused"], f"{verdict}; {missing}; {plan.obstacles[0][:100]}"
        output = Path(folder, "converted.cgns")
        with cgnsview.Document(plan.root) as converted:
            converted.save(output, plan.container)
        with cgnsview.open(path) as fixed:
            cgnsview.fix(fixed)
            still = shortfall(fixed.root, run_as_advised(output, plan.advice), plan.root)
        after = "has errors" if plan.errors else "NOT WHOLE" if still else "whole"
        return [*row, f"after: {after}"], f"{verdict}; {missing}; {still}"


def main(texts):
    corpus = SHARED / "corpus"
    totals = Counter()
    with tempfile.TemporaryDirectory() as folder:
        for path in [*sorted(corpus.glob("*/*")), *sorted(_ROOT.glob("tests/data/cases/*/*.cgns"))]:
            if "124Disk_" not in path.name and (not texts or any(text in str(path) for text in texts)):
                row, detail = trial(path, folder)
                totals.update(row)
                print(path.name, *row, detail, sep=" | ", flush=True)
    for outcome, count in sorted(totals.items()):
        print(f"{count:4} {outcome}")


if __name__ == "__main__":
    if not PROGRAM:
        sys.exit("SU2_CFD is not on the PATH, or in SU2_RUN")
    main(sys.argv[1:])
