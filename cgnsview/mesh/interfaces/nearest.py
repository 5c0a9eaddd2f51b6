"""Nearest-neighbour search for coinciding points, by sorting the points along one direction."""

import numpy as np

from cgnsview.tree.progress import checkpoint

# The direction is oblique, so that the rows and planes of a grid do not project to the same value.
_DIRECTION = np.array([0.5773, 0.7137, 0.3967]) / np.linalg.norm([0.5773, 0.7137, 0.3967])
# Only large clusters of coinciding points need more steps, and those have no unique match.
_MAX_STEPS = 2000


def nearest(points: np.ndarray, tolerance: np.ndarray, targets: np.ndarray | None = None) -> np.ndarray:
    """For each point, the index of the nearest target within its `reach`, or -1.

    Without `targets`, the nearest of the other points.
    """
    among_themselves = targets is None
    targets = points if targets is None else targets
    projections, target_projections = points @ _DIRECTION, targets @ _DIRECTION
    order = np.argsort(target_projections)
    target_projections = target_projections[order]
    start = np.searchsorted(target_projections, projections)
    found, best = np.full(len(points), -1), np.array(tolerance, float)
    # The heights are rounded, so points that coincide exactly may still differ in them.
    slack = 4 * np.finfo(float).eps * np.abs(points).sum(axis=1)
    sides = [(np.arange(len(points)), first, step) for first, step in ((0, 1), (-1, -1))]
    for count in range(_MAX_STEPS):
        checkpoint()
        for index, (active, first, step) in enumerate(sides):
            position = start[active] + first + count * step
            inside = (position >= 0) & (position < len(order))
            active, position = active[inside], position[inside]
            close = np.abs(target_projections[position] - projections[active]) <= best[active] + slack[active]
            active, target = active[close], order[position[close]]
            distance = np.linalg.norm(targets[target] - points[active], axis=1)
            better = (distance <= best[active]) & ((target != active) | (not among_themselves))
            found[active[better]], best[active[better]] = target[better], distance[better]
            sides[index] = active, first, step
        if not any(len(active) for active, _, _ in sides):
            break
    return found
