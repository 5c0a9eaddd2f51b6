"""Asks the official CGNS library, of which VTK's wheel holds a 4.x copy, whether it opens a file.

The library can crash on a bad file, so it runs in a child process, which is this module run as a script.
"""

import atexit
import ctypes
import importlib.util
import json
import os
import signal
import subprocess
import sys
from pathlib import Path

CRASHED = "the library crashed"
_SEARCH_PATHS = ("HDF5_EXT_PREFIX", "HDF5_LINK_PATH", "ADF_LINK_PATH", "CGNS_LINK_PATH")
_MOST_SECONDS = 120
_server = None


def library_path():
    package = Path(importlib.util.find_spec("vtkmodules").submodule_search_locations[0])
    folders = [package, package / ".dylibs", package.parent / "vtk.libs"]
    return next(path for folder in folders for path in sorted(folder.glob("*vtkcgns*")))


def refusal(path):
    """The library's message if `cg_open` fails or crashes on the file, and None if it opens the file.

    The library looks for linked files from the caller's working folder, and with the caller's environment.
    """
    global _server
    if _server is None:
        command = [sys.executable, __file__]
        _server = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
    search_paths = {name: os.environ.get(name) for name in _SEARCH_PATHS}
    request = [str(Path(path).absolute()), str(Path.cwd()), search_paths]
    print(json.dumps(request), file=_server.stdin, flush=True)
    answer = _server.stdout.readline()
    if not hasattr(os, "fork"):
        _stop()
    return json.loads(answer) if answer else CRASHED


@atexit.register
def _stop():
    global _server
    if _server is not None:
        _server.kill()
        _server.communicate()
        _server = None


def _serve():
    # The library prints warnings, which must not mix with the answers.
    answers = os.fdopen(os.dup(1), "w")
    silence = os.open(os.devnull, os.O_WRONLY)
    os.dup2(silence, 1)
    os.dup2(silence, 2)
    library = ctypes.CDLL(str(library_path()))
    library.vtkcgns_cg_get_error.restype = ctypes.c_char_p
    for line in sys.stdin:
        # The library keeps state from one file to the next, so each file gets a fresh copy of this process.
        child = os.fork() if hasattr(os, "fork") else 0
        if child == 0:
            print(json.dumps(_open(library, *json.loads(line))), file=answers, flush=True)
            os._exit(0)
        if os.waitpid(child, 0)[1]:
            print(json.dumps(CRASHED), file=answers, flush=True)


def _open(library, path, folder, search_paths):
    if hasattr(signal, "alarm"):
        signal.alarm(_MOST_SECONDS)
    os.chdir(folder)
    for name, value in search_paths.items():
        os.environ.pop(name, None)
        if value is not None:
            os.environ[name] = value
    failed = library.vtkcgns_cg_open(os.fsencode(path), 0, ctypes.byref(ctypes.c_int()))
    return library.vtkcgns_cg_get_error().decode(errors="replace") if failed else None


if __name__ == "__main__":
    _serve()
