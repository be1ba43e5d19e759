"""Tells what kind of file this is from its content, and names the kinds that are not read."""

import re
from pathlib import Path
from typing import NamedTuple

from hybridsched.readers.files import open_archive, read_bytes, unicode_encoding
from hybridsched.survey.errors import InputError, error_at


class FileKind(NamedTuple):
    name: str  # As it follows "this is".
    suffixes: str = ""  # Separated by spaces.
    way_out: str = ""  # Only a kind that is not read has one.


TEXT = FileKind("plain text", ".csv .tsv .txt")
XLSX = FileKind("an Excel workbook", ".xlsx .xlsm")
XLS = FileKind("an Excel 97-2003 workbook", ".xls")
ODS = FileKind("an OpenDocument spreadsheet", ".ods")
JSON = FileKind("JSON", ".json .geojson")
KML = FileKind("KML", ".kml")
KMZ = FileKind("KMZ", ".kmz")
GPX = FileKind("GPX", ".gpx")
SHAPEFILE = FileKind("a Shapefile", ".shp")
ZIPPED_SHAPEFILE = FileKind("a zipped Shapefile", ".zip .shz")
GEOPACKAGE = FileKind("a GeoPackage", ".gpkg")
DXF = FileKind("a DXF drawing", ".dxf")
LANDXML = FileKind("LandXML", ".xml .landxml")
DNA = FileKind("a DynAdjust station file", ".stn")
DYNAML = FileKind("DynaML", ".xml")

_FROM_SHEET = "Save it as .xlsx or CSV."
_FROM_GIS = "Export the points as a GeoPackage, a Shapefile or CSV."
_FROM_FIELD = "Export the points as CSV or LandXML from the survey software."
_FROM_PAGE = "Copy its table into a spreadsheet, and save that as .xlsx or CSV."
_FROM_DATA = "Export the table as CSV."
_UNPACK = "Unpack it, and give the file or folder that it holds."
_NUMBERS = FileKind("an Apple Numbers document", ".numbers", "Export it as Excel or CSV.")
_XLSB = FileKind("a binary Excel workbook", ".xlsb", _FROM_SHEET)
_WORD = FileKind("a Word or other text document", ".doc .docx .odt .rtf", _FROM_PAGE)
_SLIDES = FileKind("a presentation", ".ppt .pptx .odp", _FROM_PAGE)
_GDB = FileKind("an Esri file geodatabase", ".gdb .gdbtable", _FROM_GIS)
_ZIP = FileKind("a zip archive without a Shapefile", "", _UNPACK)
_LOCKED = FileKind("a workbook with a password", "", "Save a copy without the password.")
_SIDECAR = FileKind("only a part of a Shapefile", ".dbf .shx .prj .cpg", "Give the .shp file.")
_OTHER_XML = FileKind("XML other than KML, GPX, LandXML or DynaML", "", _FROM_DATA)
_BINARY = FileKind("binary data of an unknown kind", "", _FROM_DATA)

# Patterns for the first bytes of a file.
_SIGNATURES = {
    rb"\0\0\x27\x0a": SHAPEFILE,
    rb"SQLite format 3\0.{52}GP": GEOPACKAGE,
    rb"AutoCAD Binary DXF": DXF,
    rb"SQLite format 3\0": FileKind("an SQLite database", ".sqlite .db", _FROM_GIS),
    rb"AC10\d\d\0": FileKind("a DWG drawing", ".dwg", "Save it as DXF."),
    rb"[\x08\xc8]\x09\xfe\x02": FileKind("a MicroStation drawing", ".dgn", "Save it as DXF."),
    rb"%PDF-": FileKind("a PDF document", ".pdf", _FROM_PAGE),
    rb"\{\\rtf": _WORD,
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*|BM.{4}\0{4}|RIFF.{4}WEBP|\0.{3}ftyphei": (
        FileKind("an image", ".png .jpg .jpeg .gif .tif .tiff .bmp .webp .heic", _FROM_PAGE)
    ),
    rb"\x1f\x8b|7z\xbc\xaf|Rar!\x1a|BZh\d1AY|\xfd7zXZ|.{257}ustar(\0|  \0)": (
        FileKind("a compressed archive", ".gz .7z .rar .bz2 .xz .tar .tgz", _UNPACK)
    ),
    rb"\0\x01\0\0Standard (Jet|ACE)": FileKind("an Access database", ".mdb .accdb", _FROM_DATA),
    rb"PAR1\x15": FileKind("a Parquet file", ".parquet", _FROM_DATA),
    rb"fgb\x03": FileKind("a FlatGeobuf file", ".fgb", _FROM_GIS),
    rb"LASF.*\0": FileKind("a point cloud", ".las .laz", _FROM_FIELD),
    rb"\0.{5}OSMHeader": FileKind("an OpenStreetMap extract", ".pbf", _FROM_GIS),
    rb"\x03.[\x01-\x0c][\x01-\x1f].{8}\0\0": (
        FileKind("a dBASE table", "", f"If it is part of a Shapefile, give the .shp. {_FROM_DATA}")
    ),
}
# Patterns for the start of a text, in which every line ends in \n.
_OPENINGS = {
    r'\s*\{\s*["}]': JSON,
    r"(\s*999 *\n.*\n)*\s*0 *\nSECTION": DXF,
    r"!#=DNA +\S+ +STN": DNA,
    r"!#=DNA +\S+ +MSR": FileKind("a DynAdjust measurement file", ".msr", "Give the .stn file."),
    r".{60}C?RINEX VERS": FileKind(
        "RINEX", ".rnx .crx", "Process the observations, and export the points as CSV."
    ),
    r"%=SNX": FileKind("SINEX", ".snx", _FROM_FIELD),
    r"\*?\d\d[\d.]{4}[+-]\S{8,16} \d\d[\d.]{4}[+-]": FileKind("Leica GSI", ".gsi", _FROM_FIELD),
    r"(--.*\n)*(JB,NM|MO,AD\d)": FileKind("an RW5 raw file", ".rw5", _FROM_FIELD),
    r"\x02?\n?00NMS(DR|C)": FileKind("an SDR or DC raw file", ".sdr .dc", _FROM_FIELD),
    r"\$G[A-Z]{4},": FileKind("an NMEA log", ".nmea", _FROM_FIELD),
    r"(?i)!table\s|version +\d+\s+charset": FileKind("a MapInfo file", ".mif .mid", _FROM_GIS),
}
_XML_ROOTS = {
    "kml": KML,
    "gpx": GPX,
    "landxml": LANDXML,
    "dnaxmlformat": DYNAML,
    "jobfile": FileKind("Trimble JobXML", ".jxl", _FROM_FIELD),
    "workbook": FileKind("an Excel 2003 XML spreadsheet", "", _FROM_SHEET),
    "office:document": FileKind("a flat OpenDocument file", ".fods", _FROM_SHEET),
    "featurecollection": FileKind("GML", ".gml", _FROM_GIS),
    "ogrvrtdatasource": FileKind("a GDAL virtual file", ".vrt", _FROM_GIS),
    "osm": FileKind("OpenStreetMap data", ".osm", _FROM_GIS),
    "qgis": FileKind("a QGIS project", ".qgs .qgz", _FROM_GIS),
    "svg": FileKind("an SVG image", ".svg", _FROM_GIS),
    **dict.fromkeys(
        ("html", "head", "meta", "style", "body", "div", "table"),
        FileKind("a web page (HTML)", ".html .htm", f"Open it in a spreadsheet. {_FROM_SHEET}"),
    ),
}
# Patterns for the name of a member of a zip archive. The first kind that matches is taken.
_MEMBERS = {
    r"xl/workbook\.bin": _XLSB,
    r"xl/.*": XLSX,
    r"word/.*": _WORD,
    r"ppt/.*": _SLIDES,
    r"index/.*\.iwa|index\.zip": _NUMBERS,
    r"doc\.kml": KMZ,
    r".*\.shp": ZIPPED_SHAPEFILE,
    r".*\.kml": KMZ,
    r".*\.gdbtable": _GDB,
}
# The streams that tell apart the formats of Microsoft Office before 2007.
_STREAMS = {
    "EncryptedPackage": _LOCKED,
    "Workbook": XLS,
    "Book": XLS,
    "WordDocument": _WORD,
    "PowerPoint Document": _SLIDES,
}
_UNREAD_BY_SUFFIX = {
    suffix: kind
    for kind in (
        *(
            kind
            for table in (_SIGNATURES, _OPENINGS, _XML_ROOTS, _MEMBERS)
            for kind in table.values()
        ),
        _SIDECAR,
        FileKind(
            "a survey instrument's own file", ".job .t01 .t02 .t04 .m00 .tps .crd", _FROM_FIELD
        ),
    )
    if kind.way_out
    for suffix in kind.suffixes.split()
}
_HEAD_BYTES = 8192


def read_and_identify(path: Path) -> tuple[bytes, FileKind]:
    """A file's bytes and its kind. A kind that is never read is refused by name."""
    for folder in (path, path.parent):  # These two formats can be folders.
        if folder.suffix.lower() in (".gdb", ".numbers") and not path.is_file() and folder.is_dir():
            raise wrong_kind(folder, _UNREAD_BY_SUFFIX[folder.suffix.lower()])
    data = read_bytes(path)
    kind = _kind_of(data, str(path))
    if kind is _OTHER_XML:  # KML may lack its root element, or have it after a long comment.
        kind = {".kml": KML, ".gpx": GPX}.get(path.suffix.lower(), kind)
    is_table = kind is TEXT and re.search(rb"[,;\t |].*[\r\n]", data[:_HEAD_BYTES])
    if kind in (TEXT, _BINARY, _OTHER_XML, _ZIP) and not is_table:
        kind = _UNREAD_BY_SUFFIX.get(path.suffix.lower(), kind)
    if kind.way_out:
        raise wrong_kind(path, kind)
    return data, kind


def wrong_kind(path: Path, kind: FileKind) -> InputError:
    """The error for a file that the reader to which it was given cannot take."""
    suffixes = kind.suffixes.split()
    if kind.way_out:
        cause = f"this is {kind.name}, which is not read. {kind.way_out}"
    elif path.suffix.lower() not in suffixes:
        cause = f"this is {kind.name}, despite its name. Rename it to end in {suffixes[0]}."
    else:
        cause = f"this is {kind.name}, from which only stations are read. Give it as --stations."
    return error_at(str(path), cause)


def _kind_of(data: bytes, source: str) -> FileKind:
    head = data[:_HEAD_BYTES]
    if head.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return _kind_of_archive(data, source)
    if head.startswith(b"\xd0\xcf\x11\xe0"):
        streams = (
            kind for name, kind in _STREAMS.items() if f"{name}\0".encode("utf-16-le") in data
        )
        return next(streams, _BINARY)
    for signature, kind in _SIGNATURES.items():
        if re.match(signature, head, re.DOTALL):
            return kind
    text = head.decode(unicode_encoding(head) or "latin-1", "ignore").lstrip("\ufeff")
    if "\0" in text or 20 * len(re.findall(r"[\x01-\x08\x0e-\x19]", text)) > max(len(text), 100):
        return _BINARY
    return _kind_of_text(re.sub(r"\r\n?", "\n", text))


def _kind_of_text(text: str) -> FileKind:
    for opening, kind in _OPENINGS.items():
        if re.match(opening, text):
            return kind
    if not text.lstrip().startswith("<"):
        return TEXT
    root = re.search(r"<([A-Za-z][\w:.-]*)", re.sub(r"(?s)<!--.*?(-->|$)", "", text))
    name = root[1].lower() if root else ""
    other = _OTHER_XML if text.lstrip().startswith("<?xml") else TEXT
    return _XML_ROOTS.get(name) or _XML_ROOTS.get(name.rpartition(":")[2], other)


def _kind_of_archive(data: bytes, source: str) -> FileKind:
    with open_archive(data, source, "a whole zip archive") as archive:
        names = archive.namelist()
        media_type = archive.read("mimetype") if "mimetype" in names else b""
    for word, kind in {b".spreadsheet": ODS, b".text": _WORD, b".presentation": _SLIDES}.items():
        if word in media_type:
            return kind
    for member, kind in _MEMBERS.items():
        if any(re.fullmatch(member, name.lower()) for name in names):
            return kind
    return _ZIP
