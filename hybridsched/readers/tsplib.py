"""TSPLIB files (Reinelt, 1991), as networks with one receiver that starts and ends at a base.

In a vehicle routing problem, each route is a day. A sequential ordering problem (SOP) is a network
with ordering rules.
"""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from hybridsched.readers.files import read_text
from hybridsched.readers.tables.headings import word_set
from hybridsched.readers.tables.numbers import parse_number
from hybridsched.readers.tables.rows import Row
from hybridsched.survey.errors import collecting_errors, error_at, quoted, suggestion, warn
from hybridsched.survey.limits import MAX_MOVE_COST, MAX_STATIONS
from hybridsched.survey.network import Network, RouteLimits
from hybridsched.survey.session import Session
from hybridsched.survey.travel import Floats, Travel, TravelTable, TsplibDistances

# In a symmetric table, one triangle by columns is the same as the other triangle by rows.
_UPPER_BY_ROWS = ("UPPER_ROW", "UPPER_DIAG_ROW", "LOWER_COL", "LOWER_DIAG_COL")
_LOWER_BY_ROWS = ("LOWER_ROW", "LOWER_DIAG_ROW", "UPPER_COL", "UPPER_DIAG_COL")
_SECTIONS = ("NODE_COORD_SECTION", "EDGE_WEIGHT_SECTION", "DISPLAY_DATA_SECTION")
_VRP_SECTIONS = ("DEMAND_SECTION", "DEPOT_SECTION")
_SETTINGS = word_set(
    "NAME TYPE COMMENT DIMENSION EDGE_WEIGHT_TYPE EDGE_WEIGHT_FORMAT NODE_COORD_TYPE "
    "DISPLAY_DATA_TYPE BEST_KNOWN"
)
_VRP_SETTINGS = word_set("CAPACITY DISTANCE SERVICE_TIME")
_KEYWORD = re.compile(r"([A-Z][A-Z_]+)\s*(?::(.*))?")


@dataclass
class _TsplibFile:
    source: str
    settings: dict[str, Row] = field(default_factory=dict)  # The lines of the form KEY: value.
    sections: dict[str, list[Row]] = field(default_factory=dict)

    def setting(self, key: str, *choices: str) -> str:
        """The first word of a setting, which must be one of `choices` if any are given."""
        if key not in self.settings or not self.settings[key].cells:
            raise error_at(self.source, f"{key} is missing.")
        place, (value, *_) = self.settings[key]
        if choices and value not in choices:
            raise error_at(place, f"{key} is {quoted(value)}; choose from {', '.join(choices)}.")
        return value

    def number(self, key: str, least: float = 0, default: float | None = None) -> float:
        if default is not None and key not in self.settings:
            return default
        text, place = self.setting(key), self.settings[key].place
        value = parse_number(text, key, place, "point")
        if not least <= value <= MAX_MOVE_COST:
            raise error_at(place, f"{key} must be from {least:g} to {MAX_MOVE_COST:,}.")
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
    kind = file.setting("TYPE", "TSP", "ATSP", "SOP", "CVRP", "DCVRP", "ACVRP")
    nodes = [str(node) for node in range(1, int(size) + 1)]
    read = _SETTINGS | (_VRP_SETTINGS if kind.endswith("VRP") else set())
    for key in (key for key in file.settings if key not in read):
        warn(file.settings[key].place, f"{key} has no effect.{suggestion(key, read)}")
    if kind.endswith("VRP"):
        return _read_vrp(file, _read_travel(file, nodes, unrounded), path.stem)
    for key in _VRP_SECTIONS:
        if key in file.sections:
            raise error_at(file.source, f"{key} is not supported in a file of TYPE {kind}.")
    if kind == "SOP":
        return _read_sop(file, nodes, path.stem, unrounded)
    travel = _read_travel(file, nodes, unrounded)
    return Network([Session(n, [n]) for n in nodes[1:]], travel=travel, base="1", name=path.stem)


def _read_sop(file: _TsplibFile, nodes: list[str], name: str, unrounded: bool) -> Network:
    """The path from the first node to the last is a tour whose way back is free."""
    file.setting("EDGE_WEIGHT_TYPE", "EXPLICIT")
    file.setting("EDGE_WEIGHT_FORMAT", "FULL_MATRIX")
    if unrounded:
        raise error_at(file.source, "--unrounded is for EUC_2D distances, and these are EXPLICIT.")
    rows = file.section("EDGE_WEIGHT_SECTION")
    if sum(len(row.cells) for row in rows) == len(nodes) ** 2 + 1:  # TSPLIB repeats the dimension.
        place, (size, *first) = rows[0]
        if size != str(len(nodes)):
            raise error_at(place, f"the weights begin with {quoted(size)}, and not the DIMENSION.")
        rows[0] = Row(place, first)
    costs = _read_weights(file, len(nodes))
    np.fill_diagonal(costs, 0)
    follows = costs == -1
    if follows[0].any() or follows[:, -1].any():
        raise error_at(
            file.source, "a weight of -1 puts a node before the first, or after the last."
        )
    follows[-1, :-1] = follows[1:, 0] = True
    # No valid order makes these moves, and a high cost keeps the relaxations from making them.
    costs[follows] = costs[1:].max(where=~follows[1:], initial=0)
    costs[-1, 0] = 0
    travel = TravelTable(nodes, costs, "distance", _source=file.source)
    sessions = [
        Session(node, [node], after=[nodes[1 + other] for other in np.flatnonzero(row[1:])])
        for node, row in zip(nodes[1:], follows[1:], strict=True)
    ]
    return Network(sessions, travel=travel, base="1", name=name)


def _read_vrp(file: _TsplibFile, travel: Travel, name: str) -> Network:
    if "SERVICE_TIME" in file.settings and "DISTANCE" not in file.settings:
        warn(file.source, "SERVICE_TIME has no effect without a DISTANCE.")
    rows = file.sections.get("DEPOT_SECTION", [Row(file.source, ["1"])])
    depots = [cell.lstrip("0") for row in rows for cell in row.cells if cell != "-1"]
    if len(depots) != 1 or depots[0] not in travel.stations:
        raise error_at(rows[0].place if rows else file.source, "DEPOT_SECTION must name one node.")
    demands = _numbers_by_node(file, "DEMAND_SECTION", travel.stations, "demand", 1)
    with collecting_errors() as errors:
        for node, (demand,) in demands.items():
            if demand < 0 or demand % 1:
                cause = f"the demand of node {node} is {demand:g}, not a whole number."
                errors.add(error_at(file.source, cause))
        capacity = file.number("CAPACITY", least=1)
        limits = RouteLimits(capacity, file.number("DISTANCE", default=0) or math.inf)
        service = file.number("SERVICE_TIME", default=0)
    sessions = [
        Session(node, [node], minutes=service, _load=demand)
        for node, (demand,) in demands.items()
        if node != depots[0]
    ]
    return Network(sessions, travel=travel, base=depots[0], name=name, _route_limits=limits)


def _parse(path: Path) -> _TsplibFile:
    file = _TsplibFile(str(path))
    section: list[Row] | None = None
    for number, line in enumerate(map(str.strip, read_text(path).splitlines()), 1):
        if line == "EOF":
            break
        if not line:
            continue
        place = f"{path}, line {number}"
        if (keyword := _KEYWORD.fullmatch(line)) is None:
            if section is None:
                raise error_at(place, f"expected a TSPLIB keyword, but found {quoted(line)}.")
            section.append(Row(place, line.split()))
            continue
        key, value = keyword.groups()
        if key != "COMMENT" and key in file.settings | file.sections:
            raise error_at(place, f"{key} is given twice.")
        if key in _SECTIONS + _VRP_SECTIONS:
            section = file.sections[key] = []
        elif value is None or key.endswith("_SECTION"):
            raise error_at(place, f"{key} is not supported.")
        else:
            file.settings[key], section = Row(place, value.split()), None
    return file


def _numbers_by_node(
    file: _TsplibFile, section: str, nodes: Sequence[str], noun: str, count: int
) -> dict[str, list[float]]:
    """A section that gives `count` numbers for each node. Errors call each number a `noun`."""
    found: dict[str, list[float]] = {node: [] for node in nodes}
    unlisted = dict.fromkeys(nodes)
    with collecting_errors() as errors:
        for place, (node, *cells) in file.section(section):
            with errors:
                node = node.lstrip("0")
                if node not in unlisted:
                    cause = f"node {quoted(node)} is repeated, or not from 1 to {len(nodes)}."
                    raise error_at(place, cause)
                del unlisted[node]
                if len(cells) != count:
                    raise error_at(place, f"node {node} has {len(cells)} {noun}s, not {count}.")
                found[node] = [parse_number(c, f"a {noun} of node {node}", place) for c in cells]
                if not all(abs(value) < 1000 * MAX_MOVE_COST for value in found[node]):
                    raise error_at(place, f"node {node} is out of range, at {' '.join(cells)}.")
        for node in unlisted:
            errors.add(error_at(file.source, f"node {node} has no {noun}{'s' * (count > 1)}."))
    return found


def _read_travel(file: _TsplibFile, nodes: list[str], unrounded: bool) -> Travel:
    rule = file.setting("EDGE_WEIGHT_TYPE", "EXPLICIT", *TsplibDistances.RULES)
    if unrounded and rule != "EUC_2D":
        raise error_at(file.source, f"--unrounded is for EUC_2D distances, and these are {rule}.")
    if rule == "EXPLICIT":
        return TravelTable(nodes, _read_weights(file, len(nodes)), "distance", _source=file.source)
    coordinates = _numbers_by_node(file, "NODE_COORD_SECTION", nodes, "coordinate", 2)
    points = np.array(list(coordinates.values()))
    if np.hypot(*np.ptp(points, axis=0)) > MAX_MOVE_COST:
        cause = f"the nodes span more than {MAX_MOVE_COST:,}, the limit for a move."
        raise error_at(file.source, cause)
    rule = TsplibDistances.UNROUNDED if unrounded else rule
    return TsplibDistances(nodes, points, rule, file.source)


def _read_weights(file: _TsplibFile, size: int) -> Floats:
    layout = file.setting("EDGE_WEIGHT_FORMAT", "FULL_MATRIX", *_UPPER_BY_ROWS, *_LOWER_BY_ROWS)
    rows = file.section("EDGE_WEIGHT_SECTION")
    weights: list[float] = []
    with collecting_errors() as errors:
        for place, cells in rows:
            with errors:
                weights += [parse_number(cell, "a weight", place) for cell in cells]
    offset = 0 if "DIAG" in layout else 1  # How far from the diagonal a triangle starts.
    side = size - offset
    expected = size * size if layout == "FULL_MATRIX" else side * (side + 1) // 2
    if len(weights) != expected:
        cause = f"{layout} for {size} nodes has {expected:,} weights"
        raise error_at(file.source, f"{cause}, but there are {len(weights):,}.")
    if layout == "FULL_MATRIX":
        return np.reshape(weights, (size, size))
    is_upper = layout in _UPPER_BY_ROWS
    i, j = np.triu_indices(size, offset) if is_upper else np.tril_indices(size, -offset)
    table = np.zeros((size, size))
    table[i, j] = table[j, i] = weights
    return table
