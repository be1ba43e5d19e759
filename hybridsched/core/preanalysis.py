"""Pre-analysis: what least squares will make of a network, before anything is observed.

Each baseline measures the difference of its ends in each coordinate, independently. The normal
matrix is then the weighted Laplacian without the held stations. Of its inverse only the diagonal
and the entries at baselines are needed, and Takahashi's recurrence gets those from a sparse factor.
"""

import numpy as np
from scipy.sparse import csc_array, diags_array, tril
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu

from hybridsched.core.arrays import Flags, Floats, Ints, ints
from hybridsched.core.jit import kernel


def forecast(pairs: Ints, sd: Floats, held: Flags) -> tuple[Floats, Floats]:
    """Each station's standard deviation, and each baseline's redundancy.

    A station that is tied to no held one has NaN. Redundancy does not depend on such a tie.
    """
    count, (a, b), weights = len(held), pairs.T, sd**-2.0
    ties = csc_array((weights, (a, b)), shape=(count, count))
    ties = ties + ties.T
    part = connected_components(ties, directed=False)[1]
    adrift = ~np.isin(part, part[held])
    leaders = np.unique(part, return_index=True)[1]
    free = ~held
    free[leaders[adrift[leaders]]] = False

    variance, covariance = np.zeros(count), np.zeros(len(pairs))
    if free.any():
        normal = csc_array(diags_array(ties.sum(axis=0)) - ties)[free][:, free]
        position = np.zeros(count, dtype=np.int64)
        position[free], diagonal, lower = _selected_inverse(normal)
        variance[free] = diagonal[position[free]]
        if (both := free[a] & free[b]).any():
            column, row = np.sort(position[pairs[both]]).T
            covariance[both] = lower[row, column]
    redundancy = 1 - weights * (variance[a] + variance[b] - 2 * covariance)
    return np.where(adrift, np.nan, np.sqrt(variance)), redundancy.clip(0, 1)


def _selected_inverse(
    normal: "csc_array[np.float64]",
) -> tuple[Ints, Floats, "csc_array[np.float64]"]:
    """Where each row went in L D L', and the inverse's diagonal and entries on the pattern of L."""
    factor = splu(normal, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
    lower = csc_array(tril(factor.L, -1))
    diagonal, entries = 1 / factor.U.diagonal(), np.zeros(lower.nnz)
    first, rows, marks = ints(lower.indptr), ints(lower.indices), np.full(len(diagonal), -1)
    _takahashi(first, rows, lower.data, diagonal, entries, marks)
    return ints(factor.perm_c), diagonal, csc_array((entries, rows, first), shape=lower.shape)


@kernel
def _takahashi(
    first: Ints, rows: Ints, factor: Floats, diagonal: Floats, inverse: Floats, at: Ints
) -> None:
    for column in range(len(diagonal) - 1, -1, -1):
        start, end = first[column], first[column + 1]
        for own in range(start, end):
            at[rows[own]] = own
        for own in range(start, end):
            inverse[own] -= diagonal[rows[own]] * factor[own]
            for known in range(first[rows[own]], first[rows[own] + 1]):
                other = at[rows[known]]
                if start <= other < end:
                    inverse[own] -= inverse[known] * factor[other]
                    inverse[other] -= inverse[known] * factor[own]
        for own in range(start, end):
            diagonal[column] -= inverse[own] * factor[own]
