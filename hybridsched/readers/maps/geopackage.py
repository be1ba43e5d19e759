"""Stations from one layer of a GeoPackage."""

import re
import sqlite3
from contextlib import closing
from pathlib import Path

from hybridsched.readers.files import read_bytes
from hybridsched.readers.maps.gis_layers import choose_layer, private_copy, read_layer
from hybridsched.readers.maps.map_crs import georeferenced_stations
from hybridsched.readers.options import Reading
from hybridsched.survey.errors import error_at, quoted, quoted_list, warn
from hybridsched.survey.station import Stations

_ORDINARY_TABLE = re.compile(
    r'CREATE TABLE\b.*|CREATE VIRTUAL TABLE ("[^"]+"|\w+) USING rtree ?\([\w, ]+\)', re.I | re.S
)


def read_geopackage(data: bytes, path: Path, reading: Reading) -> Stations:
    from pyogrio import list_layers

    source, parts = str(path), {".gpkg": data}
    if (log := Path(f"{path}-wal")).is_file():  # While a GIS has it open, the last edits are here.
        parts[".gpkg-wal"] = read_bytes(log)
    with private_copy(parts, source) as copy:
        _keep_only_stored_tables(copy, source)
        geometries = {name: kind for name, kind in list_layers(copy) if kind}
        points = [name for name, kind in geometries.items() if re.search("Point|Unknown", kind)]
        name = choose_layer(points, source, reading)
        if reading.layer is None and (others := [n for n in geometries if n not in points]):
            warn(source, f"layers that do not hold points are skipped: {quoted_list(others)}.")
        source = f"{source}, layer {quoted(name)}"
        features, crs = read_layer(copy, source, name)
    is_undefined = crs is None or re.match(r'\w+\["Undefined', crs)
    return georeferenced_stations(features, None if is_undefined else crs, source, reading)


def _keep_only_stored_tables(copy: Path, source: str) -> None:
    """A virtual table can make GDAL open another file or a URL, and a view can run for ever."""
    with closing(sqlite3.connect(copy, isolation_level=None)) as database:
        schema = database.execute("SELECT lower(type), name, sql FROM sqlite_master").fetchall()
        views = [name for kind, name, _ in schema if kind == "view"]
        for kind, name, sql in schema:
            if kind == "table" and not _ORDINARY_TABLE.fullmatch(sql):
                cause = f"{quoted(name)} is a virtual table, which is refused."
                raise error_at(source, f"{cause} Export the points to a new GeoPackage.")
        for view in views:
            database.execute('DROP VIEW "{}"'.format(view.replace('"', '""')))
        layers = {name for (name,) in database.execute("SELECT table_name FROM gpkg_contents")}
        if skipped := sorted(layers.intersection(views)):
            cause = f"layers that are SQL views are skipped: {quoted_list(skipped)}."
            warn(source, f"{cause} Export one as a layer of its own to use it.")
