"""The random moves on a rota. Most put a session next to one of its near neighbours."""

from hybridsched.core.arrays import Ints
from hybridsched.core.jit import inline, inner
from hybridsched.heuristics.common.rng import below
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
def attempt(rota: Rota, stream: Ints) -> int:
    """Prepare a random splice, to be kept or dropped. Returns the change in cost."""
    sessions = rota.line.shape[1] - 2
    here, kind = 1 + below(stream, sessions), below(stream, 16)
    if kind >= _REVERSALS + _SHIFTS or sessions == 1:
        _trade_lanes(rota, here, min(sessions, here + _length(stream, sessions) - 1), stream)
        return change_in_cost(rota)
    for _ in range(8):
        there, ahead = _near(rota, here, stream), below(stream, 2) == 1
        if kind < _REVERSALS and _reverse_to_meet(rota, here, there, ahead):
            break
        if _shift_to_meet(rota, here, there, ahead, stream):
            break
    else:
        begin(rota, here)
        finish(rota, here + 1)
    # Neither the sum nor the longest move is always the better guide to `elapsed`.
    rematch(rota, rota.elapsed and below(stream, 2) == 1)
    return change_in_cost(rota)


@inline
def _near(rota: Rota, position: int, stream: Ints) -> int:
    """The position of a near session or, now and then, any position."""
    if below(stream, 8) == 0:
        return below(stream, rota.line.shape[1])
    session = rota.near[rota.line[SESSION, position], below(stream, rota.near.shape[1])]
    there = int(rota.line[POSITION, session])
    return 0 if there == rota.line.shape[1] - 1 and below(stream, 2) else there


@inline
def _length(stream: Ints, sessions: int) -> int:
    """Mostly one to three sessions, sometimes many."""
    return 1 + below(stream, sessions if below(stream, 4) == 0 else 1 + below(stream, 4))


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
def _shift_to_meet(rota: Rota, here: int, there: int, ahead: bool, stream: Ints) -> bool:
    """Move a segment that ends at `here` to just after `there`, or just before it."""
    sessions = rota.line.shape[1] - 2
    gap = there if ahead else there - 1
    other = here + (_length(stream, sessions) - 1) * (2 * below(stream, 2) - 1)
    if below(stream, 4) == 0 and 0 <= gap <= sessions:
        other = _near(rota, gap + 1 if ahead else gap, stream)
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
def _trade_lanes(rota: Rota, low: int, high: int, stream: Ints) -> None:
    """Two receivers trade their work from `low` to `high`, or from `low` to the end."""
    begin(rota, low - 1)
    append(rota, low, high, False)
    finish(rota, high + 1)
    lanes = rota.ends[LANE]
    receivers = lanes.shape[1]
    a = below(stream, receivers)
    b = (a + 1 + below(stream, receivers - 1)) % receivers
    for piece in range(1, piece_count(rota) - below(stream, 2)):
        lanes[piece, a], lanes[piece, b] = b, a
