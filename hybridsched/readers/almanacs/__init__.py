"""Reads almanacs: YUMA and SEM for GPS and QZSS, and TLE and OMM for any constellation."""

import re
from pathlib import Path

from hybridsched.readers.almanacs import elements, gps
from hybridsched.readers.almanacs.identity import with_distinct_names
from hybridsched.readers.files import read_text
from hybridsched.readers.options import Reading
from hybridsched.readers.parts import AnyPath
from hybridsched.survey.errors import InputError, collecting_errors, error_at, quoted, warn
from hybridsched.survey.sky.almanac import Almanac, Satellite
from hybridsched.survey.sky.orbits import KeplerOrbit

# Each format's reader, by a pattern that its text has. The first that matches is taken.
_FORMATS = {
    r"\A\s*[\[{]\s*[{\"]": elements.read_omm_json,
    r"\A\s*<[\s\S]*MEAN_MOTION": elements.read_omm_xml,
    r"(?m)^\s*(CCSDS_OMM_VERS|MEAN_MOTION)\s*=": elements.read_omm_text,
    r"(?i)MEAN.MOTION.*[,;\t]": elements.read_omm_table,
    r"(?im)almanac\s+for\s+(PRN|SV)|^\s*ID\s*:": gps.read_yuma,
    r"(?m)^\s*1\s+[\dA-Z]\d{0,4}[UCS]\s": elements.read_tle,
    r"\A\s*\d{1,3}(\s.*)?\n\s*\d{1,4}\s+\d{1,6}(\.0*)?\s*\n": gps.read_sem,
}


def read_almanac(*paths: AnyPath) -> Almanac:
    """Read the orbits of satellites from one file, or combine those of several.

    Where several files list a satellite, each day uses the one nearest to it in time.

    Args:
        *paths: YUMA, SEM, TLE or OMM files, which are told apart by their contents.

    Raises:
        InputError: A file is cut off, damaged, or not an almanac.
    """
    if not paths:
        raise InputError("give at least one almanac.")
    satellites: list[Satellite] = []
    with collecting_errors() as errors:
        for path in map(Path, dict.fromkeys(paths)):
            with errors:
                satellites += _read_file(path)
    return Almanac(
        tuple(with_distinct_names(_with_known_health(satellites))), tuple(map(Path, paths))
    )


def holds_almanac(path: Path) -> bool:
    """Whether a file begins like an almanac, even if it is damaged."""
    try:
        with path.open("rb") as file:
            head = file.read(4096).replace(b"\0", b"").decode("ascii", "ignore")
    except OSError:
        return False
    is_json_of_others = head.lstrip().startswith(("{", "[")) and "MEAN_MOTION" not in head
    return not is_json_of_others and any(re.search(own, _unix(head)) for own in _FORMATS)


def _unix(text: str) -> str:
    return re.sub(r"\r+\n?", "\n", text).replace("\N{NO-BREAK SPACE}", " ")


def _read_file(path: Path) -> list[Satellite]:
    text = _unix(read_text(path, Reading(encoding="latin-1")))
    for pattern, reader in _FORMATS.items():
        if re.search(pattern, text[:20_000]):
            return [satellite._replace(source=str(path)) for satellite in reader(text, str(path))]
    begins = (
        f"It begins {quoted(text.strip().splitlines()[0])}." if text.strip() else "It is empty."
    )
    raise error_at(str(path), f"this is not a YUMA, SEM, TLE or OMM almanac. {begins}")


def _with_known_health(satellites: list[Satellite]) -> list[Satellite]:
    """YUMA and SEM know a satellite's health, so they replace other files for its constellation."""
    known = {s.constellation: s.source for s in satellites if isinstance(s.orbit, KeplerOrbit)}
    kept, replaced = [], {}
    for satellite in satellites:
        if isinstance(satellite.orbit, KeplerOrbit) or satellite.constellation not in known:
            kept.append(satellite)
        else:
            replaced[satellite.source, satellite.constellation] = known[satellite.constellation]
    for (source, constellation), other in replaced.items():
        warn(
            source, f"its {constellation} satellites are not used, since {other} has their health."
        )
    return kept
