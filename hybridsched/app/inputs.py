"""A job's marks, sessions and settings, read as the command line reads them."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, cast

import hybridsched
from hybridsched.app import form
from hybridsched.app.folder import SETTINGS_FILE, Files, JobFolder, is_part
from hybridsched.app.history import Manifest, digest_of
from hybridsched.readers.networks import read_parties_part
from hybridsched.readers.options import Reading
from hybridsched.readers.parts import PARTS, STANDARD_FILE, find_parts
from hybridsched.readers.settings import read_toml
from hybridsched.readers.station_lists import StationList, load_station_list
from hybridsched.survey.day_options import DayOptions
from hybridsched.survey.errors import InputError, InputWarning, collecting_errors, error_at, warn
from hybridsched.survey.network import Network
from hybridsched.survey.party import Party
from hybridsched.survey.standard import Standard
from hybridsched.survey.station import Stations
from hybridsched.writers.toml import toml_text

READING_KEYS = (*(own.key for own in form.READING), "permanent")
RULE_KEYS = ("receivers", "objective", "base", *DayOptions.__annotations__)
SEARCH_KEYS = "method", "solver", "time_limit", "iterations", "gap", "seed", "threads"


@contextmanager
def noting(said: list[str], errors: list[str] | None = None) -> Iterator[None]:
    """Collect the warnings of a block and, if `errors` is given, the error that ends it."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", InputWarning)
        try:
            yield
        except InputError as error:
            if errors is None:
                raise
            errors += [line for line in error._lines() if line not in errors]
        finally:
            found = (str(own.message) for own in caught if own.category is InputWarning)
            said += [text for text in dict.fromkeys(found) if text not in said]


class Inputs:
    """Whatever cannot be read is left empty, with the cause in `problems`."""

    def __init__(self, folder: JobFolder, files: Manifest) -> None:
        self.folder, self.files = folder, files
        self.problems, self.warnings = list[str](), list[str]()
        self.stored: dict[str, Any] = {}  # The settings, as their file has them.
        self.are_settings_readable, self.standard = False, Standard(name="double")
        self.network: Network | None = None
        self.marks = StationList((), {}, {}, {}, (), {})
        self.parties: Sequence[Party] = ()
        self.almanac: hybridsched.Almanac | None = None
        for read in (self._read_settings, self._read_standard, self._read_tables, self._read_sky):
            with noting(self.warnings, self.problems):
                folder.require_no_links_out()
                read()

    def _read_settings(self) -> None:
        path, stored = self.folder.path(SETTINGS_FILE), {}
        with collecting_errors() as errors:
            for key, value in read_toml(path).items() if SETTINGS_FILE in self.files else ():
                try:
                    stored[key] = form.parse_setting(key, value)
                except InputError as error:
                    errors.add(error_at(str(path), str(error)))
        self.stored = {key: value for key, value in stored.items() if value is not None}
        self.are_settings_readable = True
        for key in (key for key in ("cluster", "out") if key in stored):
            warn(str(path), f"the app does not use {key}, which stays there for the command line.")

    def _read_standard(self) -> None:
        has_file = STANDARD_FILE in self.files
        self.standard = hybridsched.read_standard(
            self.folder.path(STANDARD_FILE) if has_file else "double"
        )

    def _read_tables(self) -> None:
        root, named = self.folder.root, (key for key in PARTS if key in self.stored)
        paths: dict[str, Any] = {key: self.folder.path(self.stored[key]) for key in named}
        reading: dict[str, Any] = {
            key: self.stored[key] for key in READING_KEYS if key in self.stored
        }
        if self.has("sessions"):
            with noting(self.warnings, self.problems):
                switches = {key: self.stored.get(key, False) for key in ("fill_gaps", "unrounded")}
                own = self.network = hybridsched.read(root, **paths, **reading, **switches)
                rules = own.setup_minutes, own.walk_minutes, own.availability, own.calendar
                self.marks = StationList(cast(Stations, own.stations), *rules, own.horizons)
                self.parties = own.parties
        if self.network is None and self.has("stations"):
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", ".*a design neither uses nor copies its parties")
                source, reader = paths.get("stations", root), Reading(**reading)
                self.marks = load_station_list(source, reader, paths.get("horizon"))
            names = {station.name for station in self.marks.stations}
            self.parties = read_parties_part(find_parts(root), reader, names)
            if errors := [*reader.found.deferred_errors, *reader.found.sky_errors]:
                raise InputError(*errors)
        elif self.network is not None and self.network._sky_errors:
            raise InputError(*self.network._sky_errors)

    def _read_sky(self) -> None:
        if names := self.stored.get("almanac"):
            self.almanac = hybridsched.read_almanac(*map(self.folder.path, names))

    def has(self, part: str) -> bool:
        return part in self.stored or any(is_part(name, part) for name in self.files)

    @property
    def settings(self) -> dict[str, Any]:
        """The stored settings and, until they have a working day, the defaults that apply."""
        if "day" in self.stored:
            return self.stored
        network, defaults = self.network, dict(form.DEFAULTS)
        if network is None:
            defaults["receivers"] = form.DEFAULT_RECEIVERS
        if network is not None and network.unit not in ("km", "m", "miles"):
            del defaults["speed"]
        if network is not None and all(s.minutes is not None for s in network.sessions):
            del defaults["session_minutes"]
        return defaults | {"time_limit": form.DEFAULT_SECONDS} | self.stored

    @property
    def rule_options(self) -> dict[str, Any]:
        """The keywords of `solve` and `check` for the rules."""
        settings = self.settings | {"almanac": self.almanac}
        if settings.get("objective") != "money":  # The rates then serve only to compare runs.
            settings |= {"day_rate": None, "travel_rate": None}
        return {key: settings[key] for key in RULE_KEYS if settings.get(key) is not None}

    @property
    def search_options(self) -> dict[str, Any]:
        pairs = (text.partition("=") for text in self.stored.get("set", ()))
        parameters = {name.strip().replace("-", "_"): value.strip() for name, _, value in pairs}
        given = {key: value for key, value in self.settings.items() if key in SEARCH_KEYS}
        return given | ({"parameters": parameters} if parameters else {})

    @property
    def digest(self) -> str:
        """It changes with anything that a bound depends on."""
        tables = {name: own for name, own in self.files.items() if name != SETTINGS_FILE}
        ignored = (*SEARCH_KEYS, "set", "out", "cluster")
        return digest_of(tables, {k: v for k, v in self.settings.items() if k not in ignored})

    @property
    def session_size(self) -> int | None:
        """The receivers to design for: those of the settings, unless no party has so many."""
        usual: int | None = self.settings.get("receivers")
        sizes = [size for party in self.parties if (size := party.receivers or usual)]
        return min(max(sizes), usual or max(sizes)) if sizes else usual

    @property
    def design_digest(self) -> str:
        """It changes with anything that makes other sessions necessary."""
        marks = [(repr(own), own.permanent) for own in self.marks.stations]
        repeats = {key: value for key, value in self.settings.items() if key.startswith("repeat_")}
        standard = replace(self.standard, name="", source="")
        return digest_of(marks, self.session_size, standard, repeats)

    def with_settings(self, **values: Any) -> Files:
        """The settings file with these values. None removes one."""
        if not self.are_settings_readable:
            raise InputError(f"{SETTINGS_FILE} cannot be read. Correct it first, or undo.")
        merged = self.settings | values
        return {
            SETTINGS_FILE: toml_text({k: v for k, v in merged.items() if v is not None}).encode()
        }

    def replacing(self, part: str, data: bytes | None, suffix: str = ".csv") -> Files:
        """This table in place of any other file that holds it. See also `without_paths`."""
        files: Files = {name: None for name in self.files if is_part(name, part)}
        return files | ({} if data is None else {f"{part}{suffix}": data})

    def without_paths(self, *parts: str) -> dict[str, None]:
        """The settings to remove, so that these tables are read from the folder's own files."""
        keys = [*parts, *(own.key for own in form.READING if "stations" in parts)]
        kept = ("encoding", "decimal")  # Other tables may need these.
        return {key: None for key in keys if key in self.stored and key not in kept}
