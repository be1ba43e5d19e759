"""Rules that no design can meet are refused, with the reason."""

import pytest

import hybridsched
from hybridsched import LocalStation, NoPlanError, Session, Standard
from tests.solver.design.cases import (
    random_stations,
)

FAR = [*random_stations(6), LocalStation("far", 90_000, 0)]
BOW = [
    LocalStation(n, x, y)
    for n, x, y in zip("abhcd", (0, 0, 900, 1800, 1800), (0, 99, 0, 0, 99), strict=True)
]
PAIR = [("m0", "far")]


@pytest.mark.parametrize(
    ("stations", "rules", "keep", "said"),
    [
        (FAR, {"longest_km": 20}, [], '"far" has no neighbour within the longest baseline of 20'),
        (BOW, {"longest_km": 1}, [], 'but "h", whose loss splits the network'),
        (random_stations(1), {}, [], "too few stations"),
        (FAR, {"require": PAIR, "forbid": PAIR}, [], "is required, but is forbidden"),
        (FAR, {"require": PAIR, "longest_km": 20}, [], "past the longest of 20 km"),
        (FAR, {"forbid": PAIR}, [Session("K", PAIR[0])], 'needed by the kept session "K"'),
        (FAR, {"session_minutes": 60}, [Session("K", PAIR[0], minutes=5)], "lasts 5 minutes"),
    ],
)
def test_rules_that_cannot_be_met_are_refused_by_name(stations, rules, keep, said):
    with pytest.raises(NoPlanError, match=said) as refusal:
        hybridsched.design(stations, receivers=2, standard=Standard(**rules), keep=keep)
    assert refusal.value.status == "infeasible"


def test_every_station_out_of_reach_is_named_at_once():
    stations = [*FAR, LocalStation("further", -1e6, 0)]
    with pytest.raises(NoPlanError) as refusal:
        hybridsched.design(stations, receivers=2, standard=Standard(longest_km=20))
    assert [reason.split('"')[1] for reason in refusal.value.reasons] == ["far", "further"]


def test_a_long_list_of_reasons_says_how_many_are_left_out():
    pairs = [("m0", f"m{n}") for n in range(1, 26)]
    standard = Standard(require=pairs, forbid=pairs)
    with pytest.raises(NoPlanError) as refusal:
        hybridsched.design(random_stations(30), receivers=2, standard=standard)
    assert refusal.value.reasons[10:] == ("There are 15 more such problems.",)
