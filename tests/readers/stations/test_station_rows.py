"""Comments, titles and spaces inside cells do not move a coordinate to another column."""

import pytest

from hybridsched import InputError, InputWarning

MARKS = [("K1", 52.625, 9.75), ("K2", 52.75, 9.875)]


def found(stations):
    return [(s.name, round(s.latitude, 9), round(s.longitude, 9)) for s in stations]


def rows(pattern):
    return "".join(pattern.format(*mark) + "\n" for mark in MARKS)


@pytest.mark.parametrize(
    "text",
    [
        "# id lat lon h\n" + rows("{} {} {} 40.5"),
        "#id lat lon h\n" + rows("{} {} {} 40.5"),
        "// Name Lat Lon Height Note\n" + rows("{} {} {} 40 old bolt"),
        "%\tname\tlat\tlon\th\n" + rows("{}\t{}\t{}\t40"),
        "# name, lat, lon\n" + rows("{}, {}, {}"),
        "# Name Lat Lon\n" + rows("7 {} {} {}"),
        "#,Name,Lat,Lon\n" + rows("7,{},{},{}"),
        "# lat lon name\n" + rows("{1} {2} {0}"),
        "Point ID Lat Lon Height\n" + rows("{} {} {} 40.5"),
        "Point ID Lat Lon Height Note\n" + rows("{} {} {} 40.5 old bolt"),
        "Survey mark Lat Lon Height\n" + rows("{} {} {} 40.5"),
        "Site Name Latitude (deg) Longitude (deg) Ell Height (m)\n" + rows("{} {} {} 40.5"),
        "Mark GPS Lat GPS Lon Height Note\n" + rows("{} {} {} 40.5 bolt"),
        "Mark Lat ETRS89 Lon ETRS89 Height\n" + rows("{} {} {} 40.5"),
        "Mark Latitude North Longitude East Height\n" + rows("{} {} {} 40.5"),
        "Mark Lat SD Lon SD Height\n" + rows("{} {} 0.01 {} 0.01 40.5"),
        "Mark Order Lat Lon Height\n" + rows("{} 2 {} {} 40.5"),
        "Mark Height Lat Lon\n" + rows("{} 40.5 {} {}"),
        "Mark Lat Lon\n------ ----- ----\n" + rows("{} {} {} # checked in May"),
        "Mark Lat Lon Note\nK1 52 37 30.0 N 9 45 00.0 E on a wall\nK2 52 45 0 N 9 52 30 E\n",
        "Mark Lat Lon Height\nK1 52 37 30 9 45 00 40\nK2 52 45.0 9 52.5 41\n",
        "Mark Lat Lon\n" + rows("{} N {} E {}"),
        "Mark Lat D M S Lon D M S\nK1 52 37 30 9 45 0\nK2 52 45 0 9 52 30\n",
        "# latitude and longitude are in degrees\nMark Lat Lon\n" + rows("{} {} {}"),
        "# Lat, Lon: ETRS89\nMark;Lat;Lon\n" + rows("{};{};{}"),
        "# Lat, Lon: ETRS89\n# Mark Lat Lon\n" + rows("{} {} {}"),
        "Mark,Lat,Lon\n# lat, lon in degrees\n" + rows("{},{},{}\n* seen in May, 2027, by two"),
        "Mark Lat Lon\n" + rows('# the "old pillar\n{} {} {}') + "#end of the list\n",
        "# a long preamble\n" * 90 + "Mark,Lat,Lon\n" + rows("{},{},{}"),
        "Mark,Latitude,,,Longitude\n,Deg,Min,Sec,Deg,Min,Sec\nK1,52,37,30,9,45,0\nK2,52,45,,9,52,30",
        "Mark,Latitude,,,Longitude,,\nK1,52,37,30,9,45,0\nK2,52,45,0,9,52,30\n",
        "Mark,Lat,Lon\n,(dms),(dms)\nK1,52.3730,9.45\nK2,52.45,9.5230\n",
    ],
    ids=lambda text: text[:30],
)
def test_layouts(read_list, text):
    assert found(read_list(text)) == MARKS


def test_comments_in_a_headerless_file(read_list):
    text = "; written 12 03 2027\n" + rows("{} {} {} 40.5\n! next 1 2")
    assert found(read_list(text, columns="PNEZ", crs="EPSG:4326")) == MARKS


def test_round_coordinates_are_not_taken_for_part_of_a_name(read_list):
    text = "1 5000 1000.25 100.125 iron pin\n2 0 2000.125 101.375\n"
    stations = read_list(text, columns="PNEZD", crs="local")
    assert [(s.name, s.northing) for s in stations] == [("1", 5000), ("2", 0)]


def test_named_columns_under_a_comment_mark(read_list):
    text = "# Oznaka Širina Dužina Visina\n" + rows("{} {} {} 40.5")
    assert found(read_list(text, columns="Oznaka,Dužina,Širina")) == MARKS


@pytest.mark.parametrize("delimiter", ", ")
def test_a_station_may_be_called_by_a_number_sign(read_list, delimiter):
    text = "Mark,Lat,Lon\n#12,52.625,9.75\n#12b,52.75,9.875\n".replace(",", delimiter)
    assert [station.name for station in read_list(text)] == ["#12", "#12b"]


def test_a_marked_row_with_coordinates_is_never_passed_over_in_silence(read_list):
    text = "Mark,Lat,Lon\n" + rows("{},{},{}")
    with pytest.warns(InputWarning, match='points in comments are skipped: "# K3'):
        assert found(read_list(text + "# K3,52.7,9.8\n")) == MARKS
    with pytest.warns(InputWarning, match='"#K3": read as stations'):
        assert len(read_list(text + "#K3,52.7,9.8\n")) == 3


def test_a_list_that_design_wrote_keeps_every_name(read_list):
    text = "station,latitude,longitude,control\n# 1,52.6,9.7,\n*,52.7,9.8,yes\n//a,52.8,9.9,\n"
    assert [station.name for station in read_list(text)] == ["# 1", "*", "//a"]


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("Mark Lat Lon Note\nBM 12 52.625 9.75\nK2 52.75 9.875 old bolt\n", ["BM 12", "K2"]),
        ("Mark Lat Lon\nBM 12 52.625 9.75\nBM 13 52.75 9.875\n", ["BM 12", "BM 13"]),
        ("Mark Lat Lon H\nLong Hill 52.625 9.75 4\nK2 52.75 9.875 5\n", ["Long Hill", "K2"]),
        ("Lat Lon Mark\n52.625 9.75 Long Hill\n52.75 9.875 K2\n", ["Long Hill", "K2"]),
        ("Point No Lat Lon H\n1 52.625 9.75 40.5\n2 52.75 9.875 41.5\n", ["1", "2"]),
        ("Point Lat Lon H\n1.1 52.625 9.75 40.5\n1.2 52.75 9.875 41.5\n", ["1.1", "1.2"]),
    ],
)
def test_names_with_spaces_or_digits(read_list, text, names):
    assert found(read_list(text)) == [(n, *m[1:]) for n, m in zip(names, MARKS, strict=True)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Mark Order Lat Lon H\nK1 2 52.6 9.7 40.5\nK2 52.7 9.8 41.5\n", "row 3: .* too few cells"),
        ("Mark,Order,Lat,Lon,H\nK1,2,52.6,9.7,40.5\nK2,52.7,9.8,41.5\n", "row 3: .* too few cells"),
        ("Trig pillar Lat Lon H Note\n" + rows("{} {} {} 40.5"), "do not line up"),
        ("Mark Lat Lon Note\nK1 52 37 30.0 9.75 old bolt\n", "row 2|do not line up"),
        ("Mark Lat (deg) north Lon H\n" + rows("{} {} {} 40.5"), "do not line up"),
        ("Mark Lat Lon\nK1 52.6 9.7 40.5\n", 'row 2: "40.5" lies beyond'),
        ("Mark,Lat,Lon\nK1,52.6,9.7\n#12,,\n", 'row 3: the longitude of station "#12" is missing'),
        ("Mark,Lat,Lon\nK1,52.6,9.7\n#N/A,#N/A,#N/A\n", "row 3: .* not an angle"),
    ],
)
def test_cells_that_do_not_fit_the_headings_are_refused(read_list, text, message):
    with pytest.raises(InputError, match=message):
        read_list(text)


def test_a_column_that_seems_to_be_missing_from_every_row_is_warned_of(read_list):
    with pytest.warns(InputWarning, match='Is a column missing before "Lat"'):
        read_list("Mark,Order,Lat,Lon,H\n" + rows("{},{},{},40.5"))
