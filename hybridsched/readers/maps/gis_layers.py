"""Layers of points, read by GDAL through pyogrio.

GDAL would follow a path or an address that a file names, if the file's content were in a format
such as VRT. So it is shown only a copy in an empty folder, under a fixed name, and only after the
first bytes have been found to be those of a Shapefile or a GeoPackage.
"""

import math
import struct
import tempfile
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from hybridsched.readers.maps.map_features import Feature, Position, field_text, find_layer
from hybridsched.readers.options import Reading
from hybridsched.survey.errors import InputError, error_at, quoted, quoted_list, warn
from hybridsched.survey.limits import MAX_STATIONS

_WKB_POINT, _WKB_MULTIPOINT = 1, 4  # Types of geometry in well-known binary (WKB).
_WKB_HEADER_BYTES, _WKB_POINT_BYTES = 9, 21


class Layer(NamedTuple):
    features: list[Feature]
    crs: str | None


@contextmanager
def private_copy(parts: Mapping[str, bytes], source: str) -> Iterator[Path]:
    """The path of the first of these files, given by suffix. Errors in the block name `source`."""
    try:
        with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="pyogrio")
            for suffix, data in parts.items():
                Path(folder, f"layer{suffix}").write_bytes(data)
            yield Path(folder, f"layer{next(iter(parts))}")
    except InputError:
        raise
    except UnicodeDecodeError as error:
        cause = f"its text cannot be read as {error.encoding}."
        raise error_at(source, f"{cause} Export it again, or give --encoding.") from None
    except Exception as error:  # GDAL, pyogrio and SQLite have no one error for a malformed file.
        cause = f"it is damaged, and cannot be read ({type(error).__name__})."
        raise error_at(source, f"{cause} Export the points again.") from None


def choose_layer(layers: Sequence[str], source: str, reading: Reading) -> str:
    """Of these layers of points: the one that the user named, the only one, or `stations`."""
    if not layers:
        raise error_at(source, "there is no layer of points in it.")
    if reading.layer is not None:
        return find_layer(reading.layer, layers, source)
    if len(layers) == 1:
        return layers[0]
    for layer in layers:
        if layer.casefold() == "stations":
            others = quoted_list([other for other in layers if other != layer])
            warn(source, f"layer {quoted(layer)} is read, not {others}; --layer chooses another.")
            return layer
    cause = f"it has several layers of points: {quoted_list(layers, 30)}."
    raise error_at(source, f"{cause} Choose one with --layer.")


def read_layer(
    copy: Path, source: str, layer: str | None = None, encoding: str | None = None
) -> Layer:
    from pyogrio import raw

    meta, _, geometries, columns = raw.read(
        copy, layer=layer, encoding=encoding, force_2d=True, max_features=MAX_STATIONS + 1
    )
    if len(geometries) > MAX_STATIONS:
        raise error_at(source, f"this is past the limit of {MAX_STATIONS:,} stations.")
    keys, values = meta["fields"].tolist(), [column.tolist() for column in columns]
    features = []
    for number, (geometry, *record) in enumerate(zip(geometries, *values, strict=True), 1):
        fields = {key: field_text(key, value) for key, value in zip(keys, record, strict=True)}
        features.append(Feature(f"{source}, feature {number}", fields, _position(geometry)))
    return Layer(features, meta["crs"])


def _position(wkb: bytes | None) -> Position | None:
    """The place of a point, or of a multipoint that has only one."""
    if not wkb:
        return None
    order = "<" if wkb[0] else ">"
    (kind,) = struct.unpack_from(f"{order}I", wkb, 1)
    if kind == _WKB_MULTIPOINT and len(wkb) == _WKB_HEADER_BYTES + _WKB_POINT_BYTES:
        return _position(wkb[_WKB_HEADER_BYTES:])
    if kind != _WKB_POINT:
        return None
    x, y = struct.unpack_from(f"{order}dd", wkb, 5)
    return (x, y) if math.isfinite(x + y) else None
