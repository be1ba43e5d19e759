"""Almanacs as people save them, and those that are cut off or are something else."""

import json
import re
import warnings

import pytest

import hybridsched
from hybridsched import InputError, InputWarning
from tests.oracles import sky

RECORDS = dict([*sky.GALILEO.items()][:2] + [*sky.GLONASS.items()][:2] + [*sky.BEIDOU.items()][:2])
OMM = sky.omm_records(RECORDS)
SEGMENTS = ("".join(f"<{k}>{v}</{k}>" for k, v in own.items()) for own in OMM)
TEXTS = {
    "yuma": sky.yuma_text(),
    "sem": sky.sem_text(),
    "tle": sky.tle_text(RECORDS),
    "json": json.dumps(OMM, indent=1),
    "xml": "<ndm>{}</ndm>".format(
        "".join(f"<omm><segment>{own}</segment></omm>\n" for own in SEGMENTS)
    ),
    "kvn": "".join(f"{key} = {value}\n" for own in OMM for key, value in own.items()),
    "csv": "".join(
        ",".join(map(str, row)) + "\n" for row in [OMM[0], *(own.values() for own in OMM)]
    ),
}
SAVED = {
    "Windows": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "old Mac": lambda text: text.replace("\n", "\r").encode(),
    "UTF-16": lambda text: text.encode("utf-16"),
    "single spaces": lambda text: re.sub(" +", " ", text).encode(),
    "tabs": lambda text: re.sub("  +", "\t", text).encode(),
    "padded": lambda text: ("\n" + text.replace("\n", "  \n\n")).encode(),
    "dense": lambda text: text.replace("\n\n", "\n").rstrip().encode(),
}


@pytest.fixture
def read(tmp_path):
    def read_data(*contents):
        paths = [tmp_path / f"file{n}.txt" for n in range(len(contents))]
        for path, data in zip(paths, contents, strict=True):
            path.write_bytes(data if isinstance(data, bytes) else data.encode())
        return hybridsched.read_almanac(*paths)

    return read_data


@pytest.mark.parametrize("kind", TEXTS)
@pytest.mark.parametrize("saved", SAVED)
def test_any_way_of_saving_gives_the_same_orbits(read, kind, saved):
    assert repr(read(SAVED[saved](TEXTS[kind]))) == repr(read(TEXTS[kind]))


@pytest.mark.parametrize("kind", ["json", "xml", "kvn", "csv"])
def test_omm_gives_the_elements_of_the_tle(read, kind):
    found, expected = read(TEXTS[kind]), read(TEXTS["tle"])
    assert found.satellites == expected.satellites == ("R701", "R702", "E201", "E202", "C01", "C02")
    for own, other in zip(found._entries, expected._entries, strict=True):
        assert own.orbit == pytest.approx(other.orbit, abs=1e-4, rel=0)


@pytest.mark.parametrize("kind", ["yuma", "sem", "tle", "json", "xml"])
def test_a_file_cut_inside_a_record_is_refused_with_its_place(read, kind):
    text, whole = TEXTS[kind], read(TEXTS[kind])._entries
    for size in range(len(text) - 700, len(text.rstrip()) - 1, 3):
        try:
            with warnings.catch_warnings(action="ignore"):
                entries = read(text[:size])._entries
        except InputError as error:
            entries = str(error)
        # A cut between two records leaves a shorter almanac, but never a wrong orbit.
        if isinstance(entries, str):
            assert "file0.txt" in entries
        else:
            assert kind in ("yuma", "tle")
            assert entries == whole[: len(entries)]


@pytest.mark.parametrize(
    ("kind", "old", "new", "message"),
    [
        ("yuma", "Eccentricity", "Excentric", 'line 4: "Excentric" is not a label'),
        ("yuma", "PRN-01", "PRN-07", "line 2: the ID is 01, but the record's title says 7"),
        ("yuma", "5153.600000", "5440.6", r"line 8: SQRT\(A\) of GPS PRN 1 is 5440.6"),
        ("yuma", "Health:                     000", "Health: good", 'line 3: the health is "good"'),
        ("sem", "30  SYN", "31  SYN", "announces 31 records, and the file has 30"),
        ("tle", "56.0000", "56.0001", "line 3: the checksum is"),
        ("tle", "GSAT0201 (GALILEO)", "GPS BIII-1", "line 1: .* has the orbit of Galileo"),
        ("kvn", "TEME", "ITRF", 'REF_FRAME is "ITRF", not TEME'),
    ],
)
def test_a_mislabelled_almanac_is_refused(read, kind, old, new, message):
    with pytest.raises(InputError, match=message):
        read(TEXTS[kind].replace(old, new, 1))


@pytest.mark.parametrize("text", ["", "station,latitude\nA,1\n", "<html>Not found</html>"])
def test_another_kind_of_file_is_refused(read, text):
    with pytest.raises(InputError, match="not a YUMA, SEM, TLE or OMM almanac"):
        read(text)


def test_too_few_gps_satellites_give_a_warning(read):
    with pytest.warns(InputWarning, match="only 12 of GPS's 24"):
        read(sky.yuma_text(sky.GPS[:12]))


def test_without_names_the_orbits_tell_the_constellations(read):
    lines = [line for line in TEXTS["tle"].splitlines() if line[1] == " "]
    assert read("\n".join(lines)).constellations == ("GLONASS", "Galileo", "BeiDou")


def test_other_satellites_are_left_out_with_a_warning(read):
    others = sky.walker("ISS", 1, 15.5, 51.6, 1) | sky.walker("GSAT-8 (GAGAN)", 1, 1.0027, 0, 2)
    with pytest.warns(InputWarning, match='"ISS", "GSAT-8'):
        assert len(read(sky.tle_text(others | RECORDS)).satellites) == len(RECORDS)
    with pytest.raises(InputError, match="no navigation satellite"):
        read(sky.tle_text(others))


def test_gps_is_not_counted_twice(read):
    gps = sky.walker("NAVSTAR {}", 6, 2.0056, 55, 1)
    with pytest.warns(InputWarning, match="its GPS satellites are not used"):
        combined = read(TEXTS["yuma"], sky.tle_text(gps | RECORDS), TEXTS["sem"])
    assert len(combined.satellites) == len(sky.GPS) + len(RECORDS)


def test_a_satellite_is_known_by_its_catalogue_number_whatever_its_name(read):
    same_names = re.sub("GSAT.*", "GALILEO", sky.tle_text(sky.GALILEO))
    assert len(read(same_names).satellites) == 24
    assert len(read(same_names, sky.tle_text(sky.GALILEO)).satellites) == 24
