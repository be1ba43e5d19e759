"""Tabu search with recency and frequency memory, aspiration and sampled candidate lists.

Each step tries a list of moves and makes the best admissible one, even uphill. A link between two
sessions that a step breaks may not be made again for a while (recency), unless that gives the best
plan yet (aspiration). Uphill moves pay for links that have often been made (frequency).
"""

from functools import partial
from typing import NamedTuple

from hybridsched.core.arrays import HUGE, Ints, zeros
from hybridsched.core.budget import Budget
from hybridsched.core.jit import inline, kernel
from hybridsched.core.record import Record
from hybridsched.heuristics.chance import below
from hybridsched.heuristics.pacing import Pacer
from hybridsched.heuristics.tour import Tour
from hybridsched.heuristics.walk import (
    BEST,
    CURRENT,
    Walk,
    Walker,
    accept,
    attempt,
    changed_links,
    drop,
)

NAME = "tabu search"
# The slots of Memory.state.
STEP, _TRIED, _CHOICE, _CHOICE_SCORE = range(4)


class Memory(NamedTuple):
    free_at: Ints  # By hashed link: the step from which it may be made again.
    made: Ints  # By hashed link: how often it has been made.
    state: Ints
    links: Ints
    candidates: int
    tenure: int
    penalty: float  # What an uphill move pays for a link that every step so far has made.


def new_memory(sessions: int, candidates: int, tenure: int, penalty: float) -> Memory:
    slots = 1 << (64 * sessions).bit_length()
    state = zeros(4)
    state[_CHOICE_SCORE] = HUGE
    return Memory(zeros(slots), zeros(slots), state, zeros(64, 3), candidates, tenure, penalty)


def tabu_search(walker: Walker, record: Record, budget: Budget, stream: Ints) -> None:
    sessions = walker.problem.sessions
    candidates = 20 if isinstance(walker.walk, Tour) else min(20 * sessions, 2000)
    mean_changeover = float(walker.scores[BEST]) / sessions
    memory = new_memory(sessions, candidates, min(3 + sessions // 6, 15), 2 * mean_changeover)
    pacer, work = Pacer(budget), partial(explore, walker.walk, walker.scores, stream, memory)
    patience, stalled = 1, 0
    while not pacer.over:
        best = walker.scores[BEST]
        pacer.run(work, 50 * candidates)
        walker.report(record, NAME)
        stalled = 0 if walker.scores[BEST] < best else stalled + 1
        if stalled >= patience:
            # Go back to the best plan, and stray further before the next return.
            walker.load(walker.best())
            patience, stalled = patience + 1, 0
        elif stalled == 0:
            patience = 1


@kernel
def explore(walk: Walk, scores: Ints, stream: Ints, memory: Memory, iterations: int) -> None:
    """Try this many moves. A move is known by the state of the stream that made it."""
    state = memory.state
    for _ in range(iterations):
        # Once the list is full, or holds a move downhill, its choice is replayed and kept.
        decided = state[_CHOICE_SCORE] < (HUGE if state[_TRIED] >= memory.candidates else 0)
        seed = stream[0]
        if decided:
            stream[0] = state[_CHOICE]
        change = attempt(walk, stream)
        count = changed_links(walk, memory.links)
        if decided:
            stream[0] = seed
            _note(memory, count, stream)
            accept(walk, scores, change)
            continue
        drop(walk)
        state[_TRIED] += 1
        score = _score(memory, count, change, scores[CURRENT] + change < scores[BEST])
        if score < state[_CHOICE_SCORE]:
            state[_CHOICE], state[_CHOICE_SCORE] = seed, score
        if state[_TRIED] > memory.candidates:
            state[STEP] += 1  # Every move is tabu: let time pass.


@inline
def _slot(memory: Memory, a: int, b: int) -> int:
    return (min(a, b) * 40503 + max(a, b)) & (len(memory.made) - 1)


@inline
def _score(memory: Memory, count: int, change: int, aspires: bool) -> int:
    """A move's change in cost with its penalty, or HUGE if it is not admissible."""
    if aspires or (count == 0 and change < 0):
        return change
    made = 0
    for i in range(count):
        slot = _slot(memory, memory.links[i, 0], memory.links[i, 1])
        if memory.free_at[slot] > memory.state[STEP]:
            return HUGE
        made += memory.made[slot]
    if count == 0:
        return HUGE if change == 0 else change + int(memory.penalty)
    return change if change < 0 else change + int(memory.penalty * made / (memory.state[STEP] + 1))


@inline
def _note(memory: Memory, count: int, stream: Ints) -> None:
    state = memory.state
    state[STEP] += 1
    state[_TRIED], state[_CHOICE_SCORE] = 0, HUGE
    for i in range(count):
        session = memory.links[i, 0]
        memory.made[_slot(memory, session, memory.links[i, 1])] += 1
        tenure = memory.tenure + below(stream, memory.tenure)
        memory.free_at[_slot(memory, session, memory.links[i, 2])] = state[STEP] + tenure
