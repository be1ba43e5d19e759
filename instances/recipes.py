"""Each synthetic example's note and generator. tests/instances/examples.py writes the files."""

from functools import partial

from hybridsched.instances.generator import generate

_STAND_IN = "Synthetic stand-in with the size of the {} network; not its data."
RECIPES = {
    "synthetic-fundy-park": (
        _STAND_IN.format("Fundy Park"),
        partial(generate, 6, 10, sizes=[2], travel="roads", seed=1),
    ),
    "synthetic-malta": (
        _STAND_IN.format("Malta"),
        partial(generate, 25, 38, sizes=[3, 2], aspect=2, travel="roads", seed=1),
    ),
    "synthetic-seychelles": (
        _STAND_IN.format("Seychelles"),
        partial(generate, 75, 71, sizes=[3], aspect=12, travel="roads", seed=1),
    ),
    "synthetic-hills": (
        "Synthetic, with an asymmetric table.",
        partial(generate, 50, 80, sizes=[3], travel="hills", seed=1),
    ),
    "synthetic-region": (
        "Synthetic, with coordinates and no table.",
        partial(generate, 400, 500, sizes=[4], seed=1),
    ),
}
