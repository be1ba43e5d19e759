"""A plan that is written reads back the same."""

import numpy as np
import pytest

import hybridsched
from hybridsched import Network, Session, TravelTable, solve


@pytest.mark.parametrize("name", ["plan.csv", "plan.json"])
def test_awkward_names_survive_a_plan_file(tmp_path, name):
    names = ["=1+1", "'=x", "'tis", "-7", "007", 'a,"b"', "Žižkov", "two\nlines"]
    table = TravelTable(names, np.ones((8, 8)))
    sessions = [Session(name, names[n : n + 2]) for n, name in enumerate(names)]
    result = solve(Network(sessions, travel=table))
    hybridsched.write(result, tmp_path / name)
    assert hybridsched.read_plan(tmp_path / name) == result.plan
    if name == "plan.csv":
        text = (tmp_path / name).read_text(encoding="utf-8")
        assert text.count("=1+1") == text.count("'=1+1") > 0
