"""The planner's compiled scan of the sky against the checker's own."""

import random

import pytest

import hybridsched
from hybridsched import Horizon, Network, Session, Station
from hybridsched.core.sky_scan import scan
from hybridsched.survey.rules import Rules
from tests.oracles import sky


@pytest.mark.filterwarnings("ignore:.*the clocks change")
@pytest.mark.parametrize("seed", range(12))
def test_the_closures_are_those_of_the_checker(yuma, tmp_path, seed):
    rng, others = random.Random(seed), tmp_path / "others.tle"
    others.write_text(sky.tle_text(sky.GALILEO | sky.GLONASS))
    stations = [Station(f"m{n}", rng.uniform(-90, 90), rng.uniform(-180, 180)) for n in range(8)]
    wall = [(0, 10), (90, 10), (90, 80), (91, 80), (91, 10), (360, 45)]
    horizons = {s.name: sky.random_horizon(rng, 0, 75 if seed % 2 else 50) for s in stations[2:]}
    network = Network(
        [Session(own.name, [own.name], minutes=30) for own in stations],
        stations=stations,
        horizons={name: Horizon(own) for name, own in (horizons | {"m1": wall}).items()},
    )
    options = {"day": "20:00-08:00", "start": "2027-03-26", "weekdays": "all", "speed": 50}
    options |= {"mask": rng.choice([0, 10, 15]), "min_satellites": rng.randint(4, 7)}
    almanac = hybridsched.read_almanac(yuma, *[others] * (seed % 2))
    campaign = Rules.of(network, almanac=almanac, timezone="Europe/Paris", **options).day.sky
    found = scan(campaign, [own.name for own in stations], range(1, 4))
    assert sum(len(own.days) for own in found.values()) > 20
    for name, columns in found.items():
        expected = [(day, *own) for day in range(1, 4) for own in campaign.closures(name, day)]
        assert [*zip(*(column.tolist() for column in columns), strict=True)] == expected
