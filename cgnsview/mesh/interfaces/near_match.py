"""The vertices that the two sides of a near-matching interface have in common."""

from dataclasses import dataclass
from math import gcd

import numpy as np

from cgnsview.mesh.core.index_range import IndexRange
from cgnsview.mesh.interfaces import transforms
from cgnsview.mesh.interfaces.transforms import Transform


@dataclass(frozen=True)
class NearMatch:
    """The two ranges as stored, or None if unreadable. `ratios` is NMRatio, or empty if there is none."""

    own_range: IndexRange | None
    donor_range: IndexRange | None
    transform: Transform
    ratios: tuple[float, ...]

    def cell_counts(self) -> list[tuple[int, int]]:
        """For each direction of the own zone: the cells of the own range, and those of the donor range."""
        assert self.own_range and self.donor_range
        lengths = self.donor_range.shape
        pairs = zip(self.own_range.shape, transforms.filled(self.transform), strict=True)
        return [(length - 1, lengths[abs(entry) - 1] - 1) for length, entry in pairs]

    def ratios_fit(self) -> bool:
        """Whether NMRatio is the number of donor cells for each own cell. Its order is not relied on."""
        found = sorted(theirs / ours if ours else 1.0 for ours, theirs in self.cell_counts())
        found += [1.0] * (len(self.ratios) - len(found))
        return len(self.ratios) < len(found) or bool(np.allclose(sorted(found), sorted(self.ratios), 1e-4))


def common_vertices(ours: np.ndarray, theirs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Thin out two aligned arrays of vertex ids, so that only the vertices that should coincide remain."""
    own_steps, donor_steps = [], []
    for own_count, donor_count in zip(ours.shape, theirs.shape, strict=True):
        intervals = gcd(own_count - 1, donor_count - 1) or 1
        own_steps.append(slice(None, None, (own_count - 1) // intervals or 1))
        donor_steps.append(slice(None, None, (donor_count - 1) // intervals or 1))
    return ours[tuple(own_steps)], theirs[tuple(donor_steps)]
