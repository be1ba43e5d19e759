"""What the readers of map files share: features, and the step from them to stations."""

from typing import NamedTuple

from hybridsched.readers import headings
from hybridsched.readers.options import Reading
from hybridsched.readers.points import RawPoint, choose_name_field, is_projected, to_stations
from hybridsched.survey.errors import error_at, warn
from hybridsched.survey.network import Stations

FEATURE_ID = "feature id"  # The field that holds a GeoJSON feature's own `id`.


class Feature(NamedTuple):
    place: str
    fields: dict[str, str]
    position: tuple[float, float] | None  # x and y, or None if it is not a single point.


def wgs84_stations(features: list[Feature], source: str, reading: Reading) -> Stations:
    if is_projected(reading.crs):
        warn(source, "this format is always in WGS84 degrees, so --crs is not used.")
    return features_to_stations(features, None, source, reading)


def features_to_stations(
    features: list[Feature], crs: str | None, source: str, reading: Reading
) -> Stations:
    records = [feature.fields for feature in features if feature.position]
    if not records:
        raise error_at(source, "there are no points in it.")
    if skipped := len(features) - len(records):
        count = f"{skipped:,} of {len(features):,}"
        warn(source, f"features that are not single points are skipped: {count}.")
    keys = list(dict.fromkeys(key for fields in records for key in fields))
    filled = {key for fields in records for key, text in fields.items() if text}
    name_key: str | None = FEATURE_ID
    if filled != {FEATURE_ID} or reading.name_column is not None:
        name_key = choose_name_field(keys, filled, reading, source)
    control_keys = [key for key in keys if key != name_key and headings.is_control(key)]
    points = []
    for number, (place, fields, position) in enumerate(features, 1):
        if position:
            name = fields.get(name_key or "", "")
            control = fields.get(control_keys[0], "") if control_keys else ""
            points.append(RawPoint(name, *position, place, f"point-{number}", control))
    return to_stations(points, crs, source)
