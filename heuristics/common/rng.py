"""Random numbers inside kernels: SplitMix64, whose whole state is one integer in an array."""

import numpy as np

from hybridsched.core.arrays import Ints
from hybridsched.core.jit import inline


def new_rng(seed: int, *branch: int) -> Ints:
    """A stream that is independent of those with any other seed or branch."""
    return np.random.SeedSequence([seed, *branch]).generate_state(1, np.uint64).view(np.int64)


@inline
def draw(rng: Ints) -> int:
    """53 random bits."""
    rng[0] += -0x61C8864680B583EB
    bits = np.uint64(rng[0])
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return int(np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(11)))


@inline
def random_below(rng: Ints, limit: int) -> int:
    return ((draw(rng) >> 22) * limit) >> 31


@inline
def uniform(rng: Ints) -> float:
    """A number in (0, 1]."""
    return (draw(rng) + 1) / 2.0**53
