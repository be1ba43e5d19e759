"""The bars of the page's timeline."""

import pytest

import hybridsched
from hybridsched import Network, Session, TravelTable
from hybridsched.writers.routes import receiver_routes
from hybridsched.writers.timeline import timeline


@pytest.mark.parametrize("base", [None, "a"])
def test_every_occupation_has_a_bar(base):
    travel = TravelTable("abc", [[0, 5, 9], [5, 0, 4], [9, 4, 0]], unit="minutes")
    network = Network([Session("S1", ["a", "b"]), Session("S2", ["b", "c"])], travel=travel)
    day = {"day": "08:00-17:00", "session_minutes": 30, "base": base}
    result = hybridsched.solve(network, iterations=10, threads=1, **day)
    ((_, _, bars, _),) = timeline(result, receiver_routes(result))["days"]
    assert sum(bar.kind == "observe" for own in bars.values() for bar in own) == 4
