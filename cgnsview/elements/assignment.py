"""Solves the linear assignment problem by shortest augmenting paths (the Hungarian method)."""

import numpy as np

_MAX_COST = 1e200


def assign(costs: np.ndarray) -> np.ndarray:
    """Assign a distinct column to each row of the square matrix `costs`, minimising the total cost."""
    # Costs are made finite, because no augmenting path can pass through an infinite or NaN cost.
    size, costs = len(costs), np.nan_to_num(costs, nan=_MAX_COST).clip(-_MAX_COST, _MAX_COST)
    row_potentials, column_potentials = costs.min(axis=1), np.zeros(size)
    row_of, column_of = np.full(size, -1), np.full(size, -1)
    columns, rows = np.unique(costs.argmin(axis=1), return_index=True)
    row_of[columns], column_of[rows] = rows, columns
    for start in np.flatnonzero(column_of < 0):
        distances, predecessors, unvisited = np.full(size, np.inf), np.full(size, -1), np.ones(size, bool)
        row, reached = start, 0.0
        while row >= 0:
            through = reached + costs[row] - row_potentials[row] - column_potentials
            shorter = unvisited & (through < distances)
            distances[shorter], predecessors[shorter] = through[shorter], row
            column = np.where(unvisited, distances, np.inf).argmin()
            unvisited[column] = False
            row, reached = row_of[column], distances[column]
        gains = np.where(unvisited, 0, reached - distances)
        column_potentials -= gains
        row_potentials[row_of[row_of >= 0]] += gains[row_of >= 0]
        row_potentials[start] += reached
        while column >= 0:
            row = predecessors[column]
            row_of[column], column_of[row], column = row, column, column_of[row]
    return column_of
