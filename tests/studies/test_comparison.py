"""Ranking and measuring runs that differ in days, in the summary, the table and the plots."""

import pytest
from matplotlib.figure import Figure

import hybridsched
from hybridsched.studies.comparison import Comparison, measure, reference_for
from hybridsched.survey.result import Sample
from hybridsched.writers.comparison import describe_comparison


def outcome(days, cost, bound=0, days_bound=1):
    search = {"start_cost": 200, "iterations": 9, "seconds": 1, "seconds_to_best": 1, "days": days}
    bounds = {"lower_bound": bound, "days_lower_bound": days_bound}
    return {"cost": cost, "seconds": 1, "search": search, **bounds}


# The best plan of 3 days costs 100. A fourth day allows cheaper plans.
OUTCOMES = {
    "four": [outcome(4, 80), outcome(4, 90)],
    "mixed": [outcome(4, 70), outcome(3, 150)],
    "three": [outcome(3, 120), outcome(3, 130)],
}


def compared(objective, best, is_swept=False):
    everything = [best, *(each for own in OUTCOMES.values() for each in own)]
    reference = reference_for(everything, objective)
    runs = [
        {"network": "net", "method": method, "seed": seed, "unit": "km", **measure(each, reference)}
        | {"parameters": {"tenure": len(method)} if is_swept else {}}
        for method, own in OUTCOMES.items()
        for seed, each in enumerate(own)
    ]
    # Every run passes through a cheap plan of four days.
    return Comparison(runs, [[Sample(1, 0.5, 95, 95, 0, None)]] * len(runs))


@pytest.fixture
def by_days():
    return compared("days", outcome(3, 100, bound=100, days_bound=3))


def test_fewer_days_rank_first_at_any_cost(by_days):
    three, mixed, four = by_days.summary
    assert [row["method"] for row in (three, mixed, four)] == ["three", "mixed", "four"]
    assert (mixed["best_days"], mixed["best"]) == (3, 150)
    assert (mixed["days"], mixed["cost"]) == (3.5, 110)
    assert (mixed["worst_days"], mixed["worst"]) == (4, 70)


def test_a_run_with_an_extra_day_has_no_percentages(by_days):
    assert [run["rpd"] for run in by_days.runs] == [None, None, None, 50, 20, 30]
    assert [run["reduction"] for run in by_days.runs] == [None, None, None, 25, 40, 35]
    assert [row["rpd"] for row in by_days.summary] == [25, None, None]
    assert [row["reduction"] for row in by_days.summary] == [37.5, None, None]


def test_under_the_objective_travel_cost_ranks_and_days_are_only_shown():
    four, mixed, three = compared("travel", outcome(4, 50, bound=50)).summary
    assert [row["method"] for row in (four, mixed, three)] == ["four", "mixed", "three"]
    assert (mixed["best"], mixed["best_days"], mixed["reference_days"]) == (70, 4, None)
    assert (four["rpd"], four["proven"]) == (70, True)


@pytest.mark.parametrize(
    ("best", "bound", "proven"),
    [
        (outcome(3, 100, bound=100, days_bound=3), 100, True),
        (outcome(3, 100, bound=100, days_bound=2), 100, False),  # Two days may be possible.
        (outcome(3, 100, bound=80, days_bound=3), 80, False),  # The run that costs 80 has 4 days.
        (outcome(4, 60, bound=60, days_bound=3), 60, False),  # The other runs saved a day.
    ],
)
def test_a_proof_needs_both_bounds_met_by_one_plan(best, bound, proven):
    run = compared("days", best).runs[0]
    assert (run["reference_days"], run["reference"], run["proven"]) == (3, bound, proven)


def test_an_older_journal_has_no_proof_of_its_days():
    saved = outcome(3, 100, bound=100)
    del saved["days_lower_bound"]
    assert not reference_for([saved], "days")["proven"]


def test_the_table_shows_days(by_days):
    title, header, _, mixed, _, note = describe_comparison(by_days).splitlines()
    assert title == "net: 2 seeds; RPD from the optimum, 100 km in 3 days"
    assert header.split()[1:4] == ["Best:", "days", "cost"]
    assert " ".join(mixed.split()[:10]) == "mixed 3 150 3.50 110.00 4 70 56.57 - -"
    assert "over 3 days" in note


@pytest.mark.parametrize("is_swept", [False, True])
def test_no_plot_draws_a_plan_with_an_extra_day_below_the_optimum(monkeypatch, tmp_path, is_swept):
    figures = []
    monkeypatch.setattr(Figure, "savefig", lambda f, path, dpi: figures.append(f) or path.touch())
    best = outcome(3, 100, bound=100, days_bound=3)
    hybridsched.write(compared("days", best, is_swept), tmp_path / "plot.png")
    days, *costs, last = figures[0].axes
    assert [bar.get_width() for bar in days.patches] == [3, 3.5, 4]
    for axes in [*costs, last] if is_swept else costs:
        assert axes.dataLim.y0 == pytest.approx(100)
    assert [line.get_marker() for line in last.lines].count("X") == 2
