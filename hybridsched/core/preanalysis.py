"""Least-squares pre-analysis: the precision and redundancy of a network, before it is observed.

Each baseline measures the difference of its ends in each coordinate, independently. The normal
matrix is then the weighted Laplacian without the held stations. Its inverse is needed only on the
diagonal and at baselines, which is a selected inversion (Takahashi, Fagan and Chen, 1973).
"""

import numpy as np
from scipy.sparse import csc_array, diags_array, tril
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu

from hybridsched.core.arrays import Flags, Floats, Ints, ints
from hybridsched.core.jit import kernel


def preanalyse(pairs: Ints, sd: Floats, held: Flags) -> tuple[Floats, Floats]:
    """Each station's standard deviation, and each baseline's redundancy number.

    `pairs` (baselines, 2) and `sd` (baselines) are the observations, and `held` (stations) is the
    datum. A station with no path to a held one gets NaN. Redundancy does not depend on the datum.
    """
    count, (a, b), weights = len(held), pairs.T, sd**-2.0
    adjacency = csc_array((weights, (a, b)), shape=(count, count))
    adjacency = adjacency + adjacency.T
    component = connected_components(adjacency, directed=False)[1]
    lacks_datum = ~np.isin(component, component[held])
    # A component without a datum would make the matrix singular, so hold its first station.
    firsts = np.unique(component, return_index=True)[1]
    free = ~held
    free[firsts[lacks_datum[firsts]]] = False

    variance, covariance = np.zeros(count), np.zeros(len(pairs))
    if free.any():
        normal = csc_array(diags_array(adjacency.sum(axis=0)) - adjacency)[free][:, free]
        position = np.zeros(count, dtype=np.int64)
        position[free], diagonal, lower = _selected_inverse(normal)
        variance[free] = diagonal[position[free]]
        if (both_free := free[a] & free[b]).any():
            column, row = np.sort(position[pairs[both_free]]).T
            covariance[both_free] = lower[row, column]
    redundancy = 1 - weights * (variance[a] + variance[b] - 2 * covariance)
    return np.where(lacks_datum, np.nan, np.sqrt(variance)), redundancy.clip(0, 1)


def _selected_inverse(
    normal: "csc_array[np.float64]",
) -> tuple[Ints, Floats, "csc_array[np.float64]"]:
    """Each row's position in L D L', the inverse's diagonal, and its entries where L has any."""
    factor = splu(normal, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
    lower = csc_array(tril(factor.L, -1))
    diagonal, inverse = 1 / factor.U.diagonal(), np.zeros(lower.nnz)
    first, rows = ints(lower.indptr), ints(lower.indices)
    _takahashi(first, rows, lower.data, diagonal, inverse, np.full(len(diagonal), -1))
    return ints(factor.perm_c), diagonal, csc_array((inverse, rows, first), shape=lower.shape)


@kernel
def _takahashi(
    first: Ints, rows: Ints, factor: Floats, diagonal: Floats, inverse: Floats, entry_of_row: Ints
) -> None:
    """Fill `inverse` (entries) from zeros, and turn `diagonal` (n) from 1 / D into the inverse's.

    `first` (n + 1), `rows` and `factor` (entries) are L below its diagonal, in compressed columns.
    `entry_of_row` (n) is working space.
    """
    for column in range(len(diagonal) - 1, -1, -1):
        start, end = first[column], first[column + 1]
        for entry in range(start, end):
            entry_of_row[rows[entry]] = entry
        for entry in range(start, end):
            inverse[entry] -= diagonal[rows[entry]] * factor[entry]
            for known in range(first[rows[entry]], first[rows[entry] + 1]):
                other = entry_of_row[rows[known]]
                if start <= other < end:
                    inverse[entry] -= inverse[known] * factor[other]
                    inverse[other] -= inverse[known] * factor[entry]
        for entry in range(start, end):
            diagonal[column] -= inverse[entry] * factor[entry]
