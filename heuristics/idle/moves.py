"""The random moves on a rota. Most put a session next to one of its near neighbours."""

from hybridsched.core.arrays import Ints
from hybridsched.core.jit import inline, inner
from hybridsched.heuristics.common.rng import random_below
from hybridsched.heuristics.idle.routes import (
    LANE,
    POSITION,
    SESSION,
    Rota,
    append,
    begin,
    change_in_cost,
    finish,
    piece_count,
    rematch,
)

# Out of 16 moves: reversals, then shifts; the rest hand work from one receiver to another.
_REVERSALS, _SHIFTS = 5, 10


@inner
def propose(rota: Rota, rng: Ints) -> int:
    """Prepare a random splice, to be kept or dropped. Returns the change in cost."""
    sessions = rota.line.shape[1] - 2
    here, kind = 1 + random_below(rng, sessions), random_below(rng, 16)
    if kind >= _REVERSALS + _SHIFTS or sessions == 1:
        _trade_lanes(rota, here, min(sessions, here + _length(rng, sessions) - 1), rng)
        return change_in_cost(rota)
    for _ in range(8):
        there, ahead = _near(rota, here, rng), random_below(rng, 2) == 1
        if kind < _REVERSALS and _reverse_to_meet(rota, here, there, ahead):
            break
        if _shift_to_meet(rota, here, there, ahead, rng):
            break
    else:
        begin(rota, here)
        finish(rota, here + 1)
    # Neither the sum nor the longest move is always the better guide to `elapsed`.
    rematch(rota, rota.elapsed and random_below(rng, 2) == 1)
    return change_in_cost(rota)


@inline
def _near(rota: Rota, position: int, rng: Ints) -> int:
    """The position of a near session or, now and then, any position."""
    if random_below(rng, 8) == 0:
        return random_below(rng, rota.line.shape[1])
    session = rota.near[rota.line[SESSION, position], random_below(rng, rota.near.shape[1])]
    there = int(rota.line[POSITION, session])
    return 0 if there == rota.line.shape[1] - 1 and random_below(rng, 2) else there


@inline
def _length(rng: Ints, sessions: int) -> int:
    """Mostly one to three sessions, sometimes many."""
    return 1 + random_below(
        rng, sessions if random_below(rng, 4) == 0 else 1 + random_below(rng, 4)
    )


@inline
def _reverse_to_meet(rota: Rota, here: int, there: int, ahead: bool) -> bool:
    low, high = min(here, there), max(here, there)
    low, high = (low + 1, high) if ahead else (low, high - 1)
    if low < 1 or high > rota.line.shape[1] - 2 or low >= high:
        return False
    begin(rota, low - 1)
    append(rota, low, high, True)
    finish(rota, high + 1)
    return True


@inline
def _shift_to_meet(rota: Rota, here: int, there: int, ahead: bool, rng: Ints) -> bool:
    """Move a segment that ends at `here` to just after `there`, or just before it."""
    sessions = rota.line.shape[1] - 2
    gap = there if ahead else there - 1
    other = here + (_length(rng, sessions) - 1) * (2 * random_below(rng, 2) - 1)
    if random_below(rng, 4) == 0 and 0 <= gap <= sessions:
        other = _near(rota, gap + 1 if ahead else gap, rng)
    low, high = max(1, min(here, other)), min(sessions, max(here, other))
    if gap < 0 or gap > sessions or low - 1 <= gap <= high:
        return False
    shift(rota, low, high, gap, low < high and (here == low) != ahead)
    return True


@inner
def shift(rota: Rota, low: int, high: int, gap: int, backwards: bool) -> None:
    """Splice positions `low` to `high` in after position `gap`, which lies outside them."""
    begin(rota, min(gap, low - 1))
    append(rota, high + 1, gap, False)
    append(rota, low, high, backwards)
    append(rota, gap + 1, low - 1, False)
    finish(rota, max(gap, high) + 1)


@inline
def _trade_lanes(rota: Rota, low: int, high: int, rng: Ints) -> None:
    """Two receivers trade their work from `low` to `high`, or from `low` to the end."""
    begin(rota, low - 1)
    append(rota, low, high, False)
    finish(rota, high + 1)
    lanes = rota.ends[LANE]
    receivers = lanes.shape[1]
    a = random_below(rng, receivers)
    b = (a + 1 + random_below(rng, receivers - 1)) % receivers
    for piece in range(1, piece_count(rota) - random_below(rng, 2)):
        lanes[piece, a], lanes[piece, b] = b, a
