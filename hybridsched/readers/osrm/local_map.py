"""Routes on an OpenStreetMap file, with OSRM running in this process."""

import platform
import sys
from collections.abc import Sequence
from pathlib import Path
from types import ModuleType

from hybridsched.readers.osrm.preparation import Report, prepared_map
from hybridsched.readers.osrm.router import PROFILE_ALIASES, NoSegmentError, Routes, parse_table
from hybridsched.survey.errors import InputError, error_at, require_choice
from hybridsched.survey.station import Station

PROFILES = ("car", "tracks", "bicycle", "foot")
_OLDEST_PYTHON = (3, 12)
_INSTALL = 'install the extra "roads": in the checkout of hybridsched, run pip install ".[roads]"'


class LocalMap:
    def __init__(self, path: Path, profile: str, annotation: str, report: Report) -> None:
        profile = PROFILE_ALIASES.get(profile.lower(), profile.lower())
        require_choice("profile", profile, PROFILES)
        self.place, self._annotation = str(path), annotation
        self._osrm = _import_engine()
        dataset = prepared_map(path, profile, Path(self._osrm.__path__[0]), report)
        try:
            self._engine = self._osrm.OSRM(
                storage_config=str(dataset), algorithm="MLD", use_shared_memory=False
            )
        except (RuntimeError, MemoryError) as error:
            cause = f"OSRM cannot load it ({error}). Delete this folder, or use a smaller map."
            raise error_at(str(dataset.parent), cause) from None

    def table(self, sources: Sequence[Station], targets: Sequence[Station]) -> Routes:
        points = [(station.longitude, station.latitude) for station in (*sources, *targets)]
        request = self._osrm.TableParameters(
            coordinates=points,
            sources=list(range(len(sources))),
            destinations=list(range(len(sources), len(points))),
            annotations=[self._annotation],
            generate_hints=False,
        )
        try:
            reply = self._engine.Table(request)
        except RuntimeError as error:
            if str(error).startswith("NoSegment"):
                raise NoSegmentError from None
            raise error_at(self.place, f"OSRM finds no routes on it ({error}).") from None
        return parse_table(reply, self._annotation, sources, len(targets))


def _import_engine() -> ModuleType:
    try:
        import osrm
        from osrm import OSRM  # noqa: F401  # An unrelated package is also named osrm.
    except ImportError as error:
        if sys.version_info < _OLDEST_PYTHON:
            cause = f"--map needs Python 3.12 or later, and this is {platform.python_version()}."
            raise InputError(f"{cause} With a newer one, {_INSTALL}. Or use --server.") from None
        cause = f"--map needs osrm-bindings ({error})."
        raise InputError(f"{cause} To get it, {_INSTALL}. Or use --server.") from None
    engine: ModuleType = osrm
    return engine
