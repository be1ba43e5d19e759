"""The Metropolis criterion, which every simulated annealing in the project uses.

A move that raises the cost by Δ is accepted with probability exp(−Δ / T) at temperature T
(Kirkpatrick, Gelatt and Vecchi, 1983). That is the same as Δ < −T ln u, for a uniform u.
"""

import math

from hybridsched.core.arrays import Ints
from hybridsched.core.jit import inline, jitable
from hybridsched.heuristics.common.rng import uniform


@jitable
def acceptance_threshold(temperature: float, u: float) -> float:
    """The rise in cost below which a move is accepted, for a uniform `u` in (0, 1].

    A search that draws the threshold first can stop evaluating a move once it is exceeded.
    """
    return -temperature * math.log(u)


@inline
def is_accepted(change: int, temperature: float, rng: Ints) -> bool:
    return change <= 0 or change < acceptance_threshold(temperature, uniform(rng))
