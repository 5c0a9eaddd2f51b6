"""The report does not depend on where the zones were checked."""

import os
import pickle

import numpy as np
import pytest

import cgnsview
from cgnsview.checks.engine import batches
from cgnsview.checks.engine.remote import ZoneResult
from cgnsview.checks.engine.run import Checker
from cgnsview.demo import demo_tree
from cgnsview.document import Document
from cgnsview.parallel import processes
from cgnsview.parallel.jobs import limited_to
from cgnsview.tree import edits
from cgnsview.tree.diff import differences
from cgnsview.tree.errors import CgnsError
from tests.checks.engine.outcomes import comparable, row_of_blocks
from tests.mutations import mutant


def saved(root, path):
    with Document(root) as document:
        document.save(path)
    return path


def backwards_through_pickles(job, zone_batches):
    check = pickle.loads(pickle.dumps(job)).prepare()
    for batch in reversed(zone_batches):
        yield batch, pickle.loads(pickle.dumps(check([zone.path for zone in batch])))


def spoilt_row():
    root = row_of_blocks()
    root = edits.set_value(root, "/Base/Block_4_0_0/ZoneGridConnectivity/Imax/Transform", [1, -2, 3])
    root = edits.set_value(root, "/Base/Block_2_0_0/ZoneBC/Jmin", "bcwall")
    root = edits.set_value(root, "/Base/Block_5_0_0/ZoneBC/Jmax/FamilyName", "Nobody")
    root = edits.set_entries(root, "/Base/Block_1_0_0/Flow/Density", np.array([1]), np.array([np.nan]))
    return edits.remove(root, "/Base/Block_3_0_0/ZoneBC/Kmax")


def fixed(report):
    results = []
    for finding in (each for each in report.findings if each.fix):
        try:
            results.append([str(each) for each in differences(report.root, finding.fix.edit(report.root))])
        except CgnsError as error:
            results.append(str(error))
    return results


def assert_same_elsewhere(path):
    with cgnsview.open(path) as one, cgnsview.open(path) as other:
        here = Checker().check(one.root)
        elsewhere = Checker(distribute=backwards_through_pickles).check(other.root)
        assert comparable(elsewhere) == comparable(here)
        assert fixed(elsewhere) == fixed(here)
    return here


@pytest.fixture(autouse=True)
def small_batches(monkeypatch):
    monkeypatch.setattr(batches, "_BATCH_SIZE", 1)


@pytest.mark.parametrize("make", [spoilt_row, lambda: demo_tree(broken=True)], ids=["blocks", "demo"])
def test_findings_and_fixes_survive_the_journey(make, tmp_path):
    report = assert_same_elsewhere(saved(make(), tmp_path / "mesh.cgns"))
    assert sum(each.fix is not None for each in report.findings) >= 2


def test_spoilt_trees_get_the_same_report(tmp_path):
    for seed in range(int(os.environ.get("CGNSVIEW_TWIN_RUNS", "12"))):
        root, _ = mutant(seed, [row_of_blocks()] if seed % 2 else None)
        assert_same_elsewhere(saved(root, tmp_path / f"{seed}.cgns"))


def test_an_edit_after_a_check_elsewhere_is_checked_here(tmp_path):
    with cgnsview.open(saved(spoilt_row(), tmp_path / "mesh.cgns")) as document:
        checker = Checker(distribute=backwards_through_pickles)
        before = checker.check(document.root)
        document.set_value("/Base/Block_2_0_0/ZoneBC/Jmin", "BCWall")
        after = comparable(checker.check(document.root))
        assert after == comparable(Checker().check(document.root)) != comparable(before)


def test_another_version_of_the_file_is_refused(tmp_path):
    path = saved(row_of_blocks(), tmp_path / "mesh.cgns")
    with cgnsview.open(path) as document:
        saved(row_of_blocks(3), tmp_path / "other.cgns").replace(path)
        with pytest.raises(CgnsError, match="has changed"):
            Checker(distribute=backwards_through_pickles).check(document.root)


def test_worker_processes_give_the_report_of_one_job(tmp_path, four_cores, monkeypatch):
    path, adopted = saved(spoilt_row(), tmp_path / "mesh.cgns"), []
    adopt, take = ZoneResult.adopted, processes._Shares.take

    def leave_it_to_the_workers(shares, process):
        return take(shares, process) if process else None

    monkeypatch.setattr(batches, "_SIZE_PER_WORKER", 20_000)
    monkeypatch.setattr(processes._Shares, "take", leave_it_to_the_workers)
    monkeypatch.setattr(ZoneResult, "adopted", lambda *arguments: adopted.append(1) or adopt(*arguments))
    reports = []
    for jobs, elsewhere in ((1, 0), (3, 6)):
        with limited_to(jobs), cgnsview.open(path) as document:
            report = Checker().check(document.root)
            reports.append((comparable(report), fixed(report)))
        assert len(adopted) == elsewhere
    assert reports[0] == reports[1]
