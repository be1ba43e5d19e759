"""A column of UTM zones, which gives each row a grid of its own."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from hybridsched.readers.stations.crs_columns import column_values, find_column
from hybridsched.readers.stations.reference_systems import (
    ReferenceSystem,
    is_local,
    reference_system,
)
from hybridsched.readers.tables.headings import words
from hybridsched.readers.tables.rows import Row
from hybridsched.readers.tables.table import Table
from hybridsched.survey.errors import error_at, quoted, quoted_list, warn

_ZONE = re.compile(r"(?:utm|mga|amg|zone|z|\W)*?(\d\d?)(?:\.0)? ?(north|south|[c-hj-np-x])?")
_ZONE_IN_HEADING = re.compile(r"\b(?:zone|utm|mga) (\d\d?)\b")
_BAND_S_NORTHINGS = 3_540_000, 4_440_000  # Band S is from 32° to 40° north.


class Zones(NamedTuple):
    """A column of UTM zones. Without a `grid`, they are on WGS84."""

    table: Table
    column: int
    hemisphere: int | None  # The column that gives N or S, or the latitude band.
    grid: ReferenceSystem | None

    def crs_of(self, row: Row, northing: float) -> str:
        zone = _parse_zone(row.cells[self.column])
        if zone is None:
            raise error_at(row.place, "the zone is missing, and other rows have one.")
        number, letter = zone
        if self.hemisphere is not None:
            letter = letter or row.cells[self.hemisphere].lower().removesuffix("ern")
        is_south = self._is_south(letter, northing)
        if is_south is None:
            example = "such as EPSG:32633 for 33 north or EPSG:32755 for 55 south on WGS84."
            cause = "the zones do not show the hemisphere. Give --crs for one of them,"
            raise error_at(self.table.place, f"{cause} {example}")
        if self.grid is None:
            return f"EPSG:{(32700 if is_south else 32600) + number}"
        if (number, is_south) == _utm_zone(self.grid):
            return self.grid.text
        return _other_zone(self.grid.text, number, is_south)

    def _is_south(self, letter: str, northing: float) -> bool | None:
        could_be_band = _BAND_S_NORTHINGS[0] < northing < _BAND_S_NORTHINGS[1]
        if letter in ("south", "north"):
            return letter == "south"
        if len(letter) == 1 and letter.isalpha() and not (letter == "s" and could_be_band):
            return letter == "s" or letter < "n"
        if self.grid is not None:
            return self.grid.parameters["False northing"] > 0
        return True if "mga" in words(self.table.header.cells[self.column]) else None


def find_zones(table: Table, rows: Sequence[Row], crs: str | None) -> Zones | None:
    """The column of UTM zones, if there is one that can be used. Any other is warned of."""
    column = find_column(table, "zone")
    if column is None or not (values := column_values(rows, column)):
        return None
    heading, zones = table.header.cells[column], list(map(_parse_zone, values))
    numbers = {zone[0] for zone in zones if zone}
    has = f"column {quoted(heading)} has {quoted_list(values)}"
    grid = None if crs is None or is_local(crs) else reference_system(crs)
    found = Zones(table, column, find_column(table, "hemisphere"), grid)
    if crs is None:
        return found if all(zones) else None
    own = _utm_zone(grid) if grid else None
    if own and all(zones):
        apart = [min((number - own[0]) % 60, (own[0] - number) % 60) for number in numbers]
        is_utm = {"utm", "mga", "amg"} & set(words(heading))
        if min(apart) == 0 and (is_utm or max(apart) <= 1):
            return found
        if is_utm or min(apart) <= 2:
            warn(table.place, f"{has}, so each row is read in that UTM zone and not in {own[0]}.")
            return found
    name = grid.name if grid else "one local grid"
    in_name = {int(word) for word in words(name.partition("/")[2]) if word.isdigit()}
    if len(values) > 1 or (numbers and in_name and not numbers & in_name):
        way_out = "If they are on other grids, give each row's code in a column called EPSG."
        warn(table.place, f"{has}, but all the stations are read in {name}. {way_out}")
    return None


def _parse_zone(cell: str) -> tuple[int, str] | None:
    """The number and any letter of a zone such as 55, 55H, 33 North or MGA56."""
    zone = _ZONE.fullmatch(cell.lower()) if len(cell) < 30 else None
    if zone is None or not 1 <= int(zone[1]) <= 60:
        return None
    return int(zone[1]), "south" if cell.startswith("-") else zone[2] or ""


def _utm_zone(grid: ReferenceSystem) -> tuple[int, bool] | None:
    """The zone and whether it is southern, if the grid is UTM under any name, such as MGA."""
    value = grid.parameters.get
    number = (value("Longitude of natural origin", 0) + 183) / 6
    shape = value("Latitude of natural origin"), value("Scale factor at natural origin")
    is_utm = grid.method == "Transverse Mercator" and shape == (0, 0.9996)
    if is_utm and value("False easting") == 500_000 and value("False northing") in (0, 10_000_000):
        return (int(number), value("False northing") != 0) if number % 1 == 0 else None
    return None


@lru_cache(maxsize=120)
def _other_zone(crs: str, number: int, is_south: bool) -> str:
    """The WKT of another UTM zone on the same datum."""
    from pyproj.crs import BoundCRS, ProjectedCRS
    from pyproj.crs.coordinate_operation import UTMConversion

    given, hemisphere = reference_system(crs).crs, "S" if is_south else "N"
    name = f"{given.geodetic_crs.name} / UTM zone {number}{hemisphere}"
    zone = ProjectedCRS(UTMConversion(str(number), hemisphere), name, None, given.geodetic_crs)
    if given.is_bound:
        return BoundCRS(zone, given.target_crs, given.coordinate_operation).to_wkt()
    return zone.to_wkt()


def warn_of_other_zones(table: Table, rows: Sequence[Row], axes: Sequence[int], crs: str) -> None:
    """Warn of a zone in a heading or a grid's name, or a hemisphere, that is not that of `crs`."""
    if is_local(crs) or not (own := _utm_zone(grid := reference_system(crs))):
        return
    texts = [table.header.cells[column] for column in axes]
    texts += column_values(rows, find_column(table, "system"))
    named = map(int, _ZONE_IN_HEADING.findall(" ".join(words(" ".join(texts)))))
    if zones := [zone for zone in named if own[0] != zone <= 60]:
        cause = f"the file names zone {zones[0]}, but the stations are read in {grid.name}."
        warn(table.place, f"{cause} Check --crs.")
    halves = {cell[0].upper() for cell in column_values(rows, find_column(table, "hemisphere"))}
    if find_column(table, "zone") is None and ("N" if own[1] else "S") in halves:
        warn(table.place, f"the file names another hemisphere than that of {grid.name}.")
