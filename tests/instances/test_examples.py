"""The shipped examples."""

import pytest

import hybridsched
from hybridsched.instances.catalogue import example_paths
from hybridsched.instances.recipes import RECIPES
from tests.instances.examples import example_json


@pytest.mark.parametrize("name", RECIPES)
def test_a_synthetic_example_is_what_its_recipe_makes(name):
    assert example_paths()[name].read_text(encoding="utf-8") == example_json(name)


@pytest.mark.parametrize(
    ("name", "stations", "sessions", "sizes"),
    [("fundy-park", 6, 10, {2}), ("malta", 25, 38, {2, 3}), ("seychelles", 75, 71, {3})],
)
def test_stand_ins_have_the_papers_sizes(name, stations, sessions, sizes):
    groups = [session.stations for session in hybridsched.read(f"synthetic-{name}").sessions]
    assert len(set().union(*groups)) == stations
    assert len(groups) == sessions
    assert set(map(len, groups)) == sizes
