import os

import pytest

from cgnsview.parallel import machine
from cgnsview.parallel.jobs import job_count, limited_to
from cgnsview.storage.user_dirs import folder
from cgnsview.tree.errors import CgnsError


def test_the_option_goes_before_the_environment_and_that_before_the_setting(four_cores, monkeypatch):
    assert job_count() == 4
    (folder("config") / "settings.ini").write_text("[General]\njobs=1\n")
    assert job_count() == 1
    monkeypatch.setenv("CGNSVIEW_JOBS", "2")
    assert job_count() == 2
    with limited_to(3):
        assert job_count() == 3
    with limited_to(64):
        assert job_count() == 4
    assert job_count() == 2


@pytest.mark.parametrize("text", ["0", "-1", "many"])
def test_a_wrong_variable_is_named(monkeypatch, text):
    monkeypatch.setenv("CGNSVIEW_JOBS", text)
    with pytest.raises(CgnsError, match=f"CGNSVIEW_JOBS is '{text}'"):
        job_count()


def test_jobs_fit_in_half_of_the_memory(four_cores, monkeypatch):
    monkeypatch.setattr(machine, "available_memory", lambda: 1000)
    assert [job_count(size) for size in (10, 200, 5000)] == [4, 2, 1]


VERSION_2 = {
    "proc/self/cgroup": "0::/job/step\n",
    "cgroup/job/step/cpu.max": "max 100000\n",
    "cgroup/job/step/memory.max": "max\n",
    "cgroup/job/cpu.max": "250000 100000\n",
    "cgroup/job/memory.max": "5000\n",
    "cgroup/job/memory.stat": "anon 1000\nfile 4000\n",
}
VERSION_1 = {
    "proc/self/cgroup": "4:memory:/job\n3:cpu,cpuacct:/job\n",
    "cgroup/cpu,cpuacct/cpu.cfs_quota_us": "-1\n",
    "cgroup/cpu,cpuacct/cpu.cfs_period_us": "100000\n",
    "cgroup/cpu,cpuacct/job/cpu.cfs_quota_us": "300000\n",
    "cgroup/cpu,cpuacct/job/cpu.cfs_period_us": "100000\n",
    "cgroup/memory/job/memory.limit_in_bytes": "5000\n",
    "cgroup/memory/job/memory.stat": "total_cache 4000\ntotal_rss 1000\n",
}


@pytest.mark.skipif(not hasattr(os, "sched_getaffinity"), reason="only Linux has control groups")
@pytest.mark.parametrize(
    ("files", "expected"), [({}, (8, 102_400)), (VERSION_1, (3, 4000)), (VERSION_2, (3, 4000))]
)
def test_affinity_and_control_groups_limit_the_machine(tmp_path, monkeypatch, files, expected):
    for name, text in (files | {"proc/meminfo": "MemTotal: 900 kB\nMemAvailable: 100 kB\n"}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    monkeypatch.setattr(machine, "_PROC", tmp_path / "proc")
    monkeypatch.setattr(machine, "_CGROUPS", tmp_path / "cgroup")
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(8)))
    assert (machine.usable_cores(), machine.available_memory()) == expected
