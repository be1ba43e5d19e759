"""`sky` against look angles from PROJ, and DOPs from the whole design matrix."""

import datetime
import random

import pytest

import hybridsched
from hybridsched import Horizon, InputError, InputWarning, LocalStation, Station
from tests.oracles import sky

MARK = [Station("A", 45.2, 6.1)]
AT = "2027-03-02T09:30Z"


@pytest.fixture(scope="module")
def several(yuma, tmp_path_factory):
    (path := tmp_path_factory.mktemp("tle") / "x.tle").write_text(sky.tle_text(sky.GALILEO))
    return hybridsched.read_almanac(yuma, path)


@pytest.mark.parametrize("seed", range(25))
def test_counts_and_dops_agree_with_the_oracle_anywhere(several, seed):
    rng = random.Random(seed)
    place = rng.uniform(-90, 90), rng.uniform(-180, 180)
    station, mask = Station("A", *place, height=rng.uniform(0, 8000)), rng.uniform(0, 20)
    points = sky.random_horizon(rng, 0, rng.uniform(10, 80))
    time = datetime.datetime.fromisoformat(AT) + datetime.timedelta(rng.uniform(-9, 9))
    positions = [
        *sky.gps_positions(time),
        *(sky.sgp4_position(r, time) for r in sky.GALILEO.values()),
    ]
    angles = sky.look_angles(station, positions)
    seen = sky.in_view(angles, points, mask)
    expected = sky.dops(angles[seen], [n < len(sky.GPS) for n in seen])
    options = {"almanac": several, "at": time, "mask": mask, "horizons": {"A": Horizon(points)}}
    (sample,) = hybridsched.sky([station], **options).samples
    assert sample.satellites == len(seen)
    found = sample.pdop, sample.hdop, sample.vdop
    assert found == (pytest.approx(expected, rel=1e-3) if expected else (None, None, None))


def test_one_satellite_of_another_constellation_only_fixes_its_own_clock(several):
    def sample(**options):
        return hybridsched.sky(MARK, almanac=several, at=AT, **options).samples[0]

    _, *others = sample(constellations="galileo").in_view
    alone, with_one = sample(constellations=["GPS"]), sample(exclude_satellite=others)
    assert with_one.satellites == alone.satellites + 1
    assert with_one.pdop == pytest.approx(alone.pdop)


def test_an_unhealthy_satellite_does_not_count(almanac, tmp_path):
    seen = hybridsched.sky(MARK, almanac=almanac, at=AT).samples[0].in_view
    sick = [s._replace(health=63) if f"G{s.prn:02}" == seen[0] else s for s in sky.GPS]
    (path := tmp_path / "sick.alm").write_text(sky.yuma_text(sick))
    assert (
        hybridsched.sky(MARK, almanac=hybridsched.read_almanac(path), at=AT).samples[0].in_view
        == seen[1:]
    )


@pytest.mark.parametrize("name", ["G05", "g5", "5", "PRN 05"])
def test_a_satellite_is_left_out_by_any_of_its_names(almanac, name):
    forecast = hybridsched.sky(MARK, almanac=almanac, start=sky.START, exclude_satellite=name)
    seen = {own for sample in forecast.samples for own in sample.in_view}
    assert set(almanac.satellites) - seen == {"G05"}


def test_the_windows_come_four_minutes_earlier_each_day(almanac):
    def first_opening(date):
        horizons = {"A": Horizon([(0, 38)])}
        forecast = hybridsched.sky(MARK, almanac=almanac, start=date, horizons=horizons)
        return max(forecast.usable_hours["A"][1:-1], key=lambda p: p[1] - p[0])[0]

    step = first_opening("2027-03-06") - first_opening("2027-03-01")
    assert step.total_seconds() / 60 == pytest.approx(5 * (1440 - 4), abs=3)


@pytest.mark.filterwarnings("ignore:.*this almanac is for")
@pytest.mark.parametrize(("date", "hours"), [("2027-03-28", 23), ("2027-10-31", 25)])
def test_a_day_on_which_the_clocks_change_has_its_true_length(almanac, date, hours):
    forecast = hybridsched.sky(MARK, almanac=almanac, start=date, timezone="europe/paris", every=60)
    assert len(forecast.samples) == hours + 1


def test_an_old_almanac_gives_a_warning_and_a_newer_one_takes_its_place(yuma, tmp_path):
    with pytest.warns(InputWarning, match="for 2027-03-01, which is 13 weeks before 2027-06-01"):
        hybridsched.sky(MARK, almanac=hybridsched.read_almanac(yuma), at="2027-06-01T09:30Z")
    (newer := tmp_path / "newer.alm").write_text(sky.yuma_text(week=(sky.WEEK + 13) % 1024))
    for file, at in (yuma, AT), (newer, "2027-06-01T09:30Z"):
        both, one = hybridsched.read_almanac(yuma, newer), hybridsched.read_almanac(file)
        assert (
            hybridsched.sky(MARK, almanac=both, at=at).samples
            == hybridsched.sky(MARK, almanac=one, at=at).samples
        )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"at": "2027-03-02T09:30"}, "end it in Z for UTC, or give --timezone"),
        ({"at": "2027-03-02"}, "For a whole day, give its date with --start"),
        ({"at": "2027-03-28T02:30", "timezone": "Europe/Paris"}, "the clocks skip or repeat"),
        ({"at": AT, "timezone": "Paris"}, 'not a time zone. Did you mean "Europe/Paris"'),
        ({"at": AT, "timezone": "../etc"}, "not a time zone"),
        ({"at": AT, "start": "2027-03-02"}, "give either a moment"),
        ({"at": AT, "mask": 95}, "--mask must be a number from 0 to 89"),
        ({"at": AT, "max_pdop": float("nan")}, "--max-pdop must be"),
        ({"at": AT, "constellations": "Galileo"}, 'no constellation "Galileo"; it has GPS'),
        ({"at": AT, "exclude_satellite": "G77"}, 'no satellite "G77"'),
        ({"at": AT, "only": ["B"]}, 'the station "B" is not in'),
    ],
)
def test_a_bad_option_is_named(almanac, options, message):
    with pytest.raises(InputError, match=message):
        hybridsched.sky(MARK, almanac=almanac, **options)


def test_a_local_grid_has_no_sky(almanac):
    with pytest.raises(InputError, match='station "A" has no latitude'):
        hybridsched.sky([LocalStation("A", 0, 0)], almanac=almanac, at=AT)
