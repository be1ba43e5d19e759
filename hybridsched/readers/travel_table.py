"""Travel costs as a square or triangular table, or as rows of from, to and cost."""

import contextlib
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from hybridsched.readers import headings
from hybridsched.readers.numbers import number
from hybridsched.readers.options import Reading
from hybridsched.readers.table import BLANK_CELLS, Grid, Row, Table, as_name, find_table
from hybridsched.survey.errors import error_at, quoted, quoted_list, suggestion, warn
from hybridsched.survey.limits import MAX_MOVE_COST
from hybridsched.survey.travel import Floats, TravelTable, why_unusable

# A table of more stations would be past the limit on a file's size once written in full.
MAX_TABLE_STATIONS = 11_000
_FROM, _TO = {"from", "origin", "source", "start"}, {"to", "destination", "dest", "target", "end"}
_COSTS = {"cost", "time", "duration", "distance", "travel", "length"}
_UNITS = {
    "minutes": {"min", "mins", "minutes"},
    "seconds": {"s", "sec", "secs", "seconds"},
    "hours": {"h", "hr", "hrs", "hours"},
    "km": {"km", "kilometres", "kilometers"},
    "m": {"m", "metres", "meters"},
    "miles": {"mi", "miles"},
}
_WANTED = "It needs the same stations along its top and down its side, or from, to and cost."


@dataclass
class _Costs:
    """Costs as given. `places` has each station's row, for errors."""

    names: list[str]
    unit: str
    places: dict[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.values = np.zeros((len(self.names), len(self.names)))
        self.given = np.eye(len(self.names), dtype=np.bool_)


def read_travel(grids: Sequence[Grid], reading: Reading) -> TravelTable:
    table = find_table(grids, reading, lambda rows: _ends(rows[0]) or _is_square(rows), _WANTED)
    ends = _ends(table.header)
    costs = _from_pairs(table, *ends) if ends else _from_square(table)
    places = [costs.places.get(name, table.source) for name in costs.names]

    def checked(values: Floats) -> TravelTable:
        return TravelTable(costs.names, values, costs.unit, _source=table.source, _places=places)

    values, given = checked(costs.values).costs, costs.given
    if (given & given.T).sum() == len(given):  # No pair is given both ways.
        values, given = values + values.T, given | given.T
    elif len(given) > 2 and values.any() and not (np.triu(values).any() and np.tril(values).any()):
        warn(
            table.source,
            "one triangle is all zeros, so those moves are free. Empty it to mirror the other.",
        )
    if not given.all() and reading.fill_gaps:
        from scipy.sparse.csgraph import csgraph_from_dense, shortest_path

        paths = shortest_path(
            csgraph_from_dense(np.where(given, values, np.inf), null_value=np.inf)
        )
        values, given = np.where(given, values, np.round(paths, 6)), np.isfinite(paths)
    if not given.all():
        row, column = divmod(int(given.argmin()), len(given))
        move = (
            f"the cost from {quoted(costs.names[row])} to {quoted(costs.names[column])} is missing"
        )
        more = f", and so are {(~given).sum() - 1:,} more" * bool((~given).sum() > 1)
        way = "No path joins them." if reading.fill_gaps else "--fill-gaps uses shortest paths."
        raise error_at(places[row], f"{move}{more}. {way}")
    return checked(values)


def _ends(header: Row) -> tuple[int, int] | None:
    said = [set(headings.words(cell)) for cell in header.cells]
    origins = [c for c, words in enumerate(said) if words & _FROM and not words & _TO]
    destinations = [c for c, words in enumerate(said) if words & _TO and not words & _FROM]
    few = 3 <= len(said) <= 12
    return (origins[0], destinations[0]) if few and origins and destinations else None


def _margin(rows: list[Row]) -> int:
    """How many empty columns lie to the left of the table."""
    return next(c for c, cell in enumerate(rows[1].cells) if cell) if len(rows) > 1 else 0


def _is_square(rows: list[Row]) -> bool:
    margin = _margin(rows)
    across = set(rows[0].cells[margin + 1 :])
    down = [cell for row in rows[1:4] for cell in row.cells[margin : margin + 1]]
    widest = max((len(row.cells) for row in rows[1:4]), default=0)
    return bool(across) and len(rows[0].cells) >= widest and bool(across.intersection(down))


def _unit(heading: str, otherwise: str) -> str:
    said = set(headings.words(heading))
    return next((unit for unit, spellings in _UNITS.items() if said & spellings), otherwise)


def _new_costs(names: list[str], unit: str, table: Table) -> _Costs:
    if len(names) > MAX_TABLE_STATIONS:
        raise error_at(
            table.source, f"a travel table is limited to {MAX_TABLE_STATIONS:,} stations."
        )
    return _Costs(names, unit)


def _from_square(table: Table) -> _Costs:
    margin = _margin([table.header, next(table.rows())])
    corner, *across = map(as_name, table.header.cells[margin:])
    if len(set(across)) < len(across):
        twice = next(name for i, name in enumerate(across) if name in across[:i])
        raise error_at(table.header.place, f"station {quoted(twice)} heads two columns.")
    is_label = bool(set(headings.words(corner)) & (_FROM | _TO | headings.STATION))
    unit = _unit(corner, "cost") if is_label or not corner else corner
    # A triangle's first or last row may be left out, and then one station heads no column.
    costs = _new_costs([*across, ""], unit, table)
    index = {name: i for i, name in enumerate(across)}
    mark = table.decimal(range(margin + 1, len(table.header.cells)))
    for place, cells in table.rows():
        origin, cells = as_name(cells[margin]), cells[margin + 1 :]
        if origin in costs.places:
            raise error_at(
                place, f"station {quoted(origin)} has a row already, at {costs.places[origin]}."
            )
        if origin not in index:
            if costs.names[-1] or not origin or origin.casefold() in map(str.casefold, across):
                raise error_at(
                    place, f"station {quoted(origin)} heads no column.{suggestion(origin, across)}"
                )
            index[origin], costs.names[-1] = len(across), origin
        row, costs.places[origin] = index[origin], place
        cells[row : row + 1] = ["0"] * (row < len(across))  # Staying is free, whatever it says.
        costs.given[row, :-1] = [cell not in BLANK_CELLS for cell in cells]
        costs.values[row, :-1] = _numbers(origin, across, cells, place, mark)
    if costs.names[-1] and (costs.given & costs.given.T).sum() > len(costs.names):
        stray = costs.names[-1]
        raise error_at(
            costs.places[stray],
            f"station {quoted(stray)} heads no column.{suggestion(stray, across)}",
        )
    if not costs.names[-1]:
        costs.names, costs.values, costs.given = (
            across,
            costs.values[:-1, :-1],
            costs.given[:-1, :-1],
        )
    return costs


def _numbers(
    origin: str, names: list[str], cells: list[str], place: str, mark: str | None
) -> Floats:
    cells = ["0" if cell in BLANK_CELLS else cell for cell in cells]
    # The whole row at once is quick. Cell by cell is slow, but names the fault.
    with contextlib.suppress(ValueError):
        if mark != "comma" and "_" not in "".join(cells):
            return np.array(cells, dtype=np.float64)
    moves = (f"the cost from {quoted(origin)} to {quoted(name)}" for name in names)
    return np.array(
        [number(cell, move, place, mark) for cell, move in zip(cells, moves, strict=True)]
    )


def _from_pairs(table: Table, origin: int, destination: int) -> _Costs:
    header = table.header.cells
    others = [c for c, heading in enumerate(header) if heading and c not in (origin, destination)]
    columns = [c for c in others if _unit(header[c], "") or set(headings.words(header[c])) & _COSTS]
    if not columns and len(others) != 1:
        raise error_at(
            table.header.place, f'none of {quoted_list(header)} is headed "cost", or by a unit.'
        )
    column, *unused = columns or others
    if unused:
        titles = quoted_list([header[c] for c in unused])
        warn(table.source, f"costs come from {quoted(header[column])}, not {titles}.")
    names = list(
        dict.fromkeys(
            as_name(row.cells[end]) for row in table.rows() for end in (origin, destination)
        )
    )
    unit = _unit(header[column], "cost" if columns else header[column])
    costs, mark = _new_costs(names, unit, table), table.decimal([column])
    index = {name: i for i, name in enumerate(names)}
    for place, cells in table.rows():
        a, b = as_name(cells[origin]), as_name(cells[destination])
        move, pair = f"the cost from {quoted(a)} to {quoted(b)}", (index[a], index[b])
        if not (a and b):
            raise error_at(place, "a station has no name.")
        if a != b and cells[column] not in BLANK_CELLS:
            cost = number(cells[column], move, place, mark)
            if not 0 <= cost <= MAX_MOVE_COST:
                raise error_at(place, f"{move} is {cells[column]}, which {why_unusable(cost)}.")
            if costs.given[pair] and costs.values[pair] != cost:
                raise error_at(place, f"{move} is {cost:g} here and {costs.values[pair]:g} above.")
            costs.values[pair], costs.given[pair] = cost, True
    return costs
