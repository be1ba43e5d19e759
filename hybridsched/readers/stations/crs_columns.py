"""Columns that say what the coordinates refer to: an EPSG code, a datum or a unit."""

import re
from collections.abc import Sequence
from contextlib import suppress

from hybridsched.readers.stations.reference_systems import (
    is_local,
    letters_and_digits,
    reference_system,
)
from hybridsched.readers.tables.headings import LATITUDE, coordinate_columns, word_set, words
from hybridsched.readers.tables.rows import BLANK_CELLS, Row
from hybridsched.readers.tables.table import Table
from hybridsched.survey.errors import InputError, quoted, quoted_list, warn

_FILLERS = word_set("code id no nr num number name horizontal horiz hz geodetic map of")
_SYSTEM = r"epsg|srid|wkid|crs|srs|cs|grid|proj(ection)?|(coord(inate)?|ref(erence)?)sys(tem)?"
_HEADINGS = {
    "zone": re.compile(r"(utm|mga|amg|grid|gk)?\d*(zone|zona|huso|fuso|fuseau|zn)(utm)?|gzd"),
    "system": re.compile(_SYSTEM),
    "datum": re.compile(r"(coord(inate)?)?datum|(ref(erence)?)?frame"),
    "hemisphere": re.compile(r"(utm)?(hem|hemi|hemisphere|hemisferio|ns|band|latband|zoneletter)"),
    "unit": re.compile(r"(coord(inate)?|linear)?units?"),
}
_CODE = re.compile(r"(?:epsg\W*)?(\d{4,5})(?:\.0)?", re.IGNORECASE)
_MAX_SYSTEMS = 120
_MAX_NAMES = 3  # Looking up a name is slow.
# Datums that are within a few metres of WGS84, and values that are no horizontal datum at all.
_MODERN = re.compile(
    r"wgs(19)?84|itrf|ig[sb]|etr[sf]|euref|gda|mga|nad(19)?83|sirgas|sweref|rgf|grs80|hart"
    r"|posgar|magna|[a-z]20\d\d|^4326$"
)
_NOT_HORIZONTAL = re.compile(r"ahd|[a-z]{2}vd|msl|odn|egm|nap$|na$|\d{3}|\d+[a-z]{3,9}\d+$")
_DATUM_IN_HEADING = re.compile(r"(?<![A-Za-z])[A-Z]{2,4} ?(?:19)?\d\d(?!\d)")  # NAD27, ED 1950


def find_column(table: Table, kind: str) -> int | None:
    """The first column that gives a zone, a system, a datum, a hemisphere or a unit."""
    for column, heading in enumerate(table.header.cells):
        if _HEADINGS[kind].fullmatch("".join(w for w in words(heading) if w not in _FILLERS)):
            return column
    return None


def column_values(rows: Sequence[Row], column: int | None) -> list[str]:
    """The different values in a column."""
    cells = () if column is None else dict.fromkeys(row.cells[column] for row in rows)
    return [cell for cell in cells if cell not in BLANK_CELLS]


def listed_systems(table: Table, rows: Sequence[Row]) -> dict[str, str]:
    """By each row's place, the CRS in its column of EPSG codes. --crs overrides a single code."""
    column, given = find_column(table, "system"), table.reading.crs
    codes = {cell: _CODE.fullmatch(cell) for cell in column_values(rows, column)}
    if column is None or not codes or not all(codes.values()) or len(codes) > _MAX_SYSTEMS:
        return {}
    heading = table.header.cells[column]
    systems = {cell: f"EPSG:{code[1]}" for cell, code in codes.items() if code}
    try:
        found = [reference_system(crs).crs for crs in dict.fromkeys(systems.values())]
    except InputError:
        cause = f"column {quoted(heading)} is not used, since {quoted_list(list(codes))}"
        warn(table.place, f"{cause} are not all EPSG codes of a CRS.")
        return {}
    if given and (is_local(given) or len(found) == 1):
        if is_local(given) or found[0] != reference_system(given).crs:
            cause = f"column {quoted(heading)} has {quoted_list(list(codes))}"
            warn(table.place, f"{cause}, but --crs {given} is used.")
        return {}
    if given and reference_system(given).crs not in found:
        warn(table.place, f"column {quoted(heading)} gives each row's CRS, and overrides --crs.")
    blank = [row.place for row in rows if row.cells[column] not in systems]
    if blank and not given:
        cause = f"{quoted(heading)} is empty. Fill it in, or give --crs for such rows."
        raise InputError(*(f"{place}: {cause}" for place in blank))
    return {row.place: systems.get(row.cells[column], given or "") for row in rows}


def warn_of_datums(table: Table, rows: Sequence[Row], crs: str | None) -> None:
    """Warn of a column or heading that names another datum than the one that is used."""
    system = reference_system(crs) if crs else None
    name = system.name if system else "WGS84"
    own = letters_and_digits(system.crs.geodetic_crs.name if system else name)

    def agrees(datum: str) -> bool:
        if _MODERN.search(datum) and (system is None or system.has_modern_datum):
            return True
        # In German, Datum is the date.
        return datum in own or own in datum or bool(_NOT_HORIZONTAL.match(datum))

    datums = column_values(rows, find_column(table, "datum"))
    if system is None or system.crs.is_geographic:
        latitudes = coordinate_columns(table.header.cells, LATITUDE)[:1]
        datums += [d for c in latitudes for d in _DATUM_IN_HEADING.findall(table.header.cells[c])]
    if others := [datum for datum in datums if not agrees(letters_and_digits(datum))]:
        cause = f"the datum is given as {quoted_list(others)}, but the stations are read in {name}"
        warn(table.place, f"{cause}, so they may be hundreds of metres off. --crs names the datum.")


def warn_of_named_systems(table: Table, rows: Sequence[Row], crs: str | None) -> None:
    """Warn of a column that has the exact name of a CRS whose coordinates would differ."""
    for cell in column_values(rows, find_column(table, "system"))[:_MAX_NAMES]:
        with suppress(InputError):
            named, used = reference_system(cell), reference_system(crs or "EPSG:4326")
            is_exact = letters_and_digits(cell) == letters_and_digits(named.name)
            is_old = not (named.has_modern_datum and used.has_modern_datum)
            is_other_datum = is_old and named.crs.ellipsoid != used.crs.ellipsoid
            are_grids = named.crs.is_projected and used.crs.is_projected
            if is_exact and (is_other_datum or (are_grids and named.parameters != used.parameters)):
                cause = f"the file names {named.name}, but the stations are read in {used.name}."
                warn(table.place, f"{cause} Check --crs.")


def warn_of_unused_hemisphere(table: Table, rows: Sequence[Row], used: Sequence[int]) -> None:
    """Warn of a column of hemispheres that the angles could not use, unless it is a zone's."""
    column = find_column(table, "hemisphere")
    if column is None or column in used or find_column(table, "zone") is not None:
        return
    if values := column_values(rows, column):
        cause = f"column {quoted(table.header.cells[column])} is not used"
        warn(table.place, f"{cause}: it has {quoted_list(values)}. Write N, S, E or W.")


def warn_of_other_grids(table: Table, rows: Sequence[Row], axes: Sequence[int], crs: str) -> None:
    """Warn where the headings or the other columns do not fit the one grid that is used."""
    grid = None if is_local(crs) else reference_system(crs)
    name = grid.name if grid else "a local grid"
    titles = " ".join(word for column in axes for word in words(table.header.cells[column]))
    units = words(" ".join([titles, *column_values(rows, find_column(table, "unit"))]))
    in_feet = grid is not None and "foot" in grid.crs.axis_info[0].unit_name.lower()
    others = "m metre metres meter meters" if in_feet else "ft feet foot usft sft ift ftus"
    if wrong := sorted(word_set(f"{others} km") & set(units)):
        cause = f"the coordinates are said to be in {quoted(wrong[0])}, but {name}"
        way_out = "Convert them, or give a --crs in that unit."
        warn(table.place, f"{cause} is in {'feet' if in_feet else 'metres'}. {way_out}")
    if len(systems := column_values(rows, find_column(table, "system"))) > 1:
        cause = f"the rows name several grids, {quoted_list(systems)}, but all are read in {name}."
        warn(table.place, f"{cause} Give each row's code in a column called EPSG.")
