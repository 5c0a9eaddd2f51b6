"""Counts the reads and opens of CGNS files in this process, and delays each as a network file system does."""

import contextlib
import io
import os
import threading
import time
from collections import Counter
from unittest import mock


@contextlib.contextmanager
def slow_files(seconds):
    """Gives a counter of "opens", "reads" and "bytes"."""
    counts, lock, real_pread = Counter(), threading.Lock(), getattr(os, "pread", None)

    def wait(kind, size=0):
        with lock:
            counts.update({kind: 1, "bytes": size})
        if seconds:
            time.sleep(seconds)

    class SlowFile(io.FileIO):
        def __init__(self, *arguments, **options):
            wait("opens")
            super().__init__(*arguments, **options)

        def read(self, size=-1):
            wait("reads", size)
            return super().read(size)

        def readinto(self, buffer):
            wait("reads", len(buffer))
            return super().readinto(buffer)

    def pread(descriptor, size, offset):
        wait("reads", size)
        return real_pread(descriptor, size, offset)

    with mock.patch("io.FileIO", SlowFile), mock.patch("os.pread", pread, create=True):
        yield counts
