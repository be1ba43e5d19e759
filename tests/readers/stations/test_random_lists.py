"""Random marks in any layout, grid and spelling are read to within a metre, or else refused."""

import random
import re
import warnings
from functools import cache

import pytest
from pyproj import Geod, Transformer

from hybridsched import InputError, InputWarning

pytestmark = pytest.mark.slow

GEOD = Geod(ellps="WGS84")
# Each grid, a place in it, and what its surveyors call the axes, in the order of its definition.
GRIDS = [
    (2178, 21.0, 52.2, "XY"),
    (2180, 20.5, 51.0, "XY"),
    (31468, 11.6, 48.1, "XY"),
    (6677, 139.6, 35.7, "XY"),
    (5186, 127.2, 37.0, "XY"),
    (3006, 15.0, 60.0, "XY"),
    (2393, 26.0, 63.0, "XY"),
    (5513, 15.0, 49.8, "XY"),
    (2065, 19.0, 48.8, "XY"),
    (2053, 28.6, -26.0, "YX"),
    (21781, 8.2, 46.8, "YX"),
    (23700, 19.3, 47.2, "YX"),
    (27700, -2.0, 53.0, "XY"),
    (2263, -73.5, 40.8, "XY"),
    (2154, 2.0, 47.0, "XY"),
    (7855, 146.0, -37.0, "XY"),
]


@cache
def transformer(code):
    return Transformer.from_crs(4979 if code == 4978 else 4326, code)


def scatter(rng, longitude, latitude):
    spread = rng.choice([0.005, 0.2])
    return [
        (longitude + rng.uniform(-spread, spread), latitude + rng.uniform(-spread, spread))
        for _ in range(rng.randint(1, 8))
    ]


def spell(angle, letters, pattern):
    """The cells of an angle. A bar in the pattern separates two of them."""
    d, rest = divmod(round(abs(angle) * 3_600_000), 3_600_000)
    m, s, minus = rest // 60_000, rest % 60_000 / 1000, "-" * (angle < 0)
    fields = {"d": d, "m": m, "s": s, "dm": m + s / 60, "ms": rest % 60_000, "abs": abs(angle)}
    fields |= {"minus": minus, "h": letters[angle < 0], "turn": angle % 360}
    fields["carried"] = f"{minus}{d}|{m}|{s}" if d else f"0|{minus * (m > 0)}{m}|{minus}{s}"
    return pattern.format(**fields).split("|")


def in_degrees(rng):
    """The places, the headings of their coordinates, their cells, and the options."""
    middle = rng.choice([(0, 0), (179.7, -17), (rng.uniform(-179, 179), rng.uniform(-75, 75))])
    places, options = scatter(rng, *middle), {}
    heading, pattern = rng.choice(
        [
            ("{}", "{minus}{abs:.7f}"),
            ("{} (deg)", "{abs:.7f}{minus}"),
            ("{}", "{abs:.7f} {h}"),
            ("{}", "{minus}{d} {m:02} {s:06.3f}"),
            ("{}", "{h} {d} {m} {s}"),
            ("{}", "{d}°{m:02}'{s:06.3f}″{h}"),
            ("{}", "{minus}{d} {dm:.5f}"),
            ("{}", "{d}-{m}-{s}{h}"),
            ("{} (DMS)", "{minus}{d}.{m:02}{ms:05}"),
            ("{} packed", "{d}.{m:02}{ms:05}{h}"),
            ("{0} deg|{0} min|{0} sec", "{carried}"),
            ("{0}|Min|Sec|Hemisphere", "{d}|{m}|{s}|{h}"),
        ]
    )
    if "packed" in heading:
        heading, options = "{}", {"angles": "dms"}
    east_pattern = "{turn:.7f}" if pattern == "{minus}{abs:.7f}" and rng.random() < 0.5 else pattern
    cells = [[spell(y, "NS", pattern), spell(x, "EW", east_pattern)] for x, y in places]
    return places, [heading.format(axis).split("|") for axis in ("Lat", "Lon")], cells, options


def on_a_grid(rng):
    code, longitude, latitude, letters = rng.choice(GRIDS)
    places, options = scatter(rng, longitude, latitude), {"crs": f"EPSG:{code}"}
    directions = [axis.direction for axis in transformer(code).target_crs.axis_info]
    names = rng.choice([letters, [f"{direction.title()}ing" for direction in directions]])
    unit = "" if code == 2263 else rng.choice(["", " (m)"])
    digits = rng.choice([0, 3])
    values = [transformer(code).transform(y, x) for x, y in places]
    cells = [[[f"{value:.{digits}f}"] for value in pair] for pair in values]
    return places, [[name + unit] for name in names], cells, options


def in_utm_zones(rng):
    zone, latitude = rng.choice([(17, 41), (32, 48), (55, -35), (22, -20)])
    places, base = scatter(rng, 6 * zone - 180, latitude), 32600 if latitude > 0 else 32700
    cells = []
    for x, y in places:
        own = int((x + 180) // 6) + 1
        east, north = transformer(base + own).transform(y, x)
        cells.append([[str(own), f"{east:.2f}", f"{north:.2f}"]])
    headings = [[rng.choice(["Zone", "UTM Zone"]), "Easting", "Northing"]]
    return places, headings, cells, {"crs": f"EPSG:{base + zone}"}


def geocentric(rng):
    places = scatter(rng, rng.uniform(-179, 179), rng.choice([-1, 1]) * rng.uniform(1, 85))
    values = [transformer(4978).transform(y, x, rng.uniform(0, 4000)) for x, y in places]
    return places, [["X", "Y", "Z"]], [[[f"{v:.3f}" for v in xyz]] for xyz in values], {}


def random_list(rng):
    """A file's text, its options, and each name's place."""
    kind = rng.choice([in_degrees, in_degrees, on_a_grid, on_a_grid, in_utm_zones, geocentric])
    places, headings, cells, options = kind(rng)
    order, delimiter = rng.sample(range(len(headings)), len(headings)), rng.choice(",;\t|   ")
    spellings = rng.sample(["M{}", "{}", "#{}", "10000{}", "BM {}", "Hill Top {}"], 2)
    spellings = spellings[: rng.randint(1, 2)]
    names = [rng.choice(spellings).format(number + 1) for number in range(len(places))]
    before = rng.choice([[], [], ["Order"]])
    after = rng.choice([[], ["Height"], ["Ell Height", "Remark"], ["Remark"]])
    other_cells = {
        "Order": lambda: str(rng.randint(1, 4)),
        "Height": lambda: f"{rng.uniform(0, 80):.{rng.choice([0, 2])}f}",
        "Ell Height": lambda: f"{rng.uniform(0, 80):.3f}",
        "Remark": lambda: rng.choice(["", "bolt", "bolt in rock", "2 m from a gate"]),
    }
    first = rng.choice(["Station", "Point ID", "Mark No", "Site name"])
    rows = [[first, *before, *(heading for axis in order for heading in headings[axis]), *after]]
    for name, own in zip(names, cells, strict=True):
        coordinates = [cell for axis in order for cell in own[axis]]
        if delimiter == ";":
            coordinates = [cell.replace(".", ",") for cell in coordinates]
        extra = [[other_cells[heading]() for heading in side] for side in (before, after)]
        rows.append([name, *extra[0], *coordinates, *extra[1]])
    lines = [delimiter.join(row) for row in rows]
    lines[0] = rng.choice(["", "", "#", "# ", f"#{delimiter}", "// "]) + lines[0]
    for comment in rng.sample(["# Saved 4 3 2027", "* north, east", "// a; b", "#"], 2):
        lines.insert(rng.randint(0, len(lines)), comment)
    return "\n".join(lines), options, dict(zip(names, places, strict=True))


@pytest.fixture
def read_or_refuse(read_list):
    def read(text, options):
        with warnings.catch_warnings(action="ignore", category=InputWarning):
            try:
                return read_list(text, **options)
            except InputError:
                return None

    return read


@pytest.mark.parametrize("seed", range(8))
def test_marks_are_never_misplaced(read_or_refuse, seed):
    rng, refused = random.Random(seed), []
    for _ in range(100):
        text, options, places = random_list(rng)
        stations = read_or_refuse(text, options)
        if stations is None:
            refused.append(text)
            continue
        assert len(stations) == len(places), text
        for station, place in zip(stations, places.values(), strict=True):
            assert GEOD.inv(station.longitude, station.latitude, *place)[2] < 1, (text, options)
    # Only spaces leave any doubt, when they stand both between the cells and inside them.
    assert [text for text in refused if re.search(r"\d[,;\t|]", text)] == []
    assert len(refused) <= 15


@pytest.mark.parametrize("seed", range(4))
def test_damaged_lists_are_read_or_refused(read_or_refuse, seed):
    rng, outcomes = random.Random(seed), set()
    for _ in range(150):
        text, options, _ = random_list(rng)
        for _ in range(rng.randint(1, 4)):
            at = rng.randrange(len(text) + 1)
            damage = rng.choice([*'-#,; \n"(.0NS°', "", "1e999", "nan", "POINT (1 2)", "9" * 400])
            text = text[:at] + damage + text[at + rng.choice([0, 1, 9, 999]) :]
        stations = read_or_refuse(text, options)
        outcomes.add(stations is None)
        assert all(abs(s.latitude) <= 90 and abs(s.longitude) <= 180 for s in stations or ())
    assert outcomes == {True, False}
