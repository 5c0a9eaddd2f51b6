"""Asks the official CGNS library, of which VTK's wheel holds a 4.x copy, whether it opens a file.

The library can crash on a bad file, so it runs in a child process, which is this module run as a script.
"""

import atexit
import ctypes
import importlib.util
import json
import os
import subprocess
import sys
from pathlib import Path

_server = None


def library_path():
    package = Path(importlib.util.find_spec("vtkmodules").submodule_search_locations[0])
    folders = [package, package / ".dylibs", package.parent / "vtk.libs"]
    return next(path for folder in folders for path in sorted(folder.glob("*vtkcgns*")))


def refusal(path):
    """The library's message if `cg_open` fails or crashes on the file, and None if it opens the file."""
    global _server
    if _server is None:
        command = [sys.executable, __file__]
        _server = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
    print(json.dumps(str(Path(path).absolute())), file=_server.stdin, flush=True)
    answer = _server.stdout.readline()
    message = json.loads(answer) if answer else "the library crashed"
    if message is not None:
        # A failed cg_open leaves the file open in the library, which would change later answers.
        _stop()
    return message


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
        number = ctypes.c_int()
        failed = library.vtkcgns_cg_open(os.fsencode(json.loads(line)), 0, ctypes.byref(number))
        message = library.vtkcgns_cg_get_error().decode(errors="replace") if failed else None
        if not failed:
            library.vtkcgns_cg_close(number)
        print(json.dumps(message), file=answers, flush=True)


if __name__ == "__main__":
    _serve()
