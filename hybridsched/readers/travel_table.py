"""Travel costs as a square or triangular table, or as rows of from, to and cost."""

import contextlib
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hybridsched.readers.options import Reading
from hybridsched.readers.tables.headings import STATION, words
from hybridsched.readers.tables.numbers import parse_number
from hybridsched.readers.tables.rows import BLANK_CELLS, Row, RowSource
from hybridsched.readers.tables.table import Table, find_table, strip_apostrophe
from hybridsched.readers.tables.wide_rows import cut_to_header
from hybridsched.readers.travel_headings import (
    FROM,
    TO,
    find_cost_column,
    from_and_to_columns,
    unit_in,
)
from hybridsched.survey.errors import (
    ErrorList,
    InputError,
    collecting_errors,
    error_at,
    quoted,
    quoted_list,
    warn,
)
from hybridsched.survey.limits import MAX_MOVE_COST
from hybridsched.survey.name_checks import Suggestions
from hybridsched.survey.travel import (
    MAX_ERRORS_IN_A_ROW,
    Floats,
    TravelTable,
    unusable_costs,
    why_unusable,
)

# Written in full, a table of many more stations would be past the limit on a file's size.
MAX_TABLE_STATIONS = 11_000
_HEADER_HINT = "It needs the same stations along its top and down its side, or from, to and cost."


class _GivenCosts(NamedTuple):
    names: list[str]
    unit: str
    costs: Floats  # (stations, stations), with 0 where no cost is given.
    is_given: NDArray[np.bool_]  # (stations, stations). The diagonal always is.
    places: list[str]  # (stations): where the costs from each are given, for errors.


def read_travel_table(sources: Sequence[RowSource], reading: Reading) -> TravelTable:
    table = find_table(sources, reading, _is_header, _HEADER_HINT)
    ends = from_and_to_columns(table.header)
    with collecting_errors() as errors:
        given = _read_pairs(table, *ends, errors) if ends else _read_square(table, errors)
        names, unit, costs, is_given, places = given
        # A bad cost is refused here, before mirroring or a shortest path carries it elsewhere.
        errors.messages += unusable_costs(names, costs, places)
        if not _has_two_way_pair(is_given):
            costs, is_given = costs + costs.T, is_given | is_given.T
        elif (
            len(names) > 2 and np.triu(costs).any() != np.tril(costs).any() and not errors.messages
        ):
            cause = "one triangle is all zeros, so those moves are free."
            warn(table.place, f"{cause} Empty it to mirror the other.")
        if not reading.fill_gaps:
            _report_gaps(names, is_given, places, "--fill-gaps uses shortest paths.", errors)
        elif is_given.all():
            reading.warn_of_unused(["fill_gaps"], table.place, "no move is missing")
        elif not errors.messages:
            from scipy.sparse.csgraph import csgraph_from_dense, shortest_path

            graph = csgraph_from_dense(np.where(is_given, costs, np.inf), null_value=np.inf)
            paths = shortest_path(graph)
            costs = np.where(is_given, costs, np.round(paths, 6))
            _report_gaps(names, np.isfinite(paths), places, "No path joins them.", errors)
    return TravelTable(names, costs, unit, _source=table.place, _places=places)


def _report_gaps(
    names: list[str], is_given: NDArray[np.bool_], places: list[str], hint: str, errors: ErrorList
) -> None:
    """An error for each station from which costs are missing."""
    stations = np.array(names, dtype=object)
    for row in np.flatnonzero(~is_given.all(axis=1)):
        first, *others = stations[~is_given[row]]
        more = f", as it is to {quoted_list(others)}" if others else ""
        cause = f"{_describe_cost(names[row], first)} is missing{more}."
        errors.add(error_at(places[row], f"{cause} {hint}"))


def _is_header(rows: list[Row]) -> bool:
    """Whether the first row has from and to, or has stations that also start the rows below."""
    if from_and_to_columns(rows[0]):
        return True
    header, below = rows[0].cells, [row.cells for row in rows[1:4]]
    if not below or len(header) < max(map(len, below)):
        return False
    margin = _left_margin(rows[1])
    return any(cells[margin] in header[margin + 1 :] for cells in below if margin < len(cells))


def _left_margin(row: Row) -> int:
    """How many empty columns lie to the left of a row."""
    return next(column for column, cell in enumerate(row.cells) if cell)


def _has_two_way_pair(is_given: NDArray[np.bool_]) -> bool:
    return bool((is_given & is_given.T).sum() > len(is_given))


def _describe_cost(origin: str, destination: str) -> str:
    return f"the cost from {quoted(origin)} to {quoted(destination)}"


def _require_within_limit(stations: int, place: str) -> None:
    if stations > MAX_TABLE_STATIONS:
        cause = f"a travel table is limited to {MAX_TABLE_STATIONS:,} stations."
        raise error_at(place, f"{cause} Leave out those in no session, or use coordinates alone.")


def _read_square(table: Table, errors: ErrorList) -> _GivenCosts:
    margin = _left_margin(next(table.rows(ragged=True)))
    corner, *columns = map(strip_apostrophe, table.header.cells[margin:])
    width = len(columns)
    for name in (name for name, count in Counter(columns).items() if count > 1):
        errors.add(error_at(table.header.place, f"station {quoted(name)} heads two columns."))
    _require_within_limit(width, table.place)

    # A triangle without its diagonal has one station that heads no column, so leave room for it.
    costs, is_given = np.zeros((width + 1, width + 1)), np.eye(width + 1, dtype=np.bool_)
    index = {name: i for i, name in enumerate(columns)}
    places: dict[str, str] = {}
    strays, extra = list[str](), ""  # Stations that head no column, wrongly and rightly.
    mark = table.decimal_mark(range(margin + 1, len(table.header.cells)))
    for place, cells in cut_to_header(table, table.rows(ragged=True), errors):
        origin, cells = strip_apostrophe(cells[margin]), cells[margin + 1 :]
        if origin in places:
            cause = f"station {quoted(origin)} has a row already, at {places[origin]}."
            errors.add(error_at(place, cause))
            continue
        places[origin] = place
        if origin not in index:
            if extra or not origin or origin.casefold() in map(str.casefold, columns):
                strays.append(origin)
                continue
            index[origin], extra = width, origin
        if (row := index[origin]) < width:
            cells[row] = "0"  # Staying is free, whatever the diagonal says.
        is_given[row, :width] = [cell not in BLANK_CELLS for cell in cells]
        costs[row, :width] = _parse_costs(origin, columns, Row(place, cells), mark, errors)
    if extra and (strays or _has_two_way_pair(is_given)):  # It is not a triangle after all.
        strays, extra = [extra, *strays], ""
    suggest = Suggestions(columns)
    for name in strays:
        cause = f"station {quoted(name)} heads no column.{suggest(name)}"
        errors.add(error_at(places[name], cause))
    names = [*columns, extra] if extra else columns
    size = len(names)
    if strays or len(set(columns)) < width:  # The gaps that these leave are not further errors.
        is_given[:] = True
    _require_within_limit(size, table.place)
    is_label = not corner or set(words(corner)) & (FROM | TO | STATION)  # As in "From/To (min)".
    unit = (unit_in(corner) or "cost") if is_label else corner
    row_places = [places.get(name, table.place) for name in names]
    return _GivenCosts(names, unit, costs[:size, :size], is_given[:size, :size], row_places)


def _parse_costs(
    origin: str, destinations: list[str], row: Row, mark: str | None, errors: ErrorList
) -> Floats:
    cells = ["0" if cell in BLANK_CELLS else cell for cell in row.cells]
    # The whole row at once is quick. Cell by cell is slow, but names the fault.
    with contextlib.suppress(ValueError):
        if mark != "comma" and "_" not in "".join(cells):
            return np.array(cells, dtype=np.float64)
    costs, faults = np.zeros(len(cells)), 0
    for i, (cell, destination) in enumerate(zip(cells, destinations, strict=True)):
        try:
            costs[i] = parse_number(cell, _describe_cost(origin, destination), row.place, mark)
        except InputError as error:
            errors.add(error)
            if (faults := faults + 1) == MAX_ERRORS_IN_A_ROW:
                errors.messages[-1] += " The rest of its row was not checked."
                break
    return costs


def _read_pairs(table: Table, from_column: int, to_column: int, errors: ErrorList) -> _GivenCosts:
    ends = from_column, to_column
    cost_column, unit = find_cost_column(table, ends)
    mentions = (strip_apostrophe(row.cells[end]) for row in table.rows(ragged=True) for end in ends)
    index = {name: i for i, name in enumerate(filter(None, dict.fromkeys(mentions)))}
    size = len(index)
    _require_within_limit(size, table.place)
    costs, is_given = np.zeros((size, size)), np.eye(size, dtype=np.bool_)
    mark = table.decimal_mark([cost_column])
    for place, cells in cut_to_header(table, table.rows(ragged=True), errors):
        origin = strip_apostrophe(cells[from_column])
        destination = strip_apostrophe(cells[to_column])
        if not (origin and destination):
            errors.add(error_at(place, "a station has no name."))
        elif origin != destination and cells[cost_column] not in BLANK_CELLS:
            what, pair = _describe_cost(origin, destination), (index[origin], index[destination])
            try:
                cost = parse_number(cells[cost_column], what, place, mark)
                if not 0 <= cost <= MAX_MOVE_COST:
                    cause = f"{what} is {cells[cost_column]}, which {why_unusable(cost)}."
                    raise error_at(place, cause)
                if is_given[pair] and costs[pair] != cost:
                    cause = f"{what} is {cost:g} here and {costs[pair]:g} above. Keep one."
                    raise error_at(place, cause)
                costs[pair] = cost
            except InputError as error:
                errors.add(error)
            is_given[pair] = True  # A bad cost is not a missing one too.
    return _GivenCosts(list(index), unit, costs, is_given, [table.place] * size)
