"""A synthetic OpenStreetMap file of a town and its surroundings, in metres east and north."""

from itertools import count

from pyproj import Geod

from hybridsched import Station

# OSRM treats a network of under 1,000 directed segments as isolated, so the town needs more.
BLOCKS, BLOCK_METRES = 20, 100
SIDE = BLOCKS * BLOCK_METRES


def position(east, north):
    """Longitude and latitude. Near the equator, the two axes do not affect each other."""
    geod = Geod(ellps="WGS84")
    return geod.fwd(30, 0, 90, east)[0], geod.fwd(30, 1, 0, north)[1]


def mark(name, east, north):
    longitude, latitude = position(east, north)
    return Station(name, latitude, longitude)


def town():
    lines = range(0, SIDE + 1, BLOCK_METRES)
    street = {"highway": "residential"}
    yield from ((street, [(x, y) for x in lines]) for y in lines)
    yield from ((street, [(x, y) for y in lines]) for x in lines)


def write_map(path, *more_ways, with_town=True):
    """Each way is its tags and its points. Ways are joined where they share a point."""
    ways = [*(town() if with_town else ()), *more_ways]
    ids = dict(zip(dict.fromkeys(p for _, points in ways for p in points), count(1)))
    lines = ['<?xml version="1.0" encoding="UTF-8"?>', '<osm version="0.6">']
    for point, number in ids.items():
        lines.append('<node id="{}" lon="{:.7f}" lat="{:.7f}"/>'.format(number, *position(*point)))
    for number, (tags, points) in enumerate(ways, 1):
        nodes = "".join(f'<nd ref="{ids[point]}"/>' for point in points)
        keys = "".join(f'<tag k="{key}" v="{value}"/>' for key, value in tags.items())
        lines.append(f'<way id="{number}">{nodes}{keys}</way>')
    path.write_text("\n".join([*lines, "</osm>"]), encoding="utf-8")
    return path


COUNTRY = [
    # A main road runs east from the town, at 65 km/h.
    ({"highway": "primary"}, [(SIDE, 0), (4000, 0), (7000, 0)]),
    # Two tracks run north from it, and only forestry may use the second.
    ({"highway": "track"}, [(1000, SIDE), (1000, 5000)]),
    ({"highway": "track", "access": "forestry"}, [(0, SIDE), (0, 5000)]),
    # An island with a road of its own lies 600 m east of it.
    ({"highway": "residential"}, [(2600, 1500), (2600, 1800), (2900, 1800)]),
]
