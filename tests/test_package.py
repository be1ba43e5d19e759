"""The examples, the public names, and which part may import which."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

import hybridsched
from hybridsched.instances.catalogue import example_paths
from hybridsched.instances.recipes import RECIPES, example_json

ROOT = Path(__file__).parent.parent


@pytest.mark.parametrize("name", RECIPES)
def test_a_synthetic_example_is_what_its_recipe_makes(name):
    assert example_paths()[name].read_text(encoding="utf-8") == example_json(name)


@pytest.mark.parametrize(
    ("name", "stations", "sessions", "sizes"),
    [("fundy-park", 6, 10, {2}), ("malta", 25, 38, {2, 3}), ("seychelles", 75, 71, {3})],
)
def test_stand_ins_have_the_papers_sizes(name, stations, sessions, sizes):
    groups = [session.stations for session in hybridsched.read(f"synthetic-{name}").sessions]
    assert (len(set().union(*groups)), len(groups), set(map(len, groups))) == (
        stations,
        sessions,
        sizes,
    )


def test_every_public_name_loads_and_is_documented():
    manual = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    for name in hybridsched.__all__:
        assert getattr(hybridsched, name).__name__ == name
        assert f"`{name}" in manual


def test_the_manuals_python_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    blocks = re.findall(
        r"```python\n(.*?)```", (ROOT / "docs" / "python.md").read_text("utf-8"), re.S
    )
    assert blocks
    exec("\n".join(blocks), {})


@pytest.mark.parametrize(
    ("folder", "allowed"),
    [
        ("hybridsched/survey", {"survey"}),
        ("hybridsched/core", {"survey", "core"}),
        ("models", {"survey", "core", "models"}),
        ("heuristics", {"survey", "core", "heuristics"}),
    ],
)
def test_layers_import_only_downwards(folder, allowed):
    source = "".join(path.read_text(encoding="utf-8") for path in (ROOT / folder).glob("*.py"))
    assert set(re.findall(r"(?:from|import) hybridsched\.(\w+)", source)) <= allowed


def test_no_kernel_is_left_to_compile_on_the_clock():
    code = """
import hybridsched
from hybridsched.solver.registry import NAMES
from hybridsched.solver.warm_up import compile_kernels
from numba.core.dispatcher import Dispatcher
import gc

def loaded():
    return sum(len(d.signatures) for d in gc.get_objects() if isinstance(d, Dispatcher))

compile_kernels(published=True, days=True)
before = loaded()
kinds = (120, [3], "hills"), (3100, [2], "geodesic"), (14, [2, 3], "roads")
for sessions, sizes, travel in kinds:
    network = hybridsched.generate(sessions // 2, sessions, sizes=sizes, travel=travel)
    for method in NAMES if sessions < 1000 else ["auto"]:
        hybridsched.solve(network, method=method, iterations=3, base=network.stations[0].name)
    if sessions < 1000:
        for base in None, network.stations[0].name:
            day = {"day": "06:00-22:00", "session_minutes": 200, "base": base}
            hybridsched.solve(network, iterations=3, **day)
print(loaded() - before)
"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "0\n"
