"""Mean elements for SGP4: two-line element sets (TLE), and orbit mean-elements messages (OMM)."""

import datetime
import re
from collections.abc import Iterable, Iterator, Mapping
from itertools import islice
from pathlib import Path

from hybridsched.readers.almanacs.fields import CUT_OFF, Field, lines_of
from hybridsched.readers.almanacs.identity import identify
from hybridsched.readers.document import parse_json
from hybridsched.readers.options import Reading
from hybridsched.readers.tables.headings import words
from hybridsched.readers.tables.rows import delimited_sources
from hybridsched.readers.tables.table import find_table
from hybridsched.readers.xml_tree import parse_xml
from hybridsched.survey.errors import collecting_errors, error_at, quoted, quoted_list, warn
from hybridsched.survey.sky.almanac import Satellite
from hybridsched.survey.sky.orbits import MeanElements

_Record = tuple[str, Mapping[str, Field]]  # A satellite's place, and its fields by OMM keyword.
# The keywords that are needed, in the order of MeanElements, with the range of each.
_RANGES = {
    "MEAN_MOTION": (0.01, 20),
    "ECCENTRICITY": (0, 1),
    "INCLINATION": (0, 180),
    "RA_OF_ASC_NODE": (-360, 360),
    "ARG_OF_PERICENTER": (-360, 360),
    "MEAN_ANOMALY": (-360, 360),
}
_REQUIRED_VALUES = {"REF_FRAME": "TEME", "TIME_SYSTEM": "UTC", "MEAN_ELEMENT_THEORY": "SGP4"}
# A TLE has fixed columns. These patterns also read one whose spaces an editor has changed.
_LINE_1 = re.compile(
    r"1\s+(\w{1,5})[UCS]\s+(?:\S+\s+)?(\d\d)\s*(\d{1,3}\.\d{8})\s+\S+\s+\S+\s+"
    r"([-+]?)(\d{5})([-+ ]\d)\s+(?:\d\s+)?\d{1,5}"
)
_LINE_2 = re.compile(
    r"2\s+(?P<NORAD_CAT_ID>\w{1,5})\s+(?P<INCLINATION>\S+)\s+(?P<RA_OF_ASC_NODE>\S+)\s+"
    r"(?P<ECCENTRICITY>\d{7})\s+(?P<ARG_OF_PERICENTER>\S+)\s+(?P<MEAN_ANOMALY>\S+)\s+"
    r"(?P<MEAN_MOTION>\d+\.\d{8})\s*\d{1,6}"
)


def read_tle(text: str, source: str) -> list[Satellite]:
    return _satellites(tle_records(text, source), source)


def tle_records(text: str, source: str) -> Iterator[_Record]:
    lines = (line for line in lines_of(text, source) if not line.text.startswith("#"))
    for line in lines:
        name = Field("", line.place)
        if not re.match(r"[12]\s", line.text):
            name, line = line._replace(text=re.sub(r"^0\s+", "", line.text)), _next(lines, line)
        first, other = _parse_line(line, _LINE_1, 1), _next(lines, line)
        second = _parse_line(other, _LINE_2, 2).groupdict()
        number, year, day, sign, drag, exponent = first.groups()
        if number.lstrip("0") != second["NORAD_CAT_ID"].lstrip("0"):
            cause = f"this line is for satellite {second['NORAD_CAT_ID']}"
            raise error_at(other.place, f"{cause}, but the one before it is for {number}.")
        new_year = datetime.datetime(1957 + (int(year) - 57) % 100, 1, 1)
        epoch = new_year + datetime.timedelta(float(day) - 1)
        second["ECCENTRICITY"] = f".{second['ECCENTRICITY']}"
        yield (
            name.place,
            {key: Field(value, other.place) for key, value in second.items()}
            | {
                "OBJECT_NAME": name,
                "EPOCH": Field(epoch.isoformat(), line.place),
                "BSTAR": Field(f"{sign}.{drag}e{exponent.strip()}", line.place),
            },
        )


def _next(lines: Iterator[Field], last: Field) -> Field:
    if (line := next(lines, None)) is None:
        raise error_at(last.place, f"a line of elements must follow this one. {CUT_OFF}")
    return line


def _parse_line(line: Field, pattern: re.Pattern[str], number: int) -> re.Match[str]:
    if (found := pattern.fullmatch(line.text)) is None:
        cause = f"{quoted(line.text)} is not a whole line {number} of a TLE."
        raise error_at(line.place, f"{cause} {CUT_OFF}")
    *digits, given = (1 if c == "-" else int(c) for c in line.text if c in "-0123456789")
    if (total := sum(digits) % 10) != given:
        cause = f"the checksum is {given}, but the line's digits give {total}."
        raise error_at(line.place, f"{cause} The line is damaged or cut off.")
    return found


def read_omm_json(text: str, source: str) -> list[Satellite]:
    document = parse_json(text.encode(), Path(source), Reading())
    records = []
    for node in document.items() if isinstance(document.data, list) else [document]:
        values = {key: value for key, value in node.as_dict().items() if value is not None}
        texts = {key: str(value).removesuffix(".0") for key, value in values.items()}
        records.append((node.place, {key: Field(own, node.place) for key, own in texts.items()}))
    return _satellites(records, source)


def read_omm_xml(text: str, source: str) -> list[Satellite]:
    records = []
    for number, segment in enumerate(
        parse_xml(text.encode(), source, Reading()).iter("segment"), 1
    ):
        place = f"{source}, segment {number}"
        records.append(
            (place, {e.tag: Field((e.text or "").strip(), place) for e in segment.iter()})
        )
    return _satellites(records, source)


def read_omm_text(text: str, source: str) -> list[Satellite]:
    """Keyword-value notation (KVN). A keyword that comes again begins the next satellite."""
    records: list[tuple[str, dict[str, Field]]] = []
    for line, place in lines_of(text, source):
        key, equals, value = (part.strip() for part in line.partition("="))
        if line.startswith("COMMENT"):
            continue
        if not equals:
            raise error_at(place, f"{quoted(line)} is not KEYWORD = VALUE. {CUT_OFF}")
        if not records or key in records[-1][1]:
            records.append((place, {}))
        records[-1][1][key] = Field(re.sub(r"\s*\[.*\]$", "", value), place)
    (_, first), (place, last) = records[0], records[-1]
    if missing := [key for key in first if key not in last and key in (*_RANGES, "BSTAR")]:
        raise error_at(place, f"the last satellite has no {missing[0]}. {CUT_OFF}")
    return _satellites(records, source)


def read_omm_table(text: str, source: str) -> list[Satellite]:
    def keyword(heading: str) -> str:
        return "_".join(words(heading)).upper()

    sources, hint = delimited_sources(text, source), "It needs the keywords of an OMM."
    table = find_table(
        sources, Reading(), lambda top: "MEAN_MOTION" in map(keyword, top[0].cells), hint
    )
    header = [*map(keyword, table.header.cells)]
    rows = [*islice(table.source.rows(), table.first_row, None)]
    for place, cells in rows:
        if len(cells) != len(header):
            cause = f"this row has {len(cells)} cells, and the header has {len(header)}."
            raise error_at(place, f"{cause} {CUT_OFF}")
    records = (
        (place, {key: Field(cell, place) for key, cell in zip(header, cells, strict=True)})
        for place, cells in rows
    )
    return _satellites(records, source)


def mean_elements(place: str, fields: Mapping[str, Field]) -> MeanElements:
    if missing := [key for key in ("EPOCH", *_RANGES) if key not in fields]:
        raise error_at(place, f"this satellite has no {missing[0]}. {CUT_OFF}")
    for key, wanted in _REQUIRED_VALUES.items():
        if key in fields and fields[key].text.upper().removeprefix("SGP/") not in (wanted, ""):
            raise error_at(fields[key].place, f"{key} is {quoted(fields[key].text)}, not {wanted}.")
    numbers = [fields[key].number(key, *limits) for key, limits in _RANGES.items()]
    drag = fields["BSTAR"].number("BSTAR") if "BSTAR" in fields else 0.0
    return MeanElements._make([_epoch(fields["EPOCH"]), *numbers, drag])


def _epoch(field: Field) -> float:
    """The date may have the day of the year in place of the month and the day."""
    try:
        text = field.text
        if ordinal := re.match(r"\d{4}-\d{3}(?=T)", text):
            text = f"{datetime.datetime.strptime(ordinal[0], '%Y-%j'):%Y-%m-%d}{text[8:]}"
        time = datetime.datetime.fromisoformat(text)
    except ValueError:
        cause = f"EPOCH is {quoted(field.text)}, which is not a time such as 2027-03-01T12:00:00."
        raise error_at(field.place, cause) from None
    return time.replace(tzinfo=time.tzinfo or datetime.UTC).timestamp()


def _satellites(records: Iterable[_Record], source: str) -> list[Satellite]:
    satellites, others = [], []
    with collecting_errors() as errors:
        for place, fields in records:
            with errors:
                name, number = (
                    fields.get(key, ("",))[0] for key in ("OBJECT_NAME", "NORAD_CAT_ID")
                )
                if satellite := identify(name, number, mean_elements(place, fields), place):
                    satellites.append(satellite)
                else:
                    others.append(name or number)
    if not satellites:
        listed = f"; it has {quoted_list(others)}" if others else ""
        raise error_at(source, f"it has no navigation satellite{listed}.")
    if others:
        cause = f"{quoted_list(others)}: not known as GPS, GLONASS, Galileo, BeiDou, QZSS or NavIC"
        warn(source, f"{cause}, and so not used.")
    return satellites
