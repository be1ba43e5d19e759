"""Road tables from the real engine, both in this process and as a server."""

import numpy as np
import pytest

from hybridsched import InputError, InputWarning, Station, read, road_table
from hybridsched.readers.osrm.server import Server
from tests.readers.helpers import table_of
from tests.readers.osrm.synthetic_map import mark, write_map

pytestmark = pytest.mark.slow

WEST, EAST = mark("west", 3000, 0), mark("east", 6000, 0)
DRIVE = 3 / 65 * 60  # They are 3 km apart on a road of 65 km/h.
FIELD = mark("field", 6000, -200)  # It is 3 minutes from EAST at 4 km/h.
ISLAND = [mark("isle", 2600, 1600), mark("cape", 2800, 1800)]


def near(expected):
    return pytest.approx(expected, abs=0.02)


def test_times_and_distances_follow_the_roads(route):
    assert road_table([WEST, EAST], **route).costs[0, 1] == near(DRIVE)
    # In a grid of streets the way is 600 m east and 800 m north, and not 1 km straight.
    corners = [mark("a", 100, 100), mark("b", 700, 900)]
    assert road_table(corners, unit="km", **route).costs[0, 1] == near(1.4)


@pytest.mark.parametrize(("profile", "speed"), [("car", 65), ("bicycle", 15), ("foot", 5)])
def test_each_profile_has_its_own_speed(region, profile, speed):
    assert road_table([WEST, EAST], map=region, profile=profile).costs[0, 1] == near(180 / speed)


@pytest.mark.parametrize("east", [1000, 0], ids=["open", "forestry"])
def test_only_the_tracks_profile_drives_on_a_track(region, east):
    marks = [mark("gate", east, 2500), mark("hut", east, 4500)]
    assert road_table(marks, map=region, profile="tracks").costs[0, 1] == near(2 / 15 * 60)
    with pytest.raises(InputError, match=r'"hut" \(2,500 m\).*--profile tracks'):
        road_table(marks, map=region)


def test_the_walk_is_counted_at_both_ends_unless_a_station_has_its_own(route):
    def costs(**options):
        return road_table([WEST, FIELD], **route, **options).costs[[0, 1], [1, 0]].tolist()

    assert costs(walk_speed=4) == near([DRIVE + 3] * 2)
    assert costs(walk_speed=4, unit="km") == near([3.2] * 2)
    assert costs(walk_speed=4, own_walks=["field"]) == costs() == near([DRIVE] * 2)


def test_neighbours_away_from_the_road_are_joined_by_a_direct_walk(route):
    table = road_table([FIELD, mark("witness", 6000, -220)], unit="km", walk_speed=4, **route)
    assert table.costs[0, 1] == pytest.approx(0.02)


def test_marks_a_metre_apart_cost_next_to_nothing(route, car_server):
    marks = [mark(f"m{n}", 3998 + n / 2, 0) for n in range(9)]
    assert Server(car_server, "car", "distance", 30, 0).table(marks, marks).costs.min() < 0
    costs = road_table(marks, unit="km", **route).costs
    assert (np.signbit(costs).any(), costs.max() < 0.01) == (False, True)
    assert road_table([WEST, mark("twin", 3000, 1)], **route).costs.max() == 0


def test_a_mark_on_an_island_is_named_and_its_crossing_is_not_free(route):
    shore = mark("shore", 2000, 1600)
    with pytest.warns(InputWarning) as caught:
        table = road_table([shore, ISLAND[0], mark("rock", 5000, -400)], walk_speed=4, **route)
    far, isolated = (str(warning.message) for warning in caught)
    assert 'far from a road: "isle" (600 m), "rock" (400 m).' in far
    assert 'nearest to "isle" is not joined' in isolated
    assert table.costs[0, 1] == near(0.6 / 4 * 60)


def test_costs_do_not_depend_on_the_block(car_server):
    # A request for the island's marks alone would put them on the island's own road.
    marks, exempt = [*ISLAND, WEST, EAST], ["isle", "cape"]
    whole, parts = (road_table(marks, car_server, block=n, own_walks=exempt) for n in (4, 2))
    assert parts.costs == near(whole.costs)


def test_marks_off_the_map_are_refused(route):
    with pytest.raises(InputError, match=r'Off the road network: "lost" \(4[23],\d+ m\)\. '):
        road_table([WEST, EAST, mark("lost", 50_000, 0)], **route)
    swapped = [Station(s.name, s.longitude, s.latitude) for s in (WEST, EAST)]
    with pytest.raises(InputError, match=r"No station is within 4,\d+ km.*swapped"):
        road_table(swapped, **route)


def test_a_mark_with_no_route_is_named(engine, tmp_path):
    roads = [({"highway": "primary"}, [(0, north), (7000, north)]) for north in (0, 900)]
    path = write_map(tmp_path / "banks.osm", *roads, with_town=False)
    with pytest.raises(InputError, match='Unreachable by road: "beyond"'):
        road_table([WEST, EAST, mark("beyond", 3000, 900)], map=path)


def test_a_profile_that_the_server_lacks_is_refused(car_server, serve):
    with pytest.raises(InputError, match="routes by car, and --profile foot cannot change that"):
        road_table([WEST, EAST], car_server, profile="foot")
    with pytest.warns(InputWarning, match='--profile "tracks" may have no effect'):
        road_table([WEST, EAST], car_server, profile="tracks")
    foot_server = serve("foot")
    assert road_table([WEST, EAST], foot_server, profile="walking").costs[0, 1] == near(36)
    with pytest.warns(InputWarning, match="routes by foot, not by car"):
        road_table([WEST, EAST], foot_server)


@pytest.mark.parametrize("limit", [("--max-header-size", "2000"), ("--max-table-size", "20")])
def test_a_request_past_the_servers_limit_is_halved(serve, region, limit):
    marks = [mark(f"m{n}", 2500 + 50 * n, 0) for n in range(60)]
    table = road_table(marks, serve("car", *limit))
    assert table.costs.tolist() == road_table(marks, map=region).costs.tolist()
    assert table.costs[0, 59] == near(2.95 / 65 * 60)


def test_a_servers_option_has_no_effect_on_a_map_and_says_so(region):
    with pytest.warns(InputWarning, match="--block: it has no effect with --map"):
        road_table([WEST, EAST], map=region, block=5)


def test_the_command_counts_each_walk_once(route, command, folder):
    marks = {"a": (WEST, ""), "b": (FIELD, ""), "c": (mark("c", 6000, 900), 25)}
    rows = [f"{name},{s.latitude},{s.longitude},{walk}\n" for name, (s, walk) in marks.items()]
    job = folder(stations="station,latitude,longitude,walk-in\n" + "".join(rows), travel=None)
    [(option, source)] = route.items()
    done = command(
        "travel", job, f"--{option}", source, "--timeout", 30, "--out", job / "travel.csv"
    )
    assert "at 4 km/h" in done.stdout
    assert 'leaves out that of "c"' in done.stdout
    assert done.stderr.count("Warning") == done.stderr.count("--timeout") == (option == "map")
    network = read(job)
    assert (table_of(network)[0], network.walk_minutes) == (near([0, DRIVE + 3, DRIVE]), {"c": 25})
