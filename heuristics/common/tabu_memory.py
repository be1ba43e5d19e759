"""Tabu search's rule for keeping a move.

Each step tries a list of moves and makes the best admissible one, even uphill. A link between two
sessions that a step breaks may not be made again for a while (recency), unless that gives the best
plan yet (aspiration). Uphill moves pay for links that have often been made (frequency).
"""

from typing import NamedTuple

from hybridsched.core.arrays import HUGE, Ints, ints, zeros
from hybridsched.core.jit import inline, inner
from hybridsched.heuristics.common.rng import random_below

# The slots of Memory.state. A move is known by the state of the random stream that made it.
STEP, _TRIED, _CHOICE, _CHOICE_SCORE, _SEED = range(5)


class TabuMemory(NamedTuple):
    free_at: Ints  # By hashed link: the step from which it may be made again.
    made: Ints  # By hashed link: how often it has been made.
    state: Ints
    links: Ints  # What the move under trial changes: rows of a link made and a link broken.
    candidates: int
    tenure: int
    penalty: float  # What an uphill move pays for a link that every step so far has made.


def new_tabu_memory(sessions: int, candidates: int, tenure: int, penalty: float) -> TabuMemory:
    slots, state = 1 << (64 * sessions).bit_length(), ints([0, 0, 0, HUGE, 0])
    return TabuMemory(zeros(slots), zeros(slots), state, zeros(64, 4), candidates, tenure, penalty)


NO_TABU = new_tabu_memory(0, 0, 0, 0.0)


@inline
def prepare(memory: TabuMemory, rng: Ints) -> None:
    """Set the stream for the next trial: a new candidate, or the chosen one again."""
    memory.state[_SEED] = rng[0]
    if _has_chosen(memory):
        rng[0] = memory.state[_CHOICE]


@inline
def _has_chosen(memory: TabuMemory) -> bool:
    """A list ends when it is full, or at the first admissible move downhill."""
    full = memory.state[_TRIED] >= memory.candidates
    return bool(memory.state[_CHOICE_SCORE] < (HUGE if full else 0))


@inner
def consider(memory: TabuMemory, links: int, change: int, aspires: bool, rng: Ints) -> bool:
    """Weigh the move under trial. It is kept only when it comes again as the list's choice."""
    state = memory.state
    if _has_chosen(memory):
        rng[0] = state[_SEED]
        state[STEP], state[_TRIED], state[_CHOICE_SCORE] = state[STEP] + 1, 0, HUGE
        for i in range(links):
            link, tenure = memory.links[i], memory.tenure + random_below(rng, memory.tenure)
            memory.made[_slot(memory, link[0], link[1])] += 1
            memory.free_at[_slot(memory, link[2], link[3])] = state[STEP] + tenure
        return True
    score = change if aspires else _score(memory, links, change)
    if score < state[_CHOICE_SCORE]:
        state[_CHOICE], state[_CHOICE_SCORE] = state[_SEED], score
    state[_TRIED] += 1
    if state[_TRIED] > memory.candidates:
        state[STEP] += 1  # Every move is tabu: let time pass.
    return False


@inline
def _slot(memory: TabuMemory, a: int, b: int) -> int:
    return (min(a, b) * 40503 + max(a, b)) & (len(memory.made) - 1)


@inline
def _score(memory: TabuMemory, links: int, change: int) -> int:
    """A move's change in cost with its penalty, or HUGE if it is not admissible."""
    if links == 0:  # Only receivers change, and no memory would stop them changing back.
        return change if change < 0 else HUGE if change == 0 else change + int(memory.penalty)
    made = 0
    for i in range(links):
        slot = _slot(memory, memory.links[i, 0], memory.links[i, 1])
        if memory.free_at[slot] > memory.state[STEP]:
            return HUGE
        made += memory.made[slot]
    return change if change < 0 else change + int(memory.penalty * made / (memory.state[STEP] + 1))
