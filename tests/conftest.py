import os
import shutil
import subprocess
import sys

import pytest
from hypothesis import settings

from cgnsview.cli.main import main

# As the program does: OpenBLAS's threads would spin on the cores that other workers need.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")


def pytest_configure(config):
    """Start Xvfb where there is no display, since Qt's offscreen platform has no OpenGL.

    Parallel workers always get one each, or they would take the focus and the clipboard from each other.
    """
    if sys.platform != "linux" or not shutil.which("Xvfb"):
        return
    if not hasattr(config, "workerinput") and (
        os.environ.get("DISPLAY") or getattr(config.option, "numprocesses", None)
    ):
        return
    os.environ["QT_QPA_PLATFORM"] = "xcb"
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", "1600x1000x24", "-nolisten", "tcp", "-terminate"]
    server = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True)
    os.environ["DISPLAY"] = f":{server.stdout.readline().strip()}"
    # Xvfb ends by itself once its last client has gone. Ending it sooner would kill this process in Xlib.
    config.xvfb_client = _hold_display()


def _hold_display():
    import ctypes

    xlib = ctypes.CDLL("libX11.so.6")
    xlib.XOpenDisplay.restype = ctypes.c_void_p
    return xlib.XOpenDisplay(None)


@pytest.fixture(autouse=True)
def private_settings(tmp_path_factory, monkeypatch):
    """Keep settings and recovery data away from the user's own."""
    monkeypatch.setenv("CGNSVIEW_HOME", str(tmp_path_factory.mktemp("home")))


@pytest.fixture
def cli(capsys):
    """Run a command in this process, giving (exit status, stdout, stderr)."""

    def run(*words):
        try:
            status = main([str(word) for word in words])
        except SystemExit as stop:
            status = stop.code
        return (status, *capsys.readouterr())

    return run


@pytest.fixture
def four_cores(monkeypatch):
    """Run four jobs at once, whatever the machine has."""
    monkeypatch.delenv("CGNSVIEW_JOBS", raising=False)
    monkeypatch.setattr("cgnsview.parallel.jobs.usable_cores", lambda: 4)
