"""Tells which navigation satellite a set of mean elements is for, from its name and its orbit."""

import re
from collections.abc import Iterator, Sequence

from hybridsched.survey.errors import error_at, quoted
from hybridsched.survey.sky.almanac import LETTERS, Satellite
from hybridsched.survey.sky.orbits import MeanElements

_AUGMENTATION = re.compile(r"WAAS|EGN|GAGAN|SDCM|MSAS|SBAS|KASS|SOUTHPAN")
_NAMES = {
    "GPS": r"GPS|NAVSTAR",
    "GLONASS": r"GLONASS|[CK]OSMOS",
    "Galileo": r"GALILEO|GSAT0\d{3}",
    "BeiDou": r"BEIDOU|\bBDS",
    "QZSS": r"QZS|MICHIBIKI",
    "NavIC": r"IRNSS|NAVIC|NVS-",
}
# The revolutions a day of each constellation's medium orbit, and its inclination in degrees.
_MEDIUM_ORBITS = {
    "GPS": (2.0056, 55),
    "GLONASS": (2.1310, 65),
    "Galileo": (1.7047, 56),
    "BeiDou": (1.8623, 55),
}
_GEOSYNCHRONOUS = ("BeiDou", "QZSS", "NavIC")
# Where a name holds the satellite's PRN or, failing that, its space vehicle number.
_NUMBERS = {
    "GPS": r"PRN\W*G?(\d+)",
    "GLONASS": r"\((?:GLONASS )?(\d{3})K?\)",
    "Galileo": r"PRN\W*E(\d+)",
    "BeiDou": r"\(C(\d+)\)",
    "QZSS": r"PRN\W*(19[3-9]|20[0-2])",
}


def identify(name: str, number: str, orbit: MeanElements, place: str) -> Satellite | None:
    """None for a satellite that no receiver positions by. `number` is its catalogue number."""
    text, motion = name.upper(), orbit.revolutions_per_day
    if _AUGMENTATION.search(text):
        return None
    by_orbit = (
        constellation
        for constellation, (usual, inclination) in _MEDIUM_ORBITS.items()
        if abs(motion - usual) < 0.004 and abs(orbit.inclination - inclination) < 6
    )
    found = next(by_orbit, None) if orbit.eccentricity < 0.05 else None
    named = next((own for own, pattern in _NAMES.items() if re.search(pattern, text)), None)
    if named and found and named != found:
        raise error_at(place, f"{quoted(name)} has the orbit of {found}, and not that of {named}.")
    # Two Galileo satellites were launched into eccentric orbits.
    is_eccentric = named == "Galileo" and abs(motion - 1.855) < 0.004
    if is_eccentric or (named in _GEOSYNCHRONOUS and abs(motion - 1.0027) < 0.004):
        found = named
    if found is None or orbit.eccentricity > 0.2:
        return None
    aliases = tuple(filter(None, (name, re.sub(r"\s*\(.*", "", name), number)))
    short = _short_name(found, text) or (aliases[1] if name else f"{found} {number or place}")
    prn = [str(192 + int(short[1:]))] if re.fullmatch(r"J\d\d", short) else []
    return Satellite(
        short, found, orbit, aliases=(*aliases, *prn), catalogue_number=number.lstrip("0")
    )


def with_distinct_names(satellites: Sequence[Satellite]) -> Iterator[Satellite]:
    """One name for each catalogue number, so that no satellite is counted twice or lost."""
    names: dict[str, str] = {}
    for satellite in satellites:
        number, name = satellite.catalogue_number, satellite.name
        if number and number not in names:
            names[number] = f"{name} ({number})" if name in names.values() else name
        yield satellite._replace(name=names.get(number, name))


def _short_name(constellation: str, name: str) -> str:
    """The constellation's letter with a number, as in G05, if the name has one."""
    if re.fullmatch(rf"{LETTERS[constellation]}\d\d", name):
        return name
    found = re.search(_NUMBERS[constellation], name) if constellation in _NUMBERS else None
    if (found := found or re.search(r"GSAT0(\d{3})", name)) is None:
        return ""
    return f"{LETTERS[constellation]}{int(found[1]) - 192 * (constellation == 'QZSS'):02}"
