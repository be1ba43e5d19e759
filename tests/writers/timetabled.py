"""A small synthetic timetable under every field rule, whose times can be worked out by hand.

Every drive takes 20 minutes. Setting up takes 10, a session 60, and packing up 5.
"""

from hybridsched import Network, Plan, Session, Station, Step, TravelTable
from hybridsched.solver.reporting import finished_result
from hybridsched.survey.availability import CalendarDay
from hybridsched.survey.rules import Rules

MARKS = ["OFFICE", "HOTEL", "A", "B", "C", "REF"]
STATIONS = [Station(name, 50 + n // 2 / 20, 14 + n % 2 / 10) for n, name in enumerate(MARKS)]
TRAVEL = TravelTable(MARKS, [[20 * (a != b) for b in MARKS] for a in MARKS], unit="minutes")
SESSIONS = [
    Session("S1", ["A", "B", "REF"]),
    Session("S2", ["A", "C", "REF"]),
    Session("S3", ["B"]),
]
NETWORK = Network(
    SESSIONS,
    stations=STATIONS,
    travel=TRAVEL,
    name="job",
    permanent=["REF"],
    calendar=[CalendarDay(3, hours="06:00-10:00", base="HOTEL", absent=["R1"])],
)
RULES = {
    "base": "OFFICE",
    "day": "08:00-12:00,13:00-17:00",
    "session_minutes": 60,
    "setup_minutes": 10,
    "packup_minutes": 5,
    "start": "2027-03-01",
}
PLAN = Plan(
    [
        Step("S1", {"R1": "A", "R2": "B"}, day=1, start="08:30"),
        Step("S2", {"R1": "A", "R2": "C"}, day=1, start="13:20"),
        Step("S3", {"R2": "B"}, day=3, start="06:30"),
    ]
)


def timetabled(**options):
    return finished_result(NETWORK, Rules.of(NETWORK, **RULES | options), PLAN)
