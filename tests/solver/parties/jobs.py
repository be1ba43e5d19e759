"""A road with a base at each end, whose best plans can be worked out by hand."""

from hybridsched import Network, Party, Session, TravelTable

PLACES = {"west": 0, "a": 10, "b": 20, "c": 50, "d": 80, "e": 90, "east": 100}
HOURS = {"day": "08:00-13:00", "session_minutes": 60, "setup_minutes": 10}
QUICK = {"threads": 1, "iterations": 20_000}
BOTH = Party("West", 2, "west"), Party("East", 2, "east")


def road(sessions=("ab", "bc", "cd", "de"), parties=BOTH, **rules):
    """Each session is named by its stations, unless it is given whole."""
    costs = [[abs(a - b) for b in PLACES.values()] for a in PLACES.values()]
    return Network(
        [Session(own, list(own)) if isinstance(own, str) else own for own in sessions],
        travel=TravelTable(list(PLACES), costs, unit="minutes"),
        parties=parties,
        name="Road",
        **rules,
    )


def sessions_by_party(plan):
    steps = [step for step in plan.steps if step.status != "failed"]
    return {party: sorted(s.session for s in steps if s.party == party) for party in plan.bases}
