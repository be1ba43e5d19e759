"""The sentences that say what re-planning changed."""

from dataclasses import replace

from hybridsched import Plan, Step
from hybridsched.survey.changes import describe_changes
from tests.oracles.orders import line_network


def step(session, stations, day):
    return Step(session, {f"R{n}": station for n, station in enumerate(stations, 1)}, day=day)


def test_each_kind_of_change_is_named():
    network = line_network("ab", "bc", "cdh", "gh")
    first, second, *rest = [step("S1", "ab", 1), step("S2", "bc", 1), step("S3", "cdh", 2)]
    given = Plan([first, second, *rest, step("S4", "gh", 2)])
    done, failed = replace(first, status="done"), replace(second, status="failed")
    marked = Plan([done, failed, *given.steps[2:]], dropped_stations=["h"])
    new = replace(marked, steps=[done, step("S2", "bc", 2), step("S3", "cd", 3)])
    assert list(describe_changes(network, given, marked, new)) == [
        "Observed and kept: 1 of 3 sessions.",
        'Station "h" is dropped.',
        '"S2" failed, and is planned again on day 2.',
        'With no baseline left, dropped: "S4".',
        'With fewer stations: "S3".',
        'On another day: "S3".',
        "The sessions that were still to come keep their order.",
        "The last day is day 3; it was day 2.",
    ]
