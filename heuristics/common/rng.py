"""Random numbers inside kernels, by SplitMix64 (Steele, Lea and Flood, 2014).

A generator, `rng`, is an array of one integer, so saving and restoring its state is cheap.
"""

import numpy as np

from hybridsched.core.arrays import Ints
from hybridsched.core.jit import inline


def new_rng(seed: int, *stream: int) -> Ints:
    """A generator that is independent of those with any other seed or stream number."""
    return np.random.SeedSequence([seed, *stream]).generate_state(1, np.uint64).view(np.int64)


@inline
def _next_53_bits(rng: Ints) -> int:
    rng[0] += -0x61C8864680B583EB
    bits = np.uint64(rng[0])
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return int(np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(11)))


@inline
def random_below(rng: Ints, limit: int) -> int:
    """An integer in [0, limit), for a limit of at most 2**31."""
    return ((_next_53_bits(rng) >> 22) * limit) >> 31


@inline
def uniform(rng: Ints) -> float:
    """A number in (0, 1]."""
    return (_next_53_bits(rng) + 1) / 2.0**53
