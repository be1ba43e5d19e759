"""A network that straddles the 180th meridian, with names that each format has to escape."""

from hybridsched import Network, Session, Station

NAMES = ["=1+1", "</script>", "[red]Příbram", "$x^$ & <b>", "007"]
STATIONS = [
    Station(name, -17 + i % 2 / 10, (179.8 + i / 10 + 180) % 360 - 180)
    for i, name in enumerate(NAMES)
]
SESSIONS = [Session(name, NAMES[i : i + 2]) for i, name in enumerate(NAMES)]
NETWORK = Network(SESSIONS, stations=STATIONS, name=NAMES[1])
