"""Road tables from a stand-in server, for the faults that a real one does not show on demand."""

import json
import random
import threading
import warnings
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, urlsplit

import pytest

from hybridsched import InputError, InputWarning, Station, read, road_table
from hybridsched.readers.osrm import server as client
from tests.readers.helpers import table_of

STATIONS = [Station(f"M{n}", 50, n) for n in range(7)]


class Osrm(BaseHTTPRequestHandler):
    """Going east takes a minute for each degree, and going west two."""

    def do_GET(self):
        server, url = self.server, urlsplit(self.path)
        if not url.path.startswith("/table/"):
            self.send_error(404)
            return
        server.requests += 1
        points = [float(point.split(",")[0]) for point in url.path.rpartition("/")[2].split(";")]
        query = parse_qs(url.query)
        sources, targets = (
            [points[int(i)] for i in query[key][0].split(";")]
            for key in ("sources", "destinations")
        )
        if server.script:
            status, body = server.script.pop(0)
            if status is None:
                server.released.wait(30)
                return
        elif len(sources) * len(targets) > server.limit**2:
            status, body = 400, {"code": "TooBig", "message": "Too many table coordinates"}
        elif server.roadless & set(points):
            status, body = (
                400,
                {"code": "NoSegment", "message": "Could not find a matching segment"},
            )
        else:
            waypoints = [
                {"location": [x, 50], "distance": server.snapped.get(x, 3)} for x in sources
            ]
            durations = [[server.seconds(a, b) for b in targets] for a in sources]
            status, body = 200, {"code": "Ok", "durations": durations, "sources": waypoints}
        self.send_response(status)
        if status == 429:
            self.send_header("Retry-After", "7")
        self.end_headers()
        self.wfile.write(json.dumps(body).encode())

    def log_message(self, *_):
        pass


@pytest.fixture
def sleeps(monkeypatch):
    """The client's waits, on a clock that only they advance."""
    waits = []
    monkeypatch.setattr(client, "sleep", waits.append)
    monkeypatch.setattr(client, "monotonic", lambda: sum(waits))
    return waits


@pytest.fixture
def server(sleeps):
    with ThreadingHTTPServer(("127.0.0.1", 0), Osrm) as made:
        vars(made).update(
            requests=0, limit=100, script=[], roadless=set(), snapped={}, released=threading.Event()
        )
        made.seconds = lambda a, b: 60 * (b - a) if b > a else 120 * (a - b)
        made.url = f"http://127.0.0.1:{made.server_port}"
        threading.Thread(target=made.serve_forever, args=[0.01]).start()
        yield made
        made.released.set()
        made.shutdown()


EXPECTED = [[b - a if b > a else 2 * (a - b) for b in range(7)] for a in range(7)]


def test_blocks_shrink_to_the_servers_limit(server):
    server.limit, seen = 3, []
    table = road_table(STATIONS, server.url, progress=lambda done, total: seen.append(done / total))
    assert (table.costs.tolist(), table.unit) == (EXPECTED, "minutes")
    assert (seen == sorted(seen), seen[-1]) == (True, 1)


@pytest.mark.slow
def test_passing_trouble_is_retried_and_lasting_trouble_is_not(server):
    server.script = [
        (503, "busy"),
        (429, {"message": "Too Many Requests"}),
        (None, "never answers"),
    ]
    assert road_table(STATIONS, server.url, timeout=1).costs.tolist() == EXPECTED
    server.script, server.requests = [(500, "")] * 9, 0
    with pytest.raises(InputError, match=r"no answer after 4 tries \(HTTP 500\)"):
        road_table(STATIONS, server.url)
    assert server.requests == 4


@pytest.mark.parametrize(
    ("trouble", "message"),
    [
        ({"snapped": {2: 4200, 5: 1500}}, r'Off the road network: "M2" \(4,200 m\), "M5"'),
        ({"roadless": {0, 4}}, 'no road near "M0", "M4"[.]'),
        ({"seconds": lambda a, b: None if b == 3 else 1}, 'Unreachable by road: "M3"[.]'),
        ({"seconds": lambda a, b: 0}, "swapped"),
        (
            {"script": [(400, {"code": "InvalidQuery", "message": "malformed"})]},
            "InvalidQuery.*malformed",
        ),
        ({"script": [(200, "<html>")]}, "not OSRM's"),
        ({"script": [(200, {"code": "Ok", "durations": [[0]]})]}, "no table of durations"),
    ],
)
def test_trouble_is_named(server, trouble, message):
    vars(server).update(trouble)
    with pytest.raises(InputError, match=message):
        road_table(STATIONS, server.url)


def test_requests_are_paced_on_request(server, sleeps):
    road_table(STATIONS, server.url, block=4)
    assert sleeps == []
    # Four blocks and the question about the profile make five requests.
    road_table(STATIONS, server.url, block=4, pause=2)
    assert sleeps == [2] * 4


def test_a_server_that_asks_for_fewer_requests_gets_one_a_second(server, sleeps):
    server.script = [(429, "")]
    assert road_table(STATIONS, server.url, block=4).costs.tolist() == EXPECTED
    assert (sleeps[0], sleeps[-4:]) == (7, [1] * 4)


@pytest.mark.parametrize(
    ("host", "pause"),
    [("roads.example.org", 1), ("localhost:5000", 0), ("[::1]", 0), ("192.168.1.4", 0)],
)
def test_only_a_public_server_is_paced_by_default(host, pause):
    assert client.default_pause(f"http://{host}") == pause


def test_a_profile_that_cannot_be_confirmed_gives_a_warning(server):
    with pytest.warns(InputWarning, match='--profile "foot" may have no effect'):
        road_table(STATIONS, server.url, profile="foot")


def test_only_a_slightly_negative_cost_is_taken_for_zero(server):
    server.seconds = lambda a, b: -0.7 if a + b == 1 else 60
    assert road_table(STATIONS, server.url).costs[0].tolist() == [0, 0, 1, 1, 1, 1, 1]
    server.seconds = lambda a, b: -600
    with pytest.raises(InputError, match="is negative"):
        road_table(STATIONS, server.url)


def test_any_malformed_reply_gives_a_table_or_an_input_error(server):
    rng, refused = random.Random(1), 0
    for _ in range(100):
        junk = rng.choice([None, "x", [], {}, [[]], -1e9, 1e999, 10**400, float("nan"), True])
        waypoint = {"location": [0, 50], "distance": 3}
        reply = {"code": "Ok", "durations": [[0, 5], [5, 0]], "sources": [waypoint, waypoint]}
        part = rng.choice([reply, waypoint, reply["durations"], reply["durations"][0]])
        part[rng.choice(list(part)) if isinstance(part, dict) else 1] = junk
        server.script = [(200, reply)]
        try:
            with warnings.catch_warnings(action="ignore", category=InputWarning):
                assert road_table(STATIONS[:2], server.url, walk_speed=4).costs.min() == 0
        except InputError:
            refused += 1
    assert refused > 50


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"map": "region.osm"}, "either --map"),
        ({"walk_speed": -1, "block": 0}, "--walk-speed must.*\n--block must"),
        ({"pause": float("nan")}, "--pause must"),
    ],
)
def test_wrong_options_are_named(server, options, message):
    with pytest.raises(InputError, match=message):
        road_table(STATIONS, server.url, **options)


def test_the_address_must_be_a_web_address():
    with pytest.raises(InputError, match="not an address such as"):
        road_table(STATIONS, "my server")


def test_the_command_writes_a_table_that_reads_back(server, command, folder):
    path = folder(stations="station,lat,lon\na,50,0\nb,50,1\nc,50,2\n")
    assert (
        command("travel", path, "--server", server.url, "--out", path / "travel.csv").returncode
        == 0
    )
    assert table_of(read(path)) == [row[:3] for row in EXPECTED[:3]]
    assert command("travel", path, "--out", "a.csv").returncode == 2  # There is no default server.
