"""A map of the regions of a network's division, as a picture or as GeoJSON."""

import json
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection, PolyCollection

from hybridsched.survey.division import Division, Group
from hybridsched.survey.network import Network
from hybridsched.writers import sketch
from hybridsched.writers.division import network_of
from hybridsched.writers.plan_maps import feature, mapped_stations
from hybridsched.writers.plots import drawing_style
from hybridsched.writers.projection import station_layout
from hybridsched.writers.routes import party_colours
from hybridsched.writers.text import count_of, shortened

_MAX_LABELS = 200


def _stations_by_session(network: Network, group: Group) -> dict[str, list[str]]:
    own = set(group.sessions)
    return {s.name: [*network._occupied(s)] for s in network.sessions if s.name in own}


def write_sketch(division: Division, path: Path) -> None:
    """Each session is a polygon through its marks, in its party's colour."""
    network, colours = network_of(division), party_colours(g.party for g in division.groups)
    bases = [group.base or "" for group in division.groups]
    marks = (name for session in network.sessions for name in network._occupied(session))
    layout = station_layout(network.stations, [*dict.fromkeys([*marks, *bases])], network._travel)
    width, size = (0.9, 12) if len(network.sessions) <= 1000 else (0.3, 1)
    with drawing_style():
        figure, (panel,) = sketch.new_figure(layout, 1)
        for group, base in zip(division.groups, bases, strict=True):
            colour, shapes = colours[group.party], []
            for stations in _stations_by_session(network, group).values():
                points = np.array([layout.points[name] for name in stations])
                east, north = (points - points.mean(axis=0)).T
                shapes.append(points[np.argsort(np.arctan2(north, east))])
            panel.add_collection(PolyCollection(shapes, color=colour, alpha=0.2, linewidth=0))
            outlines = [np.vstack([shape, shape[:1]]) for shape in shapes]
            panel.add_collection(LineCollection(outlines, color=colour, linewidth=width))
            alone = np.array([shape[0] for shape in shapes if len(shape) == 1]).reshape(-1, 2)
            panel.scatter(alone[:, 0], alone[:, 1], s=6 * size, color=colour)
            label = f"{shortened(group.party, 20)}: {count_of(len(group.sessions), 'session')}"
            style: dict[str, Any] = {"markersize": 11, "markeredgecolor": "black", "zorder": 4}
            panel.plot(*layout.points[base], "s", color=colour, label=label, **style)
        east, north = layout.array.T
        panel.scatter(east, north, s=size, color="#222222", marker="^", zorder=3)
        summary = "the parties' sessions, with a square on each base"
        sketch.add_title_and_legend(panel, network.name, summary)
        figure.draw_without_rendering()
        sketch.label_stations(panel, layout, bases, _MAX_LABELS)
        figure.savefig(path, dpi=sketch.DPI)


def write_geojson(division: Division, path: Path) -> None:
    """A point for each base, and the marks of each session, all with their party."""
    network, colours = network_of(division), party_colours(g.party for g in division.groups)
    stations = mapped_stations(network, None, [group.base or "" for group in division.groups])
    position = {name: [own.longitude, own.latitude] for name, own in stations.items()}
    features = []
    for group in division.groups:
        party = {"party": group.party, "marker-color": colours[group.party]}
        features.append(feature("Point", position[group.base or ""], party | {"base": group.base}))
        for session, names in _stations_by_session(network, group).items():
            about = {**party, "session": session, "stations": names}
            features.append(feature("MultiPoint", [position[name] for name in names], about))
    collection = {"type": "FeatureCollection", "format": 1, "features": features}
    path.write_text(json.dumps(collection, ensure_ascii=False) + "\n", encoding="utf-8")
