"""The two formats of the broadcast almanac, YUMA and SEM, as ICD-GPS-240 defines them."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence

from hybridsched.readers.almanacs.fields import CUT_OFF, Field, lines_of
from hybridsched.survey.errors import collecting_errors, error_at, quoted, warn
from hybridsched.survey.sky.almanac import Satellite
from hybridsched.survey.sky.orbits import SECONDS_IN_A_WEEK, WEEK_ROLLOVER, KeplerOrbit

# The lines of a YUMA record. Each is known by its label's first letters, without spaces or case.
_LABELS = {
    "ID": "id$",
    "Health": "health",
    "Eccentricity": "eccentricity",
    "Time of Applicability": "timeofapplicability",
    "Orbital Inclination": "orbitalinclination",
    "Rate of Right Ascen": "rateofrightascen",
    "SQRT(A)": "sqrta",
    "Right Ascen at Week": "rightascen",
    "Argument of Perigee": "argumentofperigee",
    "Mean Anom": "meananom",
    "Af0": "af0",
    "Af1": "af1",
    "week": "week$",
}
# The numbers of a SEM record, line by line, under YUMA's labels where it has them.
_SEM_LINES = (
    ("ID",),
    ("SVN",),
    ("URA",),
    ("Eccentricity", "Orbital Inclination", "Rate of Right Ascen"),
    ("SQRT(A)", "Right Ascen at Week", "Argument of Perigee"),
    ("Mean Anom", "Af0", "Af1"),
    ("Health",),
    ("Configuration",),
)
_SEM_INCLINATION = 0.3  # SEM gives the offset from this, and all its angles in semicircles.
_TITLE = re.compile(r"(?i)week\s*(\d+)\s*almanac\s+for\s+(?:PRN|SV)\W*(\d+)")
_QZSS_PRNS, _MAX_GPS_PRN = range(193, 203), 63
# The range of SQRT(A), and the greatest inclination in degrees, of each constellation's orbits.
_ORBITS = {"GPS": (5050, 5300, 65), "QZSS": (6450, 6540, 48)}
_FULL_GPS = 24


def read_yuma(text: str, source: str) -> list[Satellite]:
    satellites = []
    with collecting_errors() as errors:
        for title, fields in _yuma_records(lines_of(text, source)):
            with errors:
                satellites.append(_yuma_satellite(title, fields))
    _require_distinct(satellites, source)
    if 0 < (count := sum(s.constellation == "GPS" for s in satellites)) < _FULL_GPS:
        warn(source, f"it has only {count} of GPS's {_FULL_GPS} or more satellites. {CUT_OFF}")
    return satellites


def _yuma_records(lines: Sequence[Field]) -> Iterator[tuple[Field, dict[str, Field]]]:
    """Each record's first line, and its values by label."""
    first, fields = None, dict[str, Field]()
    for line in lines:
        label, colon, value = line.text.partition(":")
        key = re.sub(r"[^a-z0-9]", "", label.casefold())
        name = next((n for n, own in _LABELS.items() if colon and re.match(own, key)), None)
        is_title = line.text.startswith("*") or _TITLE.search(line.text)
        if first is None and not (is_title or name):
            continue  # Some sources put a heading above the first record.
        if is_title or first is None or (name == "ID" and fields):
            if first is not None:
                yield first, fields
            first, fields = line, {}
        if is_title:
            continue
        if name is None:
            hint = f" {CUT_OFF}" * (line is lines[-1])
            raise error_at(line.place, f"{quoted(label)} is not a label of a YUMA almanac.{hint}")
        if name in fields:
            raise error_at(line.place, f"this record has {quoted(name)} twice.")
        fields[name] = Field(value.strip(), line.place)
    if first is not None:
        yield first, fields


def _yuma_satellite(first: Field, fields: Mapping[str, Field]) -> Satellite:
    if missing := [label for label in _LABELS if label not in fields or not fields[label].text]:
        cause = f"the record that begins here has no {quoted(missing[0])}."
        raise error_at(first.place, f"{cause} {CUT_OFF}")
    satellite = _satellite(fields, 1.0, 0.0)
    if title := _TITLE.search(first.text):
        week, prn = int(title[1]), int(title[2])
        if prn != fields["ID"].number("ID"):
            cause = f"the ID is {fields['ID'].text}, but the record's title says {prn}."
            raise error_at(fields["ID"].place, cause)
        if (week - fields["week"].number("week")) % WEEK_ROLLOVER:
            cause = f"the week is {fields['week'].text}, but the record's title says {week}."
            raise error_at(fields["week"].place, f"{cause} {CUT_OFF}")
    return satellite


def read_sem(text: str, source: str) -> list[Satellite]:
    title, epoch, *lines = lines_of(text, source)
    count = Field(title.text.split()[0], title.place).whole("the number of records", 1, 255)
    week, time = (Field(word, epoch.place) for word in epoch.text.split())
    satellites, size = [], len(_SEM_LINES)
    for first in range(0, len(lines), size):
        fields = {"week": week, "Time of Applicability": time}
        for labels, (line, place) in zip(_SEM_LINES, lines[first : first + size], strict=False):
            # A minus sign may take the place of the space before a number.
            if len(words := re.sub(r"(?<=\d)-", " -", line).split()) != len(labels):
                cause = f"a SEM almanac has {', '.join(labels)} here, and not {quoted(line)}."
                raise error_at(place, f"{cause} {CUT_OFF}")
            fields |= {label: Field(word, place) for label, word in zip(labels, words, strict=True)}
        if "Configuration" in fields:
            satellites.append(_satellite(fields, math.pi, _SEM_INCLINATION))
    if len(satellites) != count or len(lines) % size:
        cause = f"the first line announces {count} records, and the file has {len(satellites)}."
        raise error_at((lines or [epoch])[-1].place, f"{cause} {CUT_OFF}")
    _require_distinct(satellites, source)
    return satellites


def _satellite(fields: Mapping[str, Field], unit: float, inclination: float) -> Satellite:
    """`unit` is that of the angles in radians, and `inclination` is added to the one given."""
    prn = fields["ID"].whole("the ID", 1, 255)
    if prn > _MAX_GPS_PRN and prn not in _QZSS_PRNS:
        cause = f"PRN {prn} is neither GPS (1 to {_MAX_GPS_PRN}) nor QZSS (193 to 202)."
        raise error_at(fields["ID"].place, f"{cause} Give other satellites as TLE or OMM.")
    constellation, name = ("QZSS", f"J{prn - 192:02}") if prn > 192 else ("GPS", f"G{prn:02}")
    is_healthy = fields["Health"].number("the health", 0) == 0
    smallest, largest, steepest = _ORBITS[constellation]

    def number(label: str, least: float = -math.inf, most: float = math.inf) -> float:
        """A satellite that is out of service may have any numbers for its orbit."""
        limits = (least, most) if is_healthy else ()
        return fields[label].number(f"{label} of {constellation} PRN {prn}", *limits)

    def angle(label: str) -> float:
        return unit * number(label, -7 / unit, 7 / unit)

    for clock in ("Af0", "Af1"):
        number(clock)
    most = round(math.radians(steepest) / unit - inclination, 3)
    orbit = KeplerOrbit(
        week=fields["week"].whole("the week", 0, 9999),
        time_of_week=number("Time of Applicability", 0, SECONDS_IN_A_WEEK),
        semi_major_axis=number("SQRT(A)", smallest, largest) ** 2,
        eccentricity=number("Eccentricity", 0, 0.12),
        inclination=unit * (inclination + number("Orbital Inclination", -inclination - 0.1, most)),
        node=angle("Right Ascen at Week"),
        node_rate=unit * number("Rate of Right Ascen", -1e-6, 1e-6),
        perigee=angle("Argument of Perigee"),
        mean_anomaly=angle("Mean Anom"),
    )
    return Satellite(name, constellation, orbit, is_healthy, (str(prn),))


def _require_distinct(satellites: Sequence[Satellite], source: str) -> None:
    """Almanacs of several days may be joined in one file, but each has a satellite only once."""
    seen: dict[tuple[str, float], Satellite] = {}
    for satellite in satellites:
        if seen.setdefault((satellite.name, satellite.orbit.epoch_near(0)), satellite) != satellite:
            raise error_at(source, f"it has two different records of {satellite.name}.")
