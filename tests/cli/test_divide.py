"""`divide`, and `compare` on its files."""

import json

from tests.readers.test_assignment_files import CCP


def test_divide_prints_and_writes_its_groups(command, tmp_path):
    # Point 3 is cheapest from point 1, and their demands just fill a cluster.
    (tmp_path / "a.ccp").write_text(CCP)
    done = command("divide", "a.ccp", "--json", "--out", "a.csv")
    result = json.loads(done.stdout)
    assert (result["format"], result["status"], result["cost"]) == (1, "optimal", 2)
    assert sorted(group["sessions"] for group in result["groups"]) == [["1", "3"], ["2"]]
    assert len((tmp_path / "a.csv").read_text("utf-8-sig").splitlines()) == 4

    grid = "--methods", "descent", "--grid", "size=1,2", "--seeds", 1, "--workers", 1
    compared = command("compare", "a.ccp", *grid, "--out", "runs.png")
    assert "descent size=2" in compared.stdout, compared.stderr


def test_a_problem_without_room_exits_with_one(command, tmp_path):
    (tmp_path / "a.ccp").write_text(CCP.replace("3 2 10", "3 2 7"))
    done = command("divide", "a.ccp", "--json")
    assert (done.returncode, json.loads(done.stdout)["status"]) == (1, "infeasible")
