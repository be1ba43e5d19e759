"""Stations from a Shapefile, whose parts lie side by side in a folder or in a zip archive."""

import codecs
import re
import struct
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath

from hybridsched.readers.files import choose_encoding, open_archive, read_bytes
from hybridsched.readers.maps.gis_layers import choose_layer, private_copy, read_layer
from hybridsched.readers.maps.map_crs import georeferenced_stations
from hybridsched.readers.options import Reading
from hybridsched.survey.errors import error_at, quoted, warn
from hybridsched.survey.station import Stations

_SIDECARS = (".shx", ".dbf", ".prj", ".cpg")  # The index, attributes, CRS and code page.
_MAGIC = b"\0\0\x27\x0a"
_HEADER_BYTES, _INDEX_ENTRY_BYTES, _DBF_HEADER_BYTES = 100, 8, 32
_POINT_SHAPES = (1, 8, 11, 18, 21, 28)  # Points and multipoints: plain, with Z, and with M.
_VAGUE_LANGUAGES = (0, 0x57)  # A .dbf with one of these language codes may be in any code page.


def read_shapefile(data: bytes, path: Path, reading: Reading) -> Stations:
    if path.suffix.lower() == ".shx":
        raise error_at(str(path), "this is only the index of a Shapefile. Give the .shp file.")
    parts = {".shp": data}
    for suffix in _SIDECARS:
        for sidecar in (path.with_suffix(suffix.upper()), path.with_suffix(suffix)):
            if sidecar.is_file():
                parts[suffix] = read_bytes(sidecar)
    return _read_parts(parts, str(path), reading)


def read_zipped_shapefile(data: bytes, path: Path, reading: Reading) -> Stations:
    with open_archive(data, str(path), "a zip archive") as archive:
        names = [name for name in archive.namelist() if "__MACOSX" not in name]
        members = {name.lower(): archive.read(name) for name in names}
    stems = [name[:-4] for name in names if name.lower().endswith(".shp")]
    stems = [stem for stem in stems if _holds_points(members[f"{stem.lower()}.shp"])]
    layers = {PurePosixPath(stem).name: stem for stem in stems}
    if len(layers) < len(stems):  # Two folders hold the same name.
        layers = {stem: stem for stem in stems}
    layer = choose_layer(list(layers), str(path), reading)
    wanted = {suffix: layers[layer].lower() + suffix for suffix in (".shp", *_SIDECARS)}
    parts = {suffix: members[name] for suffix, name in wanted.items() if name in members}
    return _read_parts(parts, f"{path}, layer {quoted(layer)}", reading)


def _holds_points(shp: bytes) -> bool:
    return shp.startswith(_MAGIC) and int.from_bytes(shp[32:36], "little") in _POINT_SHAPES


def _read_parts(parts: dict[str, bytes], source: str, reading: Reading) -> Stations:
    """`parts` has the bytes of each file by its suffix, the .shp first."""
    _refuse_damage(parts, source)
    if ".dbf" not in parts:
        warn(source, "the .dbf file, which holds the names, is not beside it.")
    encoding = _encoding(parts, source, reading)
    parts.pop(".cpg", None)
    # GDAL takes a .prj that it cannot parse for none, so the text is judged here instead.
    declared = parts.pop(".prj", b"").decode("utf-8-sig", "replace").strip()
    with private_copy(parts, source) as copy, _rebuilding_index(".shx" not in parts):
        layer = read_layer(copy, source, encoding=encoding)
    return georeferenced_stations(layer.features, declared or None, source, reading)


def _refuse_damage(parts: dict[str, bytes], source: str) -> None:
    """GDAL reads what it can of parts that are cut off or do not match, which would lose marks."""
    way_out = "Copy or export the Shapefile again."
    counts = set()
    for suffix, data in parts.items():
        if suffix == ".dbf":
            count, header, record = struct.unpack_from("<IHH", data.ljust(_DBF_HEADER_BYTES), 4)
            size = header + count * record
            counts.add(count)
        elif suffix in (".shp", ".shx"):
            size = max(_HEADER_BYTES, 2 * int.from_bytes(data[24:28], "big"))
        else:
            continue
        if len(data) < size:
            raise error_at(source, f"its {suffix} file is cut off. {way_out}")
        if suffix == ".shx":
            counts.add((size - _HEADER_BYTES) // _INDEX_ENTRY_BYTES)
    if len(counts) > 1:
        raise error_at(source, f"its shapes and names do not match in number. {way_out}")


def _encoding(parts: dict[str, bytes], source: str, reading: Reading) -> str | None:
    """The code page of the attributes, or None where GDAL can take it from the .dbf."""
    dbf = parts.get(".dbf")
    if dbf is None or reading.encoding:
        reading.found.needs_code_page |= dbf is not None
        return reading.encoding
    if declared := _code_page(parts.get(".cpg", b"").decode("ascii", "ignore")):
        return declared
    if dbf[29] not in _VAGUE_LANGUAGES:
        return None
    # The header has the fields' names, among binary numbers. Values are padded with spaces.
    first_record = int.from_bytes(dbf[8:10], "little")
    texts = [dbf[i : i + 11].partition(b"\0")[0] for i in range(32, first_record - 32, 32)]
    texts += dbf[first_record:].replace(b"\0", b" ").split(b"  ")
    return choose_encoding(b",".join(filter(None, texts)), source, reading)


def _code_page(cpg: str) -> str | None:
    """Python's name for what a .cpg file says, such as `UTF-8`, `ANSI 1250` or `88592`."""
    name = re.sub(r"^8859[-_]?", "iso8859-", cpg.strip().upper())
    try:
        return codecs.lookup(re.sub(r"^(ANSI|OEM)? *(?=\d)", "cp", name)).name
    except (LookupError, ValueError):
        return None


@contextmanager
def _rebuilding_index(is_missing: bool) -> Iterator[None]:
    from pyogrio import get_gdal_config_option, set_gdal_config_options

    before = get_gdal_config_option("SHAPE_RESTORE_SHX")
    set_gdal_config_options({"SHAPE_RESTORE_SHX": is_missing})
    try:
        yield
    finally:
        set_gdal_config_options({"SHAPE_RESTORE_SHX": before})
