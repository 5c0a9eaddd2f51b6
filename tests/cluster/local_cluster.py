"""A real Dask scheduler and its workers, each a process of its own on the loopback address."""

import json
import os
import subprocess
import sys
import time
from pathlib import Path

from distributed import Client

PROJECT = Path(__file__).parents[2]


class LoopbackCluster:
    def __init__(self, folder):
        self.folder, self.scheduler_file, self._processes = folder, folder / "scheduler.json", []
        self.client = None

    def __enter__(self):
        try:
            self.scheduler = self._start(
                "scheduler", ["--port", "0", "--scheduler-file", self.scheduler_file]
            )
            wait_until(lambda: self.scheduler_file.exists() and self.scheduler_file.read_text().endswith("}"))
            self.address = json.loads(self.scheduler_file.read_text())["address"]
            self.client = Client(self.address, set_as_default=False)
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_):
        if self.client:
            self.client.close()
        for process in self._processes:
            process.kill()
            process.wait()

    def add_workers(self, count, **environment):
        expected = len(self.client.nthreads()) + count
        options = [self.address, "--nthreads", "1", "--no-nanny", "--local-directory", self.folder]
        workers = [self._start("worker", options, environment) for _ in range(count)]
        wait_until(lambda: len(self.client.nthreads()) == expected)
        return workers

    def kill(self, worker):
        expected = len(self.client.nthreads()) - 1
        worker.kill()
        wait_until(lambda: len(self.client.nthreads()) == expected)

    def _start(self, role, options, environment=()):
        command = [sys.executable, "-m", f"distributed.cli.dask_{role}", *options]
        # Dask opens an HTTP port for its health checks even without a dashboard.
        command += ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        environment = {**os.environ, "PYTHONPATH": str(PROJECT), **dict(environment)}
        with (self.folder / f"{role}-{len(self._processes)}.log").open("w") as log:
            process = subprocess.Popen(command, cwd=self.folder, env=environment, stdout=log, stderr=log)
        self._processes.append(process)
        return process


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "the cluster did not get there in time"
        time.sleep(0.05)
