"""A plan's table can be edited and read back."""

import csv

import openpyxl
import pytest

from hybridsched import check, read_plan, solve
from hybridsched.writers.plan_text import describe_verdict
from tests.oracles.orders import line_network


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_check_says_what_reordering_the_rows_costs(write, suffix):
    network = line_network("a", "b", "c")
    path = write(suffix, solve(network))
    if suffix == "csv":
        rows = list(csv.reader(path.read_text().splitlines()))
        path.write_text("".join(",".join(rows[i]) + "\n" for i in (0, 2, 1, 3)))
    else:
        book = openpyxl.load_workbook(path)
        book["Plan"].move_range("A3:C3", rows=5)
        book.save(path)
    # With b at either end, the route costs 1 + 2 instead of 1 + 1.
    verdict = check(network, read_plan(path))
    assert (verdict.cost, verdict.planned_cost) == (3, 2)
    assert "Reordering its rows adds 1" in describe_verdict(verdict, read_plan(path), "cost")
    assert solve(network, start_from=read_plan(path)).cost == 2
