"""The tables that crews take into the field and fill in: one for each receiver and for each day."""

from collections.abc import Iterator

from hybridsched.readers.plans import entries as headings
from hybridsched.readers.plans.entries import RowKey, base_key, step_keys
from hybridsched.survey.days import WorkingDay
from hybridsched.survey.plan import FAILED
from hybridsched.survey.result import Result
from hybridsched.survey.station import LocalStation
from hybridsched.writers.entries import Table
from hybridsched.writers.plan_sky import PlanSky
from hybridsched.writers.routes import Stop, receiver_routes, routes_by_shift
from hybridsched.writers.schedule import day_facts, day_title, permanent_stations
from hybridsched.writers.text import with_unit

_Cells = dict[str, object]  # By heading.
_NO_BREAK = "\N{NO-BREAK SPACE}"  # It keeps a receiver and its station on one line.
# The columns that are left blank, with the room that handwriting needs, in characters.
BLANK_WIDTHS = {
    **dict.fromkeys(("Actual start", "Actual end", "Start time", "End time"), 7.5),
    "Operator": 11,
    "Antenna number": 8.5,
    "Antenna height": 8.5,
    "Slant or vertical": 8,
    "File name": 14,
}


class FieldSheets:
    def __init__(self, result: Result) -> None:
        self._result, self._day = result, result._rules.day
        self._routes, self._keys = receiver_routes(result), step_keys(result.plan.steps)
        self._permanent, self._sky = permanent_stations(result), PlanSky.of(result)
        unused = ("Start time", "End time") if self._day else ("Actual start", "Actual end")
        self._blanks: _Cells = {heading: "" for heading in BLANK_WIDTHS if heading not in unused}
        self._has_waits = any(stop.wait >= 1 for route in self._routes for stop in route.stops)

    def crew_tables(self) -> Iterator[Table]:
        """For each receiver, a row for each of its stops."""
        result, day = self._result, self._day
        stations = {station.name: station for station in result._network.stations}
        is_local = any(isinstance(station, LocalStation) for station in stations.values())
        axes = ["Easting", "Northing"] if is_local else ["Latitude", "Longitude"] * bool(stations)
        has_others = len(self._routes) > 1 or any(self._permanent.values())
        titles = {n: day_title(n, day) for n in {s.day or 0 for s in result.plan.steps} if day}

        def cells(receiver: str, stop: Stop) -> _Cells:
            row: _Cells = {"Day": titles[stop.day]} if day else {}
            row |= self._session_cells(stop) | self._stop_cells(stop)
            if has_others:
                row[headings.OTHERS] = self._others(receiver, stop)
            station = stations.get(stop.station)
            row |= {a: round(getattr(station, a.lower()), 7) if station else "" for a in axes}
            return row | self._blanks

        for route in self._routes:
            name, total = route.receiver, with_unit(route.cost, result.unit)
            title = [[f"{result._network.name}: receiver {name}"], [f"Total driving: {total}"], []]
            rows = [(self._key(name, stop), [*cells(name, stop).values()]) for stop in route.stops]
            yield Table(name, [*cells(name, route.stops[0])], rows, title)

    def day_tables(self) -> Iterator[Table]:
        """For each day and party, a row for each occupation, and then for each drive back."""
        result, day = self._result, self._day
        if day is None or day.opens is None:
            return
        has_permanent = any(self._permanent.values())

        def cells(receiver: str, stop: Stop) -> _Cells:
            row = self._session_cells(stop) | {"Receiver": receiver} | self._stop_cells(stop)
            if has_permanent:
                row[headings.PERMANENT] = ", ".join(self._permanent[stop.session])
            return row | self._blanks

        for (number, party), routes in routes_by_shift(self._routes).items():
            stops = [(route.receiver, stop) for route in routes for stop in route.stops]
            stops = [pair for pair in stops if pair[1].position or pair[1].action == "return"]
            stops.sort(key=lambda pair: (not pair[1].position, pair[1].position))
            rows = [
                (self._key(*pair)._replace(is_on_day_sheet=True), [*cells(*pair).values()])
                for pair in stops
            ]
            driving = with_unit(sum(route.cost for route in routes), result.unit)
            facts = " ".join([*day_facts(number, result._rules, party), f"Driving: {driving}."])
            title = [[f"{result._network.name}: {day_title(number, day, party)}"], [facts], []]
            yield Table(f"Day {number} {party}".strip(), [*cells(*stops[0])], rows, title)

    def _key(self, receiver: str, stop: Stop) -> RowKey:
        if stop.position:
            return self._keys[stop.position - 1]._replace(station=stop.station)
        return base_key(receiver, stop.action, stop.day)

    def _session_cells(self, stop: Stop) -> _Cells:
        label: _Cells = {"Label": stop.label} if self._day and self._day.calendar else {}
        return label | {"#": stop.position or "", "Session": stop.session}

    def _stop_cells(self, stop: Stop) -> _Cells:
        action = f"{stop.action}, {FAILED}" if stop.has_failed else stop.action
        row: _Cells = {"Station": stop.station, "Action": action}
        row[f"Move ({self._result.unit})"] = stop.cost
        if self._has_waits:
            row[headings.WAIT] = int(stop.wait) or ""
        return row | _time_cells(stop, self._day) | self._sky_cells(stop) if self._day else row

    def _sky_cells(self, stop: Stop) -> _Cells:
        if self._sky is None:
            return {}
        titles = headings.LATEST_START, headings.SATELLITES, headings.PDOP
        step = self._result.plan.steps[stop.position - 1]
        if not stop.position or (figures := self._sky.figures(step, stop.station)) is None:
            return dict.fromkeys(titles, "")
        cells = self._sky.latest_start(step), figures.satellites, round(figures.pdop, 1)
        return dict(zip(titles, cells, strict=True))

    def _others(self, receiver: str, stop: Stop) -> str:
        if not stop.position:
            return ""
        at_work = self._result.plan.steps[stop.position - 1].receivers.items()
        others = [
            f"{other}:{_NO_BREAK}{station}" for other, station in at_work if other != receiver
        ]
        if permanent := self._permanent[stop.session]:
            others.append(f"permanent: {', '.join(permanent)}")
        return ", ".join(others)


def _time_cells(stop: Stop, day: WorkingDay) -> _Cells:
    leave, arrive, start, end, packed = map(day.time_text, stop.times)
    if stop.position:
        times = [leave if stop.action == "move" else "", arrive, start, end, packed]
    else:
        times = [leave, arrive, "", "", ""] if stop.action == "return" else [""] * 5
    titles = ["Leave", "Arrive", "Start", "End", *[headings.PACKED] * bool(day.packup)]
    return dict(zip(titles, times, strict=False))
