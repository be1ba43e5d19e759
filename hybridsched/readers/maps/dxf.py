"""Stations from a DXF drawing: which of its points and blocks are marks, their names and unit."""

import math
from collections import Counter
from dataclasses import replace
from pathlib import Path

from hybridsched.readers.maps.dxf_entities import Drawing, Symbol, load_drawing
from hybridsched.readers.maps.dxf_labels import names_from_labels
from hybridsched.readers.maps.map_crs import scaled, unit_metres
from hybridsched.readers.maps.map_features import Feature, features_to_stations, find_layer
from hybridsched.readers.options import Reading
from hybridsched.readers.stations.points import CRS_HINT, choose_name_field
from hybridsched.readers.stations.reference_systems import is_local
from hybridsched.readers.tables import headings
from hybridsched.survey.errors import error_at, quoted, warn
from hybridsched.survey.station import Stations

_INCHES, _MILLIMETRES = 1, 4  # Templates leave $INSUNITS at one of these, whatever is drawn.
_UNITS = {
    _INCHES: ("inches", 0.0254),
    2: ("feet", 0.3048),
    _MILLIMETRES: ("millimetres", 0.001),
    5: ("centimetres", 0.01),
    6: ("metres", 1.0),
    7: ("kilometres", 1000.0),
    21: ("US survey feet", 1200 / 3937),
}
_LEAST_SPAN_METRES = 100  # A drawing that would be smaller than this is not in millimetres.


def read_dxf(data: bytes, path: Path, reading: Reading) -> Stations:
    source = str(path)
    drawing = load_drawing(data, source, reading)
    if drawing.has_cogo_points:
        warn(source, "its Civil 3D points are not read. Export them as LandXML or CSV.")
    marks = _choose_marks(drawing, source, reading)
    if reading.crs is None:
        raise error_at(source, f"a DXF drawing names no CRS, so it cannot be placed. {CRS_HINT}")
    features = []
    for mark, name in zip(marks, _names(marks, drawing, source, reading), strict=True):
        place = "{}, point at {:.12g}, {:.12g}".format(source, *mark.position)
        flags = {tag: text for tag, text in mark.attributes.items() if headings.is_flag(tag)}
        features.append(Feature(place, flags | {"name": name}, mark.position))
    features = scaled(features, _unit_factor(drawing.unit, marks, source, reading.crs))
    return features_to_stations(features, reading.crs, source, replace(reading, name_column="name"))


def _choose_marks(drawing: Drawing, source: str, reading: Reading) -> list[Symbol]:
    """Points and named blocks. Other blocks count if there is nothing else, or by `--layer`."""
    symbols = drawing.symbols
    if not symbols:
        raise error_at(
            source, "its model space has no POINT and no block. Export the marks as CSV."
        )
    if reading.layer is not None:
        layers = list(dict.fromkeys(symbol.layer for symbol in symbols))
        wanted = {find_layer(name, layers, source) for name in reading.layer.split(",")}
        return _one_at_each_place([s for s in symbols if s.layer in wanted], reading)
    points = {_place(symbol) for symbol in symbols if not symbol.block}
    symbols = _one_at_each_place(symbols, reading)
    marks, blocks = list[Symbol](), list[Symbol]()
    for symbol in symbols:
        (marks if _place(symbol) in points or _is_named(symbol, reading) else blocks).append(symbol)
    if not marks:
        marks = blocks
    elif blocks:
        skipped = _by_layer(blocks)
        warn(source, f"blocks without a name are skipped, on {skipped}; --layer reads them.")
    if len({(mark.layer, mark.block) for mark in marks}) > 1:
        cause = f"every point and block on {_by_layer(marks)} is read as a station"
        warn(source, f"{cause}; --layer chooses among layers.")
    if hidden := [mark for mark in marks if mark.layer in drawing.hidden_layers]:
        warn(source, f"points that are hidden are read too, on {_by_layer(hidden)}.")
    return marks


def _by_layer(symbols: list[Symbol]) -> str:
    counts = Counter(symbol.layer for symbol in symbols)
    listed = ", ".join(f"{quoted(layer)} ({count:,})" for layer, count in counts.most_common(12))
    more = f" and {len(counts) - 12:,} more" if len(counts) > 12 else ""
    return f"layer{'s' if len(counts) > 1 else ''} {listed}{more}"


def _is_named(symbol: Symbol, reading: Reading) -> bool:
    tags = [tag for tag, text in symbol.attributes.items() if text]
    is_chosen = (reading.name_column or "").casefold() in map(str.casefold, tags)
    return is_chosen or bool(headings.name_columns(tags, headings.STATION))


def _one_at_each_place(symbols: list[Symbol], reading: Reading) -> list[Symbol]:
    """A mark is often drawn as both a point and a block. Every block with a name is kept."""
    by_detail = sorted(
        symbols, key=lambda s: (_is_named(s, reading), bool(s.attributes), not s.block)
    )
    best = {_place(symbol): symbol for symbol in by_detail}
    return [s for s in symbols if s is best[_place(s)] or _is_named(s, reading)]


def _place(symbol: Symbol) -> tuple[float, float]:
    """To six decimals, which tells marks apart even in degrees."""
    return round(symbol.position[0], 6), round(symbol.position[1], 6)


def _names(marks: list[Symbol], drawing: Drawing, source: str, reading: Reading) -> list[str]:
    """From blocks' attributes, or else from texts. `--name-column` is a tag or a layer of texts."""
    positions = [mark.position for mark in marks]
    taken = set(map(_place, marks))
    others = [symbol.position for symbol in drawing.symbols if _place(symbol) not in taken]
    if reading.name_column is not None:
        tags = list(dict.fromkeys(tag for mark in marks for tag in mark.attributes))
        choices = tags + list(dict.fromkeys(label.layer for label in drawing.labels))
        column = headings.find_column(reading.name_column, choices, source)
        if column < len(tags):
            return [mark.attributes.get(tags[column], "") for mark in marks]
        return names_from_labels(positions, others, drawing.labels, choices[column], source)
    tags_by_block: dict[str, dict[str, None]] = {}
    for mark in marks:
        filled = dict.fromkeys(tag for tag, text in mark.attributes.items() if text)
        tags_by_block.setdefault(mark.block, {}).update(filled)
    name_tags = {
        block: choose_name_field(
            list(filled), set(filled), reading, f"{source}, block {quoted(block)}"
        )
        for block, filled in tags_by_block.items()
    }
    names = [mark.attributes.get(name_tags[mark.block] or "", "") for mark in marks]
    if all(names):
        return names
    nearby = names_from_labels(positions, others, drawing.labels, None, source)
    return [name or text for name, text in zip(names, nearby, strict=True)]


def _unit_factor(unit: int, marks: list[Symbol], source: str, crs: str) -> float:
    """A drawing on a map grid is in that grid's unit. A local grid is converted to metres."""
    grid_metres = unit_metres(crs)
    if unit not in _UNITS or grid_metres is None:
        return 1
    name, metres = _UNITS[unit]
    if math.isclose(metres, grid_metres, rel_tol=1e-5):  # CAD has long had only one kind of foot.
        return 1
    if not is_local(crs):
        if unit not in (_INCHES, _MILLIMETRES):
            warn(source, f"it says that it is in {name}, but it is read in the unit of --crs.")
        return 1
    span = max(max(axis) - min(axis) for axis in zip(*(m.position for m in marks), strict=True))
    way_out = "If that is wrong, set the drawing's units."
    if unit == _INCHES or (unit == _MILLIMETRES and span * metres < _LEAST_SPAN_METRES):
        warn(source, f"it says {name}, as templates do, but it is read as metres. {way_out}")
        return 1
    warn(source, f"it says that it is in {name}, so lengths are converted to metres. {way_out}")
    return metres
