"""What the readers of map files share: features, and the step from them to stations."""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple, TypeVar
from unicodedata import normalize

from hybridsched.readers.options import Reading
from hybridsched.readers.stations.heights import height_heading, parse_height
from hybridsched.readers.stations.points import (
    RawPoint,
    choose_name_field,
    is_projected,
    to_stations,
)
from hybridsched.readers.stations.station_rules import is_station_rule
from hybridsched.readers.tables import headings
from hybridsched.readers.tables.numbers import parse_angle, parse_number
from hybridsched.survey.errors import (
    InputError,
    collecting_errors,
    error_at,
    quoted,
    quoted_list,
    suggestion,
    warn,
)
from hybridsched.survey.station import Stations

FEATURE_ID = "feature id"  # The field that holds a GeoJSON feature's own `id`.
Position = tuple[float, float]  # East and north.
_Item = TypeVar("_Item")


class Feature(NamedTuple):
    place: str
    fields: dict[str, str]
    position: Position | None  # None if it is not a single point.
    error: InputError | None = None  # Why it could not be read.
    height: str = ""  # The point's third coordinate, in metres.


def parse_features(
    parse: Callable[[_Item, str], Feature], items: Iterable[tuple[_Item, str]]
) -> list[Feature]:
    """A feature for each item and its place. One that fails keeps its error for the report."""
    features = []
    for item, place in items:
        try:
            features.append(parse(item, place))
        except InputError as error:
            features.append(Feature(place, {}, None, error))
    return features


def parse_position(texts: dict[str, str], place: str) -> list[float]:
    """The coordinates, given by the names of their axes."""
    numbers = []
    with collecting_errors() as errors:
        for axis, text in texts.items():
            with errors:
                numbers.append(parse_number(text.strip(), f"the {axis}", place))
                if not math.isfinite(numbers[-1]):
                    raise error_at(place, f"the {axis} is {quoted(text)}, which is not a number.")
    return numbers


def parse_packed_position(longitude: str, latitude: str, place: str) -> Position:
    """Angles as DDD.MMSSs, in which -37.483 is 37° 48′ 30″ S."""
    angles = []
    with collecting_errors() as errors:
        for axis, text in {"longitude": longitude, "latitude": latitude}.items():
            with errors:
                what = f"the {axis}, as DDD.MMSS,"
                angles.append(parse_angle(text.strip(), axis, what, place, packed=True))
    return angles[0], angles[1]


def field_text(key: str, value: object) -> str:
    """A JSON property or a GIS attribute as text. 7.0 is 7, and true counts only as a flag."""
    if isinstance(value, bool):
        return "yes" if value and headings.is_flag(key) else ""
    if isinstance(value, int | float):
        return "" if math.isnan(value) else str(int(value) if float(value).is_integer() else value)
    if isinstance(value, str):
        return normalize("NFC", value.encode(errors="replace").decode()).strip()
    return ""


def find_layer(name: str, layers: Sequence[str], source: str) -> str:
    """The layer of points that the user named, in any case."""
    for layer in sorted(layers, key=lambda layer: layer != name):
        if layer.casefold() == name.strip().casefold():
            return layer
    hint = suggestion(name, layers) or f" There are {quoted_list(layers, 30)}."
    raise error_at(source, f"no layer of points is called {quoted(name)}.{hint}")


def wgs84_stations(features: list[Feature], source: str, reading: Reading) -> Stations:
    if is_projected(reading.crs):
        warn(source, "this format is always in WGS84 degrees, so --crs is not used.")
    return features_to_stations(features, None, source, reading)


def features_to_stations(
    features: list[Feature], crs: str | None, source: str, reading: Reading
) -> Stations:
    """Raises the errors of the features together with those of the stations."""
    with collecting_errors() as errors:
        for feature in features:
            if feature.error:
                errors.add(feature.error)
        if any(feature.position for feature in features):
            stations = to_stations(_raw_points(features, source, reading), crs, source)
        elif not errors.messages:
            raise error_at(source, "there are no points in it.")
    return stations


def _raw_points(features: list[Feature], source: str, reading: Reading) -> list[RawPoint]:
    records = [feature.fields for feature in features if feature.position]
    keys = list(dict.fromkeys(key for fields in records for key in fields))
    filled = {key for fields in records for key, text in fields.items() if text}
    name_key: str | None = FEATURE_ID
    if filled != {FEATURE_ID} or reading.name_column is not None:
        name_key = choose_name_field(keys, filled, reading, source)
    if skipped := [f.fields for f in features if not (f.position or f.error)]:
        count = f"{len(skipped):,} of {len(features):,}"
        if names := [name for fields in skipped if (name := fields.get(name_key or ""))]:
            count += f" ({quoted_list(names)})"
        warn(source, f"features that are not single points are skipped: {count}.")
    control_keys = [key for key in keys if key != name_key and headings.is_control(key)]
    permanent_keys = [key for key in keys if key != name_key and headings.is_permanent(key)]
    if unread := [key for key in keys if key in filled and is_station_rule(key)]:
        way_out = "Only a table gives a station its own times, hours and days."
        warn(source, f"these attributes are not read: {quoted_list(unread)}. {way_out}")
    points, height_key = [], height_heading([key for key in keys if key != name_key]) or ""
    for number, (place, fields, position, _, z) in enumerate(features, 1):
        if position:
            name = fields.get(name_key or "", "")
            control = fields.get(control_keys[0], "") if control_keys else ""
            permanent = fields.get(permanent_keys[0], "") if permanent_keys else ""
            point = RawPoint(name, *position, place, f"point-{number}", control)
            height = parse_height(fields.get(height_key) or z, height_key, "point")
            points.append(point._replace(permanent=permanent, height=height))
    return points
