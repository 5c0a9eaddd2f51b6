"""The program: the command line, with the settings that only the owner of a process may make."""

import gc
import os
import sys

from cgnsview.parallel import WORKER_ARGUMENT


def run() -> None:
    # Our matrices are small, and OpenBLAS's threads spin on the cores that the workers need.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # A tree is many small objects that all stay alive. Searching them for cycles took a third of a walk.
    gc.set_threshold(10_000_000)
    if sys.argv[1:] == [WORKER_ARGUMENT]:
        from cgnsview.parallel.processes import serve

        sys.exit(serve())
    if sys.argv[1:] == ["--hdf5-helper"]:  # The frozen program has no interpreter to start instead.
        from cgnsview.storage.hdf5.helper import serve as serve_queries

        serve_queries()
    from cgnsview.cli.main import main

    status = main()
    # And so did the last collection, as Python ends.
    gc.freeze()
    sys.exit(status)


if __name__ == "__main__":
    run()
