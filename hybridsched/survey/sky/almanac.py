"""An almanac: the satellites of one file or of several, and where they are at given instants."""

import datetime
import hashlib
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from statistics import median
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from hybridsched.survey.errors import InputError, quoted, quoted_list, suggestion, warn
from hybridsched.survey.sky.orbits import SECONDS_IN_A_WEEK, Orbit
from hybridsched.survey.travel import Floats

# Each constellation, with its letter in RINEX.
LETTERS = {"GPS": "G", "GLONASS": "R", "Galileo": "E", "BeiDou": "C", "QZSS": "J", "NavIC": "I"}
STALE_WEEKS = 4
# Orbits are computed this many seconds apart. A cubic through four of them is right to 100 m.
_STEP = 600


class Satellite(NamedTuple):
    name: str  # Such as G05.
    constellation: str
    orbit: Orbit
    is_healthy: bool = True
    aliases: tuple[str, ...] = ()  # Its other names and numbers in its file.
    source: str = ""
    catalogue_number: str = ""  # NORAD's, in a TLE or OMM file.


class Tracks(NamedTuple):
    """The healthy satellites, constellation by constellation, at some instants."""

    satellites: Sequence[Satellite]
    positions: Floats  # (instants, satellites, 3). An unknown one is the Earth's centre.

    @property
    def constellations(self) -> NDArray[np.int64]:
        """(satellites): the number of each one's constellation."""
        return np.array([[*LETTERS].index(s.constellation) for s in self.satellites], np.int64)


@dataclass(frozen=True, repr=False)
class Almanac:
    """The orbits of satellites, as `read_almanac` gives them. Only the library creates it."""

    _entries: tuple[Satellite, ...]  # A satellite has one for each file that lists it.
    _files: tuple[Path, ...] = ()

    @property
    def satellites(self) -> tuple[str, ...]:
        """The names of the satellites, such as "G05", whether they are healthy or not."""
        return tuple(dict.fromkeys(entry.name for entry in self._in_order))

    @property
    def constellations(self) -> tuple[str, ...]:
        """The constellations that it has, such as "GPS"."""
        return tuple(dict.fromkeys(entry.constellation for entry in self._in_order))

    def __repr__(self) -> str:
        """It has a digest of the orbits, which identifies a run in the journal of `compare`."""
        orbits = ascii([(s.name, tuple(s.orbit), s.is_healthy) for s in self._in_order])
        digest = hashlib.sha256(orbits.encode()).hexdigest()[:16]
        return f"<Almanac of {len(self.satellites)} satellites, {digest}>"

    @cached_property
    def _in_order(self) -> list[Satellite]:
        return sorted(self._entries, key=lambda s: ([*LETTERS].index(s.constellation), s.name))

    def _selected(self, constellations: Sequence[str], excluded: Sequence[str]) -> Self:
        """Only these constellations, if any are given, and none of these satellites."""
        present = {name.casefold(): name for name in self.constellations}
        for given in (name for name in constellations if name.casefold() not in present):
            cause = f"the almanac has no constellation {quoted(given)}"
            raise InputError(f"--constellations: {cause}; it has {', '.join(present.values())}.")
        wanted = {present[name.casefold()] for name in constellations} or {*present.values()}
        unwanted = set(map(self._name_of, excluded))
        kept = [s for s in self._entries if s.constellation in wanted and s.name not in unwanted]
        if not any(entry.is_healthy for entry in kept):
            raise InputError("no healthy satellite of the almanac is left.")
        return replace(self, _entries=tuple(kept))

    def _name_of(self, given: str) -> str:
        """The satellite that is meant by a name such as G05, g5, PRN 5 or GSAT0101."""
        key = _key(given)
        names = [s.name for s in self._in_order if key in map(_key, (s.name, *s.aliases))]
        if len(names := [*dict.fromkeys(names)]) == 1:
            return names[0]
        cause = f"the almanac has no satellite {quoted(given)}.{suggestion(given, self.satellites)}"
        if names:
            cause = f"{quoted(given)} could be any of {quoted_list(names)}."
        raise InputError(f"--exclude-satellite: {cause}")

    def _nearest(self, instant: float) -> list[Satellite]:
        """Each satellite once, from the file whose epoch is nearest to this instant."""
        found: dict[str, Satellite] = {}
        for entry in self._in_order:
            rivals = found.get(entry.name, entry), entry
            found[entry.name] = min(rivals, key=lambda s: abs(_age(s, instant)))
        return [*found.values()]

    def _tracks(self, instants: Floats) -> Tracks:
        """The instants must lie within a few days of each other."""
        satellites = [entry for entry in self._nearest(instants[0]) if entry.is_healthy]
        steps, t = np.divmod(instants / _STEP, 1)
        nodes = np.arange(steps.min() - 1, steps.max() + 3)
        exact = np.zeros((len(nodes), len(satellites), 3))
        for column, satellite in enumerate(satellites):
            exact[:, column] = satellite.orbit.positions(nodes * _STEP)
        exact[:, ~exact.any(axis=2).all(axis=0)] = 0
        # Lagrange's weights for the two nodes before each instant and the two after it.
        a, b, c, d = t + 1, t, t - 1, t - 2
        weights = -b * c * d / 6, a * c * d / 2, -a * b * d / 2, a * b * c / 6
        first = (steps - steps.min()).astype(np.int64)
        terms = [w[:, None, None] * exact[first + n] for n, w in enumerate(weights)]
        return Tracks(satellites, terms[0] + terms[1] + terms[2] + terms[3])

    def _epochs(self, instant: float) -> dict[str, float]:
        """The epoch of each file that is used at this instant."""
        used = self._nearest(instant)
        return {
            source: median(s.orbit.epoch_near(instant) for s in used if s.source == source)
            for source in dict.fromkeys(entry.source for entry in used)
        }

    def _warn_if_stale(self, date: datetime.date) -> None:
        instant = noon_of(date)
        for source, epoch in self._epochs(instant).items():
            if (weeks := abs(instant - epoch) / SECONDS_IN_A_WEEK) > STALE_WEEKS:
                distance = f"{weeks:,.0f} weeks {'before' if epoch < instant else 'after'} {date}"
                cause = f"this almanac is for {date_at(epoch)}, which is {distance}."
                warn(source, f"{cause} Orbits and health change, so use one from near that date.")


def noon_of(date: datetime.date) -> float:
    return datetime.datetime.combine(date, datetime.time(12), datetime.UTC).timestamp()


def date_at(instant: float) -> datetime.date:
    return datetime.date(1970, 1, 1) + datetime.timedelta(seconds=instant)


def _age(satellite: Satellite, instant: float) -> float:
    return instant - satellite.orbit.epoch_near(instant)


def _key(name: str) -> str:
    """A name without its case, spaces, hyphens, "PRN" and leading zeros."""
    return re.sub(r"(?<!\d)0+(?=\d)", "", re.sub(r"[\s_-]|^prn", "", name.strip().casefold()))
