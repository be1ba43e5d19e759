"""Recency and frequency memory for tabu search, on the edges between consecutive sessions.

Each iteration tries a list of random moves and makes the best admissible one, even if it is
uphill. An edge that a move removes may not be added again during the tenure, unless that gives a
new best plan (aspiration). Uphill moves are penalised for edges that were added often.

Moves are not stored. The chosen one is generated again from the generator's saved state.
"""

from typing import NamedTuple

from hybridsched.core.arrays import HUGE, Ints, ints, zeros
from hybridsched.core.jit import inline, inner
from hybridsched.heuristics.common.rng import random_below

# The slots of TabuMemory.state: the iteration, the moves tried in it, the generator's state for
# the best of them and its score, and the generator's state at the start of the current trial.
ITERATION, _TRIED, _CHOSEN_SEED, _CHOSEN_SCORE, _TRIAL_SEED = range(5)


class TabuMemory(NamedTuple):
    tabu_until: Ints  # (slots), by hashed edge: the iteration from which it may be added again.
    frequency: Ints  # (slots), by hashed edge: how often it has been added.
    state: Ints  # (5)
    edges: Ints  # (64, 4): the ends of an edge that the current move adds, and of one it removes.
    candidates: int  # The length of the candidate list, or 0 if there is no tabu search.
    tenure: int  # The actual tenure is random, from this to twice this.
    penalty: float  # What an uphill move pays for an edge that every iteration so far has added.


def new_tabu_memory(sessions: int, candidates: int, tenure: int, penalty: float) -> TabuMemory:
    slots, state = 1 << (64 * sessions).bit_length(), ints([0, 0, 0, HUGE, 0])
    return TabuMemory(zeros(slots), zeros(slots), state, zeros(64, 4), candidates, tenure, penalty)


NO_TABU = new_tabu_memory(0, 0, 0, 0.0)


@inline
def begin_trial(tabu: TabuMemory, rng: Ints) -> None:
    """Set the generator to propose a new candidate, or the chosen move once the list has ended."""
    tabu.state[_TRIAL_SEED] = rng[0]
    if _has_chosen(tabu):
        rng[0] = tabu.state[_CHOSEN_SEED]


@inline
def _has_chosen(tabu: TabuMemory) -> bool:
    """The candidate list ends when it is full, or at the first admissible improving move."""
    is_full = tabu.state[_TRIED] >= tabu.candidates
    return bool(tabu.state[_CHOSEN_SCORE] < (HUGE if is_full else 0))


@inner
def end_trial(tabu: TabuMemory, edges: int, change: int, aspires: bool, rng: Ints) -> bool:
    """Score a move that changes `edges` edges. Returns true only for the chosen move's repeat."""
    state = tabu.state
    if _has_chosen(tabu):
        rng[0] = state[_TRIAL_SEED]
        state[ITERATION], state[_TRIED], state[_CHOSEN_SCORE] = state[ITERATION] + 1, 0, HUGE
        for i in range(edges):
            ends, tenure = tabu.edges[i], tabu.tenure + random_below(rng, tabu.tenure)
            tabu.frequency[_slot(tabu, ends[0], ends[1])] += 1
            tabu.tabu_until[_slot(tabu, ends[2], ends[3])] = state[ITERATION] + tenure
        return True
    score = change if aspires else _score(tabu, edges, change)
    if score < state[_CHOSEN_SCORE]:
        state[_CHOSEN_SEED], state[_CHOSEN_SCORE] = state[_TRIAL_SEED], score
    state[_TRIED] += 1
    if state[_TRIED] > tabu.candidates:
        state[ITERATION] += 1  # Every move so far is tabu, so let the tenures run down.
    return False


@inline
def _slot(tabu: TabuMemory, a: int, b: int) -> int:
    return (min(a, b) * 40503 + max(a, b)) & (len(tabu.frequency) - 1)


@inline
def _score(tabu: TabuMemory, edges: int, change: int) -> int:
    """A move's change in cost with its penalty, or HUGE if it is not admissible."""
    if edges == 0:  # Only receivers change, and the memory could not stop them changing back.
        return change if change < 0 else HUGE if change == 0 else change + int(tabu.penalty)
    added, now = 0, tabu.state[ITERATION]
    for i in range(edges):
        slot = _slot(tabu, tabu.edges[i, 0], tabu.edges[i, 1])
        if tabu.tabu_until[slot] > now:
            return HUGE
        added += tabu.frequency[slot]
    return change if change < 0 else change + int(tabu.penalty * added / (now + 1))
