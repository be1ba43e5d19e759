"""The options for the sky, which `sky` and the planner share."""

import re
import zoneinfo
from collections.abc import Sequence
from numbers import Integral, Real
from typing import TypedDict

from hybridsched.survey.errors import InputError, quoted, suggestion
from hybridsched.survey.sky.almanac import Almanac
from hybridsched.survey.sky.view import Limits

_MAX_SATELLITES, _MAX_PDOP = 100, 1000


class SkyOptions(TypedDict, total=False):
    """docs/sky.md has them all."""

    almanac: Almanac | None
    timezone: str | None
    mask: float | None
    min_satellites: int | None
    max_pdop: float | None
    constellations: Sequence[str] | None
    exclude_satellite: Sequence[str] | None


def almanac_of(options: SkyOptions) -> Almanac:
    """The almanac, with only the satellites that the options choose. Raises InputError."""
    if not isinstance(almanac := options.get("almanac"), Almanac):
        raise InputError(f"the almanac must be what `read_almanac` gives, not {quoted(almanac)}.")
    chosen = _names(options.get("constellations"), r"[,;+\s]+")
    return almanac._selected(chosen, _names(options.get("exclude_satellite"), ","))


def _names(given: Sequence[str] | None, separator: str) -> list[str]:
    texts = [given] if isinstance(given, str) else given or ()
    return [name.strip() for text in texts for name in re.split(separator, text) if name.strip()]


def limits_of(options: SkyOptions) -> Limits:
    """The limits that the options give, or else the usual ones. Raises InputError."""
    values = {}
    for name, kind, least, most in (
        ("mask", Real, 0, 89),
        ("min_satellites", Integral, 1, _MAX_SATELLITES),
        ("max_pdop", Real, 0.1, _MAX_PDOP),
    ):
        if (value := dict(options).get(name)) is not None:
            if not (isinstance(value, kind) and least <= float(value) <= most):
                number = "a whole number" if kind is Integral else "a number"
                flag = f"--{name.replace('_', '-')}"
                raise InputError(f"{flag} must be {number} from {least} to {most}, not {value!r}.")
            values[name] = int(value) if isinstance(value, Integral) else float(value)
    return Limits()._replace(**values)  # type: ignore[arg-type]


def zone_of(name: str) -> zoneinfo.ZoneInfo:
    """The IANA time zone of this name, in any case. Raises InputError."""
    try:
        return zoneinfo.ZoneInfo(name)
    except (zoneinfo.ZoneInfoNotFoundError, ValueError, OSError, TypeError):
        known = {zone.casefold(): zone for zone in sorted(zoneinfo.available_timezones())}
    typed = str(name).strip().replace(" ", "_").casefold()
    if typed in known:
        return zoneinfo.ZoneInfo(known[typed])
    cities = [zone for key, zone in known.items() if key.endswith(f"/{typed}")]
    hint = f" Did you mean {quoted(cities[0])}?" if cities else suggestion(typed, known.values())
    hint = hint or " Give a name such as Europe/Paris or UTC."
    raise InputError(f"--timezone: {quoted(name)} is not a time zone.{hint}")
