"""Coordinate reference systems (CRS): their conversion to WGS84, and how far to trust it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import compress
from typing import Any

import numpy as np

from hybridsched.readers.stations.extent import KM_PER_DEGREE, describe_km, describe_place
from hybridsched.survey.errors import InputError, quoted, quoted_list, warn
from hybridsched.survey.travel import Floats

CRS_HINT = "Name their grid, as in --crs EPSG:28355, or give --crs local for plain metres."
GEOCENTRIC = "EPSG:4978"
AREA_MARGIN_KM = 50  # A grid is often used a little way into the next zone.
_MAX_HEIGHT = 10_000  # Metres from the ellipsoid.
_MERIDIAN_MARGIN = 15  # Degrees. No national transverse Mercator grid reaches further.
_WGS84_RADIUS = 6_378_137


def is_local(crs: str | None) -> bool:
    return crs is not None and crs.lower() == "local"


def is_geocentric(crs: str | None) -> bool:
    return crs is not None and not is_local(crs) and reference_system(crs).crs.is_geocentric


@lru_cache(maxsize=256)
def reference_system(text: str) -> "ReferenceSystem":
    """The system with this EPSG code, name, PROJ string or WKT."""
    from pyproj import CRS
    from pyproj.exceptions import CRSError

    try:
        crs = CRS(text).to_2d()
    except (CRSError, ValueError):
        raise InputError(f"the CRS {quoted(text)} is not known. {CRS_HINT}") from None
    if not (crs.is_geographic or crs.is_projected or crs.is_geocentric):
        raise InputError(f"the CRS {quoted(text)} is neither degrees nor a map grid. {CRS_HINT}")
    return ReferenceSystem(text, crs)


def letters_and_digits(name: str) -> str:
    return re.sub(r"[\W_]", "", name.casefold())


@dataclass(frozen=True)
class ReferenceSystem:
    text: str  # As it was given.
    crs: Any  # A pyproj.CRS.

    @property
    def name(self) -> str:
        return quoted(self.text) if self._unbound.name == "unknown" else str(self._unbound.name)

    @property
    def _unbound(self) -> Any:
        """The CRS without a datum shift that came with it, as in +towgs84."""
        return self.crs.source_crs if self.crs.is_bound else self.crs

    @property
    def method(self) -> str:
        """The name of the map projection, if there is one."""
        return str(self._unbound.coordinate_operation.method_name) if self.crs.is_projected else ""

    @cached_property
    def parameters(self) -> dict[str, float]:
        """Those of the map projection, by their EPSG names."""
        listed = self._unbound.coordinate_operation.params if self.crs.is_projected else []
        return {parameter.name: parameter.value for parameter in listed}

    @property
    def has_modern_datum(self) -> bool:
        """Whether it has the ellipsoid of satellite datums, which agree to a few metres."""
        return bool(abs(self.crs.ellipsoid.semi_major_metre - _WGS84_RADIUS) < 1.5)

    @cached_property
    def _transformer(self) -> Any:
        from pyproj import Transformer
        from pyproj.exceptions import ProjError

        target = "EPSG:4979" if self.crs.is_geocentric else "EPSG:4326"
        try:
            return Transformer.from_crs(self.crs, target, always_xy=True)
        except ProjError:
            cause = f"the CRS {quoted(self.text)} ({self.name}) cannot be converted to WGS84."
            if "Zoned" in self.method:
                raise InputError(f"{cause} Name one of its zones, as in EPSG:32633.") from None
            raise InputError(f"{cause} {CRS_HINT}") from None

    def to_wgs84(self, coordinates: Floats) -> Floats:
        """(n, 2) longitudes and latitudes from (n, 3) x, y and z. NaN is for no position."""
        axes = coordinates.T if self.crs.is_geocentric else coordinates.T[:2]
        found = np.column_stack(self._transformer.transform(*axes.tolist()))
        is_valid = np.isfinite(found).all(axis=1) & (np.abs(found[:, 1]) <= 90)
        if self.crs.is_geocentric:
            is_valid &= np.abs(found[:, 2]) < _MAX_HEIGHT
        return np.where(is_valid[:, None], found[:, :2], np.nan)

    @cached_property
    def _areas(self) -> list[tuple[float, float, float, float]]:
        """The west, south, east and north of each area of use."""
        described = self._unbound.to_json_dict()
        boxes = [use["bbox"] for use in described.get("usages", [described]) if "bbox" in use]
        if boxes:
            sides = "west_longitude", "south_latitude", "east_longitude", "north_latitude"
            return [tuple(box[side] for side in sides) for box in boxes]
        if self.method.startswith("Transverse Mercator") and not self.crs.prime_meridian.longitude:
            meridian = self.parameters.get("Longitude of natural origin", 0)
            return [(meridian - _MERIDIAN_MARGIN, -90, meridian + _MERIDIAN_MARGIN, 90)]
        code = self._unbound.to_epsg() if self.crs.is_projected else None
        area = code and reference_system(f"EPSG:{code}").crs.area_of_use
        return [area.bounds if area else (-180, -90, 180, 90)]

    def km_outside(self, degrees: Floats) -> Floats:
        """About how far each place is from the area of use. No position is infinitely far."""
        longitudes, latitudes = degrees.T
        km = np.full(len(degrees), np.inf)
        for west, south, east, north in self._areas:
            width = (east - west) % 360 or 360
            across = np.abs((longitudes - west - width / 2 + 180) % 360 - 180) - width / 2
            across = across.clip(0) * np.cos(np.radians(latitudes))
            along = latitudes - latitudes.clip(south, north)
            km = np.fmin(km, KM_PER_DEGREE * np.hypot(across, along))
        return km

    def warn_of_doubts(self, degrees: Floats, names: Sequence[str], source: str) -> None:
        """Warn of a guessed CRS, of stations outside its area, and of a missing datum shift."""
        is_name = re.fullmatch(r"[A-Za-z][\w /()-]*", self.text)
        if is_name and letters_and_digits(self.text) != letters_and_digits(self.name):
            cause = f"the CRS {quoted(self.text)} is taken to be {self.name}."
            warn(source, f"{cause} An EPSG code leaves no doubt.")
        km = np.nan_to_num(self.km_outside(degrees), posinf=0)
        if outside := list(compress(names, km > AREA_MARGIN_KM)):
            who = "the stations lie" if len(outside) == len(names) else f"{quoted_list(outside)}:"
            where = f"by up to {describe_km(km.max())}, at {describe_place(*degrees[km.argmax()])}"
            way_out = "Check --crs, its unit, and which column is east."
            warn(source, f"{who} outside the area of {self.name}, {where}. {way_out}")
        if not self.has_modern_datum and self._is_ballpark(degrees):
            cause = f"no datum shift from {self.name} to WGS84 is known here"
            way_out = "Give --crs as a PROJ string with +towgs84, or convert the list first."
            warn(source, f"{cause}, so the stations may be hundreds of metres off. {way_out}")

    def _is_ballpark(self, degrees: Floats) -> bool:
        """Whether PROJ leaves out the datum shift at any of the outermost places."""
        from pyproj.exceptions import ProjError

        degrees = degrees[np.isfinite(degrees[:, 0])]
        if not len(degrees):
            return False
        for place in degrees[[*degrees.argmin(axis=0), *degrees.argmax(axis=0)]].tolist():
            self._transformer.transform(*place, direction="INVERSE")
            try:
                operation = self._transformer.get_last_used_operation()
            except ProjError:  # There was only one to choose from.
                operation = self._transformer
            if "ballpark" in operation.description.lower():
                return True
        return False
