"""How each synthetic example is made. Run this module to write their files again."""

from functools import partial
from pathlib import Path

from hybridsched.instances.generator import generate
from hybridsched.writers.network_json import network_to_json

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


def example_json(name: str) -> str:
    note, make = RECIPES[name]
    network = make()
    network.name = name
    return network_to_json(network, note)


if __name__ == "__main__":
    for example in RECIPES:
        Path(__file__).with_name(f"{example}.json").write_text(example_json(example), "utf-8")
