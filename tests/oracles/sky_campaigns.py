"""A FieldCampaign under the synthetic GPS sky, and its optimum by trying every whole minute."""

import datetime
import random
from functools import cache
from zoneinfo import ZoneInfo

from hybridsched import Horizon, Station
from tests.oracles import sky
from tests.oracles.field_campaigns import FieldCampaign
from tests.oracles.timetables import Timetables

ZONE, DAYS = "Europe/Paris", 4


class SkyCampaign(FieldCampaign):
    def __init__(self, seed, almanac, rules=(), sessions=(3, 4)):
        super().__init__(seed, rules, sessions)
        rng = random.Random(f"sky {seed}")
        self.places = {n: Station(n, 45 + rng.random(), 6 + rng.random()) for n in self.names}
        self.horizons = {
            n: sky.random_horizon(rng, 12, 36) for n in self.names if rng.random() < 0.7
        }
        self.network.stations = tuple(self.places.values())
        self.network.horizons = {name: Horizon(own) for name, own in self.horizons.items()}
        self.options |= {"almanac": almanac, "start": sky.START, "timezone": ZONE, "sky_days": DAYS}
        self.is_clear = cache(self._is_clear)

    def _is_clear(self, station, day, minutes):
        date = sky.START + datetime.timedelta(day - 1)
        opens = datetime.datetime.combine(date, datetime.time(8), ZoneInfo(ZONE))
        time = (opens + datetime.timedelta(minutes=minutes)).astimezone(datetime.UTC)
        satellites, pdop = sky.gps_sky(self.places[station], self.horizons.get(station), time)
        return satellites >= 5 and pdop <= 6

    def sky_allows(self, session, day, start):
        end = start + self.minutes[session]
        times = [start, end, *(time for time in range(start, end) if time % 5 == 0)]
        return all(self.is_clear(name, day, t) for name in self.listed[session] for t in times)


class SkyTimetables(Timetables):
    grid = 1

    def __init__(self, campaign):
        super().__init__(campaign)
        self._last_named_day = DAYS

    def _successors(self, state, first_day):
        is_complete = len(state.visits) == len(self.campaign.listed)
        return super()._successors(state, first_day) if state.day <= DAYS or is_complete else ()

    def _may_gain_by_waiting(self, session):
        return any(session in group for group in self.campaign.groups)

    def _is_allowed(self, visit, day, end):
        is_allowed = visit.day <= DAYS and super()._is_allowed(visit, day, end)
        return is_allowed and self.campaign.sky_allows(visit.session, visit.day, visit.start)
