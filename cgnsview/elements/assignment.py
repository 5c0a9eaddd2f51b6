"""Solves the linear assignment problem by shortest augmenting paths (the Hungarian method)."""

import numpy as np

_DEAREST = 1e200


def assign(costs: np.ndarray) -> np.ndarray:
    """Assign a distinct column to each row of the square matrix `costs`, minimising the total cost."""
    # Costs are made finite, because no augmenting path can pass through an infinite or NaN cost.
    size, costs = len(costs), np.nan_to_num(costs, nan=_DEAREST).clip(-_DEAREST, _DEAREST)
    row_prices, column_prices = costs.min(axis=1), np.zeros(size)
    row_of, column_of = np.full(size, -1), np.full(size, -1)
    columns, rows = np.unique(costs.argmin(axis=1), return_index=True)
    row_of[columns], column_of[rows] = rows, columns
    for start in np.flatnonzero(column_of < 0):
        distances, came_from, waiting = np.full(size, np.inf), np.full(size, -1), np.ones(size, bool)
        row, reached = start, 0.0
        while row >= 0:
            through = reached + costs[row] - row_prices[row] - column_prices
            shorter = waiting & (through < distances)
            distances[shorter], came_from[shorter] = through[shorter], row
            column = np.where(waiting, distances, np.inf).argmin()
            waiting[column] = False
            row, reached = row_of[column], distances[column]
        gains = np.where(waiting, 0, reached - distances)
        column_prices -= gains
        row_prices[row_of[row_of >= 0]] += gains[row_of >= 0]
        row_prices[start] += reached
        while column >= 0:
            row = came_from[column]
            row_of[column], column_of[row], column = row, column, column_of[row]
    return column_of
