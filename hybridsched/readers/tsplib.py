"""TSPLIB files, as one receiver that starts and ends at a base (Reinelt, TSPLIB 95).

In a vehicle routing problem, each route is a day.
"""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from hybridsched.readers.files import read_text
from hybridsched.readers.numbers import number
from hybridsched.readers.table import Row
from hybridsched.survey.errors import error_at, quoted, warn
from hybridsched.survey.limits import MAX_MOVE_COST, MAX_STATIONS
from hybridsched.survey.network import Network, RouteLimits, Session
from hybridsched.survey.travel import Floats, Travel, TravelTable, TsplibDistances

# Whether a format lists the upper triangle by rows, and whether with the diagonal. Read by
# columns, a triangle of a symmetric table is the other one read by rows.
_TRIANGLES = {
    f"{half}{diagonal}_{way}": ((half == "UPPER") == (way == "ROW"), bool(diagonal))
    for half in ("UPPER", "LOWER")
    for diagonal in ("", "_DIAG")
    for way in ("ROW", "COL")
}
_SECTIONS = ("NODE_COORD_SECTION", "EDGE_WEIGHT_SECTION", "DISPLAY_DATA_SECTION")
_SECTIONS_OF_ROUTES = ("DEMAND_SECTION", "DEPOT_SECTION")
_KEYWORD = re.compile(r"([A-Z][A-Z_]+)\s*(?::(.*))?")


@dataclass
class _File:
    source: str
    settings: dict[str, Row] = field(default_factory=dict)
    sections: dict[str, list[Row]] = field(default_factory=dict)

    def setting(self, key: str, *choices: str) -> str:
        if key not in self.settings or not self.settings[key].cells:
            raise error_at(self.source, f"{key} is missing.")
        place, (value, *_) = self.settings[key]
        if choices and value not in choices:
            raise error_at(place, f"{key} is {quoted(value)}; choose from {', '.join(choices)}.")
        return value

    def amount(self, key: str, otherwise: float, least: float) -> float:
        if key not in self.settings:
            return otherwise
        value = number(self.setting(key), key, self.settings[key].place, "point")
        if not least <= value <= MAX_MOVE_COST:
            raise error_at(
                self.settings[key].place, f"{key} must be from {least:g} to {MAX_MOVE_COST:,}."
            )
        return value

    def section(self, key: str) -> list[Row]:
        if key not in self.sections:
            raise error_at(self.source, f"{key} is missing.")
        return self.sections[key]


def read_tsplib(path: Path, unrounded: bool = False) -> Network:
    file = _parse(path)
    size = file.setting("DIMENSION")
    if not (re.fullmatch("[0-9]{1,9}", size) and 2 <= int(size) <= MAX_STATIONS):
        cause = f"DIMENSION is {quoted(size)}; the limits are 2 and {MAX_STATIONS:,} nodes."
        raise error_at(file.settings["DIMENSION"].place, cause)
    kind = file.setting("TYPE", "TSP", "ATSP", "CVRP", "DCVRP", "ACVRP")
    names = [str(node) for node in range(1, int(size) + 1)]
    rule = file.setting("EDGE_WEIGHT_TYPE", "EXPLICIT", *TsplibDistances.RULES)
    if unrounded and rule != "EUC_2D":
        raise error_at(file.source, f"--unrounded is for EUC_2D distances, and these are {rule}.")
    travel: Travel
    if rule == "EXPLICIT":
        travel = TravelTable(names, _weights(file, len(names)), "distance", _source=file.source)
    else:
        rule = TsplibDistances.UNROUNDED if unrounded else rule
        travel = TsplibDistances(names, _coordinates(file, names), rule, file.source)
    if kind.endswith("VRP"):
        return _routing(file, travel, path.stem)
    for key in file.sections.keys() & set(_SECTIONS_OF_ROUTES):
        raise error_at(file.source, f"{key} is not supported in a file of TYPE {kind}.")
    return Network([Session(n, [n]) for n in names[1:]], travel=travel, base="1", name=path.stem)


def _routing(file: _File, travel: Travel, name: str) -> Network:
    if "SERVICE_TIME" in file.settings and "DISTANCE" not in file.settings:
        warn(file.source, "SERVICE_TIME counts for nothing without a DISTANCE.")
    rows = file.sections.get("DEPOT_SECTION", [Row(file.source, ["1"])])
    depots = [cell.lstrip("0") for _, cells in rows for cell in cells if cell != "-1"]
    if len(depots) != 1 or depots[0] not in travel._index:
        raise error_at(rows[0].place if rows else file.source, "DEPOT_SECTION must name one node.")
    demands = _by_node(file, "DEMAND_SECTION", travel.stations, "demand", 1)
    for node, (demand,) in demands.items():
        if demand < 0 or demand % 1:
            raise error_at(
                file.source, f"the demand of node {node} is {demand:g}, not a whole number."
            )
    file.setting("CAPACITY")
    limits = RouteLimits(file.amount("CAPACITY", 0, 1), file.amount("DISTANCE", 0, 0) or math.inf)
    service = file.amount("SERVICE_TIME", 0, 0)
    sessions = [
        Session(node, [node], minutes=service, _load=demand)
        for node, (demand,) in demands.items()
        if node != depots[0]
    ]
    return Network(sessions, travel=travel, base=depots[0], name=name, _routes=limits)


def _parse(path: Path) -> _File:
    file, section = _File(str(path)), None
    for count, text in enumerate(read_text(path).splitlines(), 1):
        place, line = f"{path}, line {count}", text.strip()
        keyword = _KEYWORD.fullmatch(line)
        if line == "EOF":
            break
        if keyword is None:
            if line and section is None:
                raise error_at(place, f"expected a TSPLIB keyword, but found {quoted(line)}.")
            if line and section is not None:
                section.append(Row(place, line.split()))
        elif keyword[1] != "COMMENT" and keyword[1] in file.settings | file.sections:
            raise error_at(place, f"{keyword[1]} is given twice.")
        elif keyword[1] in _SECTIONS + _SECTIONS_OF_ROUTES:
            section = file.sections[keyword[1]] = []
        elif keyword[2] is None or keyword[1].endswith("_SECTION"):
            raise error_at(place, f"{keyword[1]} is not supported.")
        else:
            file.settings[keyword[1]], section = Row(place, keyword[2].split()), None
    return file


def _by_node(
    file: _File, section: str, names: Sequence[str], thing: str, count: int
) -> dict[str, list[float]]:
    """A section that gives so many numbers for each node."""
    found: dict[str, list[float]] = {name: [] for name in names}
    things = thing + "s" * (count > 1)
    for place, (node, *cells) in file.section(section):
        node = node.lstrip("0")
        if node not in found or found[node]:
            raise error_at(
                place, f"node {quoted(node)} is repeated, or not from 1 to {len(names)}."
            )
        if len(cells) != count:
            raise error_at(place, f"node {node} has {len(cells)} {thing}s, not {count}.")
        found[node] = [number(cell, f"a {thing} of node {node}", place) for cell in cells]
        if not all(abs(value) < 1000 * MAX_MOVE_COST for value in found[node]):
            raise error_at(place, f"node {node} is out of range, at {' '.join(cells)}.")
    for node in (node for node, values in found.items() if not values):
        raise error_at(file.source, f"node {node} has no {things}.")
    return found


def _coordinates(file: _File, names: list[str]) -> Floats:
    array = np.array(list(_by_node(file, "NODE_COORD_SECTION", names, "coordinate", 2).values()))
    if np.hypot(*np.ptp(array, axis=0)) > MAX_MOVE_COST:
        raise error_at(
            file.source, f"the nodes span more than {MAX_MOVE_COST:,}, the limit for a move."
        )
    return array


def _weights(file: _File, size: int) -> Floats:
    layout = file.setting("EDGE_WEIGHT_FORMAT", "FULL_MATRIX", *_TRIANGLES)
    rows = file.section("EDGE_WEIGHT_SECTION")
    weights = [number(cell, "a weight", place) for place, cells in rows for cell in cells]
    upper, diagonal = _TRIANGLES.get(layout, (True, True))
    expected = size * size if layout == "FULL_MATRIX" else size * (size - 1) // 2 + size * diagonal
    if len(weights) != expected:
        cause = (
            f"{layout} for {size} nodes has {expected:,} weights, but there are {len(weights):,}."
        )
        raise error_at(file.source, cause)
    if layout == "FULL_MATRIX":
        return np.reshape(weights, (size, size))
    table, skip = np.zeros((size, size)), 0 if diagonal else 1
    first, second = np.triu_indices(size, skip) if upper else np.tril_indices(size, -skip)
    table[first, second] = table[second, first] = weights
    return table
