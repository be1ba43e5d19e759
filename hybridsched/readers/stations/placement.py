"""Places a table's rows on the Earth, and checks that against whatever else the table says."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from hybridsched.readers.stations import crs_columns, points, utm_zones
from hybridsched.readers.stations.extent import KM_PER_DEGREE, describe_km
from hybridsched.readers.stations.points import RawPoint, is_projected
from hybridsched.readers.stations.positions import (
    Coordinates,
    Position,
    find_positions,
    named_position,
)
from hybridsched.readers.stations.reference_systems import (
    GEOCENTRIC,
    is_geocentric,
    is_local,
    reference_system,
)
from hybridsched.readers.tables.rows import Row
from hybridsched.readers.tables.table import Table
from hybridsched.survey.errors import InputError, quoted, quoted_list, warn
from hybridsched.survey.station import Station, Stations
from hybridsched.survey.travel import Floats

_AGREEMENT_KM = 0.1  # Degrees that are rounded to three decimals still agree.


class Placement:
    """Chooses the columns and the CRS. `named` has the columns that the user chose, if any."""

    def __init__(self, table: Table, rows: Sequence[Row], crs: str | None, named: list[int]):
        self.table, self.rows = table, rows
        self.systems = crs_columns.listed_systems(table, rows)
        self.crs = next(iter(self.systems.values()), crs)
        has_zones = self.crs is None and utm_zones.find_zones(table, rows, None) is not None
        if named:
            # A list in degrees may have a column of zones too.
            is_on_grid = is_projected(self.crs) or (has_zones and _has_long_numbers(rows, named))
            self.positions = [named_position(table, rows, named, is_on_grid)]
        else:
            is_on_grid = is_projected(self.crs) or has_zones
            self.positions = find_positions(table, rows, self.crs, is_on_grid)
        self.position = self.positions[0]
        self._drop_unsuitable_crs()
        self.zones = None
        if self.position.kind == "grid" and not self.systems:
            self.zones = utm_zones.find_zones(table, rows, self.crs)

    def _drop_unsuitable_crs(self) -> None:
        kind, crs, has = self.position.kind, self.crs, ""
        if kind == "angles" and is_projected(crs):
            has, self.crs = "latitudes and longitudes", None
        elif kind == "geocentric" and not is_geocentric(crs):
            has, self.crs = "geocentric X, Y and Z", GEOCENTRIC
        if has:
            self.systems = {}
            if self.table.reading.crs:
                warn(self.table.place, f"the file has {has}, so --crs is not used.")
        if self.table.reading.angles and kind != "angles":
            warn(self.table.place, "no column of angles is read, so --angles is not used.")

    def read(self, row: Row, name: str) -> Coordinates:
        found = self.position.read(row, name)
        if self.zones:
            return found._replace(crs=self.zones.crs_of(row, found.y))
        return found._replace(crs=found.crs or self.systems[row.place]) if self.systems else found

    def to_stations(self, raw: Sequence[RawPoint]) -> Stations:
        order, source = self.position.order, self.table.place
        others = [(other, self._degrees_in(other, raw)) for other in self.positions[1:]]
        if order == "xy" and others and (settled := self._settle_axes(raw, others[0][1])):
            raw, order = settled, "gis"
        stations = points.to_stations(raw, self.crs, source, order)
        self._warn_of_other_columns({point.crs for point in raw})
        for other, degrees in others:
            self._warn_if_apart(stations, raw, other, degrees)
        return stations

    def _degrees_in(self, position: Position, raw: Sequence[RawPoint]) -> Floats:
        """The points' longitudes and latitudes in other columns, with NaN where there are none."""
        rows = {row.place: row for row in self.rows}
        coordinates, crs = np.full((len(raw), 3), np.nan), None
        for index, point in enumerate(raw):
            with suppress(InputError):
                x, y, z, crs = position.read(rows[point.place], "")
                coordinates[index] = x, y, z or 0
        if position.kind == "geocentric":
            crs = GEOCENTRIC
        elif crs is None and not is_local(self.crs):
            is_on_grid = bool((np.abs(coordinates[:, :2]) > 360).any())
            crs = self.crs if is_on_grid == is_projected(self.crs) else None
        return reference_system(crs or "EPSG:4326").to_wgs84(coordinates)

    def _settle_axes(self, raw: Sequence[RawPoint], degrees: Floats) -> list[RawPoint] | None:
        """The points with X and Y in the order that agrees with other columns, if one does."""
        if self.crs and not is_local(self.crs):
            for taken in (list(raw), [point._replace(x=point.y, y=point.x) for point in raw]):
                coordinates = np.array([(point.x, point.y, 0) for point in taken]).reshape(-1, 3)
                if (_km_apart(reference_system(self.crs).to_wgs84(coordinates), degrees) < 1).any():
                    return taken
        return None

    def _warn_if_apart(
        self, stations: Stations, raw: Sequence[RawPoint], other: Position, degrees: Floats
    ) -> None:
        places = {s.name: (s.longitude, s.latitude) for s in stations if isinstance(s, Station)}
        names = [point.name or point.default_name for point in raw]
        km = _km_apart(np.array([places.get(name, (np.nan, np.nan)) for name in names]), degrees)
        if apart := [names[index] for index in np.flatnonzero(km > _AGREEMENT_KM)]:
            used, unused = self._titles(self.position), self._titles(other)
            cause = f"{used} are read, but {unused} put {quoted_list(apart)}"
            way_out = "Check --crs, or choose the columns with --columns."
            distance = describe_km(np.nanmax(km))
            warn(self.table.place, f"{cause} up to {distance} from there. {way_out}")

    def _titles(self, position: Position) -> str:
        return quoted_list([self.table.header.cells[c] for c in sorted(position.columns)])

    def _warn_of_other_columns(self, own_systems: set[str | None]) -> None:
        table, rows, crs = self.table, self.rows, self.crs
        if self.zones and crs is None:
            warn(table.place, "the UTM zones are taken to be on WGS84; --crs names another datum.")
        elif self.position.kind == "wkt" and crs and table.reading.crs:
            given = None if is_local(crs) else reference_system(crs).crs
            if any(own and reference_system(own).crs != given for own in own_systems):
                warn(table.place, f"the points name their own CRS, which is not {quoted(crs)}.")
        if self.position.kind == "angles":
            crs_columns.warn_of_unused_hemisphere(table, rows, self.position.columns)
        if self.systems:
            return
        if not is_local(crs):
            crs_columns.warn_of_datums(table, rows, crs)
            crs_columns.warn_of_named_systems(table, rows, crs)
        if crs and self.position.kind == "grid":
            crs_columns.warn_of_other_grids(table, rows, self.position.columns, crs)
            utm_zones.warn_of_other_zones(table, rows, self.position.columns, crs)


def _has_long_numbers(rows: Sequence[Row], columns: Sequence[int]) -> bool:
    return any(row.cells[column][:5].isdigit() for row in rows for column in columns)


def _km_apart(first: Floats, second: Floats) -> Floats:
    """Rough distances between (n, 2) longitudes and latitudes."""
    east, north = ((first - second + 180) % 360 - 180).T
    return np.asarray(KM_PER_DEGREE * np.hypot(east * np.cos(np.radians(first[:, 1])), north))
