"""`check --scheduler` on a real cluster."""

import json
import os
import shutil
import socket
import sys
import threading
from collections import Counter
from pathlib import Path

import pytest

import cgnsview
from cgnsview.cluster import client, connection
from cgnsview.demo import demo_tree
from cgnsview.tree.node import Link, Node
from tests.benchmarks import meshes
from tests.cluster import damaged_meshes

dask = pytest.importorskip("dask", reason="cgnsview[cluster] is not installed")
from tests.cluster.local_cluster import PROJECT, LoopbackCluster  # noqa: E402

needs_proc = pytest.mark.skipif(sys.platform != "linux", reason="needs /proc/self/cwd")


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with LoopbackCluster(tmp_path_factory.mktemp("cluster")) as started:
        started.add_workers(2)
        yield started


@pytest.fixture(autouse=True)
def small_tasks(monkeypatch, tmp_path):
    monkeypatch.setattr(client, "SMALLEST_TASK", 100)
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def submitted(monkeypatch):
    """How many tasks of each kind have been submitted."""
    counts, submit = Counter(), connection.Connection.submit

    def counting(self, name, *arguments):
        counts[name] += 1
        return submit(self, name, *arguments)

    monkeypatch.setattr(connection.Connection, "submit", counting)
    return counts


@pytest.fixture
def without_first_questions(monkeypatch):
    """As for a worker that joins after the command has asked all workers what they run and see."""
    monkeypatch.setattr(connection.Connection, "_ask_all", lambda *_: {})


def saved(root, path="mesh.cgns"):
    with cgnsview.Document(root) as document:
        document.save(path)
    return path


def assert_refused(result, *words):
    status, out, err = result
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert all(word in err for word in words), err


def test_ranges_of_huge_zones_give_the_local_findings(cli, cluster, submitted):
    makers = [*damaged_meshes.DIVISIBLE, *damaged_meshes.FAULTY_SECTIONS, damaged_meshes.nan_coordinate]
    words = ["check", "-w3", "--json", *(saved(make(), f"{make.__name__}.cgns") for make in makers)]
    local = cli(*words)
    assert cli(*words, "--scheduler", cluster.address) == local
    rules = {finding["rule"] for finding in json.loads(local[1])["findings"]}
    assert {"inverted-cell", "non-finite-value", "non-finite-coordinate"} <= rules
    assert submitted["range"] >= 2 * len(makers)


@pytest.mark.parametrize("options", [["--all"], ["--json", "--for", "su2", "--ignore", "inverted-cell"]])
def test_zones_and_files_give_the_local_output(cli, cluster, submitted, options):
    Path("text.cgns").write_text("not a mesh")
    small = PROJECT / "tests/data/cases/scripts/flat_zone_size.cgns"
    words = ["check", saved(demo_tree(broken=True)), "absent.cgns", small, "text.cgns", small, *options]
    local = cli(*words)
    assert cli(*words, "--scheduler", cluster.scheduler_file) == local
    assert "error" in local[1]
    assert (submitted["file"], submitted["zones"] > 1) == (2, True)


def test_a_worker_that_dies_costs_a_retry(cli, cluster, tmp_path):
    def die_in_first_range(marker):
        from cgnsview.cluster import ranges

        result_of = ranges.result_of

        def dying(*arguments):
            try:
                os.remove(marker)  # noqa: PTH107
            except FileNotFoundError:
                return result_of(*arguments)
            os._exit(1)

        ranges.result_of = dying

    (tmp_path / "marker").touch()
    cluster.client.run(die_in_first_range, str(tmp_path / "marker"))
    words = ["check", "--json", saved(damaged_meshes.tetrahedra())]
    assert cli(*words, "--scheduler", cluster.address) == cli(*words)
    assert len(cluster.client.nthreads()) == 1


@pytest.fixture(params=["at the start", "in a task"])
def found_out(request):
    if request.param == "in a task":
        request.getfixturevalue("without_first_questions")


@needs_proc
def test_a_file_that_workers_see_otherwise_is_an_error(cli, cluster, found_out, tmp_path):
    # This name leads to another file in each working folder, as /tmp does on each node.
    name = f"{tmp_path.name}.cgns"
    Path("local.cgns").symlink_to(f"/proc/self/cwd/{saved(damaged_meshes.block(), name)}")
    words = ["check", "local.cgns", "--scheduler", cluster.address]
    assert_refused(cli(*words), "local.cgns: the worker", "cannot open the file")
    saved(meshes.tetrahedra(0.0001), cluster.folder / name)
    assert_refused(cli(*words), "local.cgns: the worker", "sees another version of the file")


def test_a_linked_file_that_workers_see_otherwise_is_an_error(cli, cluster):
    Path("case").mkdir()
    root = meshes.tetrahedra(0.0001)
    saved(root, "grid.cgns")
    with cgnsview.Document(root) as document:
        document.delete("/Base/Zone/GridCoordinates")
        link = Link("grid.cgns", "/Base/Zone/GridCoordinates")
        document.add("/Base/Zone", Node("GridCoordinates", "", link=link))
        document.save("mesh.cgns")
    # Only this process finds the grid, in its working folder.
    Path("mesh.cgns").rename("case/mesh.cgns")
    words = ["check", "case/mesh.cgns", "--scheduler", cluster.address]
    assert_refused(cli(*words), "cannot open the linked file grid.cgns")
    saved(root, cluster.folder / "grid.cgns")
    assert_refused(cli(*words), "sees another version of the linked file grid.cgns")
    Path("grid.cgns").rename("case/grid.cgns")
    assert cli(*words) == (0, "case/mesh.cgns: no problems\n", "")


def test_a_file_that_changes_during_the_check_is_an_error(cli, cluster, monkeypatch):
    submit = connection.Connection.submit

    def touching(self, name, *arguments):
        if name == "report":
            os.utime("mesh.cgns", (1e9, 1e9))
        return submit(self, name, *arguments)

    monkeypatch.setattr(connection.Connection, "submit", touching)
    assert_refused(
        cli("check", saved(meshes.many(0.005)), "--scheduler", cluster.address), "mesh.cgns", "worker"
    )


def test_other_programs_and_a_lost_cluster_are_errors(cli, tmp_path):
    edited, older = tmp_path / "edited/cgnsview", tmp_path / "older/cgnsview"
    shutil.copytree(PROJECT / "cgnsview", edited)
    with (edited / "checks/rules/names.py").open("a") as source:
        source.write("# Changed\n")
    older.mkdir(parents=True)
    (older / "__init__.py").touch()
    mesh = saved(damaged_meshes.block())
    with LoopbackCluster(tmp_path) as cluster:
        words = ["check", mesh, "--scheduler", cluster.address]
        for package, cause in ((edited, "runs cgnsview"), (older, "cannot import this cgnsview")):
            (worker,) = cluster.add_workers(1, PYTHONPATH=str(package.parent))
            assert_refused(cli(*words), "the worker tcp://127.0.0.1:", cause)
            with pytest.MonkeyPatch.context() as patch:
                patch.setattr(connection.Connection, "_ask_all", lambda *_: {})
                assert_refused(cli(*words), mesh, cause)
            cluster.kill(worker)
        with dask.config.set({"distributed.scheduler.no-workers-timeout": "0.1s"}):
            assert_refused(cli(*words), "has had no worker for 0.1 s")
        cluster.client.close()
        threading.Timer(0.5, cluster.scheduler.kill).start()
        with dask.config.set({"distributed.comm.timeouts.connect": "1s"}):
            assert_refused(cli(*words), f"scheduler at {cluster.address}")


def test_a_bad_address_is_an_error(cli):
    words = ["check", saved(damaged_meshes.block()), "--scheduler"]
    assert_refused(cli(*words, ""), "needs an address")
    assert_refused(cli(*words, "absent.json"), "neither an address")
    with socket.socket() as unused, dask.config.set({"distributed.comm.timeouts.connect": "0.2s"}):
        unused.bind(("127.0.0.1", 0))
        port = unused.getsockname()[1]
        assert_refused(cli(*words, f"tcp://127.0.0.1:{port}"), "cannot connect to the Dask scheduler")
        assert_refused(cli(*words, f"tpc://127.0.0.1:{port}"), "cannot connect to the Dask scheduler")


def test_without_dask_the_extra_is_named(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert_refused(cli("check", "mesh.cgns", "--scheduler", "scheduler.json"), "cgnsview[cluster]")
