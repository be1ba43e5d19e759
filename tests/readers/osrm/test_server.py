"""Road tables from a loopback server that answers as OSRM's table service is documented to."""

import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, urlsplit

import pytest

from hybridsched import InputError, Station, read, road_table
from hybridsched.readers.osrm import table as osrm
from tests.readers.helpers import table_of

STATIONS = [Station(f"M{n}", 50, n) for n in range(7)]


class Osrm(BaseHTTPRequestHandler):
    """Going east takes a minute for each degree, and going west two."""

    def do_GET(self):
        server, url = self.server, urlsplit(self.path)
        server.requests += 1
        points = [
            float(point.split(",")[0])
            for point in url.path.removeprefix("/table/v1/driving/").split(";")
        ]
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
        self.end_headers()
        self.wfile.write(json.dumps(body).encode())

    def log_message(self, *_):
        pass


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setattr(osrm, "_RETRY_PAUSES", (0, 0, 0))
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
