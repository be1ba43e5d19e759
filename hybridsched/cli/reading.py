"""The options for reading users' files, which several commands share."""

import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, Literal

from typer import Option

# What a command passes on to `read` or `read_stations`.
Options = dict[str, Any]


def _text(metavar: str, meaning: str) -> Any:
    return Annotated[str | None, Option(metavar=metavar, help=meaning)]


def _file(meaning: str) -> Any:
    return Annotated[Path | None, Option(metavar="FILE", help=meaning)]


_STATIONS = {
    "crs": _text("CRS", "The stations' grid, such as EPSG:28355; or local, for plain metres."),
    "name_column": _text("NAME", "The column or property that names the stations."),
    "columns": _text(
        "ORDER", "PNEZD, PENZ, ... for a headerless file; or NAME,EAST,NORTH headings."
    ),
    "encoding": _text("NAME", "The code page of text that is not Unicode, such as cp1250."),
    "decimal": Annotated[Literal["point", "comma"] | None, Option(help="Settles 1,234 and 1.234.")],
}
_NETWORK = {
    "sessions": _file("The sessions, if NETWORK does not hold them."),
    "stations": _file("The stations: a table, GeoJSON, KML, KMZ or GPX."),
    "travel": _file("The travel costs."),
    **_STATIONS,
    "fill_gaps": Annotated[
        bool, Option("--fill-gaps", help="Fill missing costs by shortest paths.")
    ],
}


def _with_options(shared: dict[str, Any], command: Callable[..., None]) -> Callable[..., None]:
    """Offer these options on a command, which receives them together as `reading`."""

    @functools.wraps(command)
    def collecting(**given: Any) -> None:
        reading = {name: given.pop(name) for name in shared}
        command(**given, reading=reading)

    own = [p for p in inspect.signature(command).parameters.values() if p.name != "reading"]
    keyword = inspect.Parameter.KEYWORD_ONLY
    own += [
        inspect.Parameter(
            name, keyword, default=False if name == "fill_gaps" else None, annotation=kind
        )
        for name, kind in shared.items()
    ]
    vars(collecting)["__signature__"] = inspect.Signature(own)
    collecting.__annotations__ = {parameter.name: parameter.annotation for parameter in own}
    return collecting


def reads_network(command: Callable[..., None]) -> Callable[..., None]:
    return _with_options(_NETWORK, command)


def reads_stations(command: Callable[..., None]) -> Callable[..., None]:
    return _with_options(_STATIONS, command)
