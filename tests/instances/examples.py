"""Writes the synthetic examples again from their recipes: python -m tests.instances.examples"""

from hybridsched.instances.catalogue import example_paths
from hybridsched.instances.recipes import RECIPES
from hybridsched.writers.network_json import network_to_json


def example_json(name):
    note, make = RECIPES[name]
    network = make()
    network.name = name
    return network_to_json(network, note)


if __name__ == "__main__":
    folder = example_paths()["four-stations"].parent
    for example in RECIPES:
        (folder / f"{example}.json").write_text(example_json(example), "utf-8")
