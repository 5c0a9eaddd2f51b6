"""Finds sections by element number. A zone may have thousands, and as many BCs that each ask for one."""

import numpy as np

from cgnsview.mesh.zones.sections import Section


class SectionIndex:
    def __init__(self, sections: list[Section]) -> None:
        self._sections = sections
        # Real numbers hold any stored range, and rounding them can only add a section to those that are near.
        self._firsts = np.array([section.first for section in sections], np.float64)
        self._lasts = np.array([section.last for section in sections], np.float64)
        self.last = max((section.last for section in sections), default=0)
        self.held = sum(section.held for section in sections)

    def near(self, numbers: np.ndarray) -> list[Section]:
        """The sections that reach between the lowest and the highest of the numbers, in stored order."""
        if not len(numbers):
            return []
        reaching = (self._firsts <= numbers.max()) & (self._lasts >= numbers.min())
        return [self._sections[index] for index in np.flatnonzero(reaching)]
