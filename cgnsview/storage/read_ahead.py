"""Reading from a file system on which every read has to wait, such as sshfs or NFS."""

import io
import os
import sys
from collections import deque
from collections.abc import Container, Iterable

PAGE_BYTES = 1 << 15
# A node's values and its list of children usually lie this close to its header.
_NODE_BYTES = 4096
# Reading over a gap of this many pages costs less than waiting once more.
_GAP_PAGES, _RUN_PAGES = 2, 32
_SLOW_SECONDS = 0.002
_SAMPLES, _SLOW_SAMPLES = 8, 6


class Latency:
    """Notices that most small reads of a file take milliseconds."""

    def __init__(self) -> None:
        self.is_high = False
        self._were_slow: deque[bool] = deque(maxlen=_SAMPLES)

    def note(self, seconds: float, size: int, count: int = 1) -> None:
        """`count` reads of `size` bytes took `seconds` each."""
        if size <= PAGE_BYTES and not self.is_high:
            self._were_slow.extend([seconds > _SLOW_SECONDS] * count)
            self.is_high = sum(self._were_slow) >= _SLOW_SAMPLES


def page_runs(
    offsets: Iterable[int], cached: Container[int], file_size: int, most_pages: int
) -> list[tuple[int, int]]:
    """The (offset, size) of few reads that cover the first of `offsets` with up to `most_pages` pages."""
    wanted: set[int] = set()
    for offset in offsets:
        if len(wanted) >= most_pages:
            break
        ends = (
            end // PAGE_BYTES for end in (offset - _NODE_BYTES, offset + _NODE_BYTES) if 0 <= end < file_size
        )
        wanted.update(page for page in ends if page not in cached)
    runs: list[list[int]] = []
    spare = most_pages - len(wanted)
    for page in sorted(wanted):
        gap = page - runs[-1][1] if runs else -1
        if 0 <= gap <= min(_GAP_PAGES, max(spare, 0)) and page - runs[-1][0] < _RUN_PAGES:
            runs[-1][1] = page + 1
            spare -= gap
        else:
            runs.append([page, page + 1])
    return [
        (first * PAGE_BYTES, min(stop * PAGE_BYTES, file_size) - first * PAGE_BYTES) for first, stop in runs
    ]


def read_together(file: io.FileIO, runs: list[tuple[int, int]]) -> list[bytes]:
    """Read each (offset, size) on a thread of its own, so that the waits overlap. A read may come short."""
    if sys.platform == "win32" or len(runs) == 1:  # Windows has no pread.
        return [_read_run(file, *run) for run in runs]
    from concurrent.futures import ThreadPoolExecutor

    with ThreadPoolExecutor(len(runs)) as pool:
        return list(pool.map(lambda run: os.pread(file.fileno(), run[1], run[0]), runs))


def _read_run(file: io.FileIO, offset: int, size: int) -> bytes:
    file.seek(offset)
    return file.read(size)
