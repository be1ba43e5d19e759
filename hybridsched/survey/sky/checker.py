"""Checks a session against the sky, and names the station, the time and the figure that fails."""

import math
from collections.abc import Callable, Iterator, Sequence

from hybridsched.survey.errors import quoted
from hybridsched.survey.sky.campaign import CampaignSky


def sky_violations(
    sky: CampaignSky,
    stations: Sequence[str],
    day: int,
    start: float,
    end: float,
    time_text: Callable[[float], str],
) -> Iterator[str]:
    """The first failure of each station, as the rest of a sentence about the session."""
    limits, date = sky.limits, sky.calendar.date(day)
    for station in stations:
        found = sky.during(station, day, start, end)
        if (is_clear := limits.are_met(found.satellites, found.pdop)).all():
            continue
        time, satellites, pdop = (own[is_clear.argmin()].item() for own in found)
        when = f"at {time_text(time)} on {date}"
        where, hours = f"at station {quoted(station)} {when}", sky.on(day)
        minute = sky.opens + time - hours.first_minute
        if not hours.is_unambiguous[max(0, math.floor(minute)) : math.ceil(minute) + 1].all():
            yield f"is under way {when}, when the clocks change"
            return
        if satellites < limits.min_satellites:
            count = f"{satellites} satellite{'s' * (satellites != 1)}"
            yield f"has {count} in view {where}, but needs {limits.min_satellites}"
        elif math.isinf(pdop):
            yield f"has no PDOP {where}, since its {satellites} satellites do not fix a position"
        else:
            figure = math.ceil(100 * pdop) / 100  # It must not round down to the limit.
            yield f"has a PDOP of {figure:.2f} {where}, but the limit is {limits.max_pdop:g}"
