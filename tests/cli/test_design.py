"""Designs and standards as files, and the commands that write and check them."""

import csv
import json

import pytest

import hybridsched
from hybridsched import InputError, InputWarning, Session, Standard, Station
from hybridsched.writers.toml import standard_text
from tests.oracles.designs import Requirements, broken_rules
from tests.solver.design.cases import QUICK, names, random_stations

LIST = "name,lat,lon,Control,setup\n" + "".join(
    f"{n:03},{50 + s.northing / 1e5},{14 + s.easting / 1e5},{'yes' * (n < 2)},{n % 2 * 12}\n"
    for n, s in enumerate(random_stations(14))
)
DESIGN = "design", "marks.csv", "--receivers", 4, "--iterations", 30_000, "--out", "job"


def rows(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines()))


def test_from_a_station_list_to_a_replanned_timetable(command, tmp_path):
    (tmp_path / "marks.csv").write_text(LIST)
    job, rules = tmp_path / "job", ["--standard", "icsm-a", "--require", "003,009", "--skip", "013"]
    made = command(*DESIGN, *rules, "--control", "005", "--json")
    result = json.loads(made.stdout)
    assert (result["status"], result["sessions"], result["lower_bound"]) == ("optimal", 8, 8)
    assert [s["station"] for s in result["stations"] if s["held"]] == ["000", "001", "005"]
    baselines, sessions = rows(job / "baselines.csv"), rows(job / "sessions.csv")
    trees = [
        (
            s["stations"].split(),
            [(b["from"], b["to"]) for b in baselines if b["session"] == s["session"]],
        )
        for s in sessions
    ]
    requirements = Requirements(2, 20, 2, require=[("003", "009")])
    assert not list(broken_rules([f"{n:03}" for n in range(13)], trees, requirements))
    assert {s["minutes"] for s in sessions} == {"60"}
    assert hybridsched.read(job).setup_minutes["001"] == 12
    checked = json.loads(command("check", "job", "--json").stdout)
    assert (checked["status"], checked["stations"]) == ("valid", result["stations"])

    days = "--day", "08:00-17:00", "--speed", 40, "--base", "013", "--iterations", 200
    solved = command(
        "solve", "job", *days, "--out", "plan.csv", "--out", "plan.html", "--out", "plan.svg"
    )
    assert solved.returncode == 0, solved.stderr
    assert (
        (tmp_path / "plan.html").read_text("utf-8").count(": redundancy ") == len(baselines) == 24
    )
    assert "predicted standard deviation" in (tmp_path / "plan.svg").read_text("utf-8")
    again = command("replan", "job", "plan.csv", *days, "--drop-station", "003")
    assert again.returncode == 0
    assert "does not meet the standard" not in again.stderr  # A lost mark no longer counts.

    stricter = command("check", "job", "--standard", "icsm-3a")
    assert stricter.returncode == 1
    assert "required 180 minutes, achieved 60 minutes" in stricter.stderr
    more = command("design", "job", *DESIGN[2:], "--keep", "job", "--require", "000,012", "--force")
    assert more.returncode == 0, more.stderr
    assert rows(job / "sessions.csv")[:8] == rows(job / "sessions.before-1.csv") == sessions
    assert rows(job / "baselines.csv")[:24] == baselines


@pytest.mark.parametrize("plan", ["plan.xlsx", "plan.json"])
def test_a_network_that_lost_a_station_is_redesigned_from_its_plan(command, tmp_path, plan):
    (tmp_path / "marks.csv").write_text(LIST)
    command(*DESIGN, "--standard", "icsm-a")
    command("solve", "job", "--iterations", 200, "--out", plan, "--save-settings")
    before = hybridsched.read(tmp_path / "job").sessions
    done, failed, *_ = hybridsched.read_plan(tmp_path / plan).steps
    lost = min({s for b in before for s in b.stations} - {*done.receivers.values()})
    tried = "--done", done.session, "--failed", failed.session
    short = command("replan", "job", plan, *tried, "--drop-station", lost).stderr
    assert "does not meet the standard" in short
    assert f"is kept as {plan.replace('.', '.before-1.')}." in short

    alone = command(*DESIGN, "--keep", plan, "--force")
    assert (alone.returncode, "kept with its network" in alone.stderr) == (2, True)
    redesigned = command("design", "job", *DESIGN[2:], "--keep", plan, "--force")
    assert redesigned.stdout.rstrip().endswith(f"hybridsched replan job {plan}"), redesigned.stderr
    after = {s.name: s for s in hybridsched.read(tmp_path / "job").sessions}
    assert not any(lost in session.stations for session in after.values())
    for session in before:
        assert set(after[session.name].stations) == set(session.stations) - {lost}
        assert lost in session.stations or after[session.name] == session
    again = command("replan", "job", plan)
    assert (again.returncode, "does not meet" in again.stderr) == (0, False)
    assert command("check", "job", plan).returncode == command("check", "job").returncode == 0


def test_a_redesigned_network_is_replanned_though_its_failed_session_was_split(command, tmp_path):
    (tmp_path / "marks.csv").write_text(LIST)
    command(*DESIGN)
    command("solve", "job", "--iterations", 200, "--out", "plan.csv", "--save-settings")
    done, failed, *_ = (s.session for s in hybridsched.read_plan(tmp_path / "plan.csv").steps)
    tried = "--done", done, "--failed", failed
    command("replan", "job", "plan.csv", *tried, "--drop-receiver", "R4")
    command("design", "job", "--receivers", 3, *DESIGN[4:], "--keep", "plan.csv", "--force")
    names = {session.name for session in hybridsched.read(tmp_path / "job").sessions}
    assert {failed, f"{failed}/1"} & names == {f"{failed}/1"}
    again = command("replan", "job", "plan.csv")
    assert (again.returncode, "no baseline left" in again.stdout) == (0, False), again.stderr
    assert command("check", "job", "plan.csv").returncode == 0


def test_observed_sessions_are_kept_and_not_planned_again(command, tmp_path):
    (tmp_path / "marks.csv").write_text(LIST)
    (tmp_path / "seen.csv").write_text("session,R1,R2,day,status\nMon,000,007,1,done\n")
    made = command(*DESIGN, "--keep", "seen.csv", "--skip", "007")
    assert 'new sessions occupy the skipped "007"' in made.stderr
    days = "--day", "08:00-17:00", "--speed", 40, "--session-minutes", 30, "--iterations", 200
    assert command("replan", "job", "seen.csv", *days, "--out", "plan.csv").returncode == 0
    first, *rest = hybridsched.read_plan(tmp_path / "plan.csv").steps
    assert (first.session, first.day, first.status, rest[0].day) == ("Mon", 1, "done", 2)
    assert "Mon" not in [step.session for step in rest]


def test_a_plans_dropped_stations_are_not_a_receiver(tmp_path):
    (stations := tmp_path / "marks.csv").write_text(LIST)
    (plan := tmp_path / "plan.csv").write_text("session,R1,R2,dropped stations\nS,000,001,002\n")
    (session,) = hybridsched.read(sessions=plan, stations=stations).sessions
    assert session.stations == ("000", "001")


def test_refusals_leave_everything_as_it_was(command, tmp_path):
    (tmp_path / "marks.csv").write_text(LIST)
    impossible = command(*DESIGN, "--longest-km", 0.1, "--json")
    assert (impossible.returncode, json.loads(impossible.stdout)["status"]) == (1, "infeasible")
    for more, said in (
        (["--receivers", 1], "too few receivers"),
        (["--standard", "icsm"], "unknown standard"),
        (["--control", "0005"], 'Did you mean "005"'),
        (["--forbid", "001"], "with a comma between"),
    ):
        refused = command(*DESIGN, *more)
        assert (refused.returncode, said in refused.stderr) == (2, True), refused.stderr
    assert not (tmp_path / "job").exists()
    (tmp_path / "job").mkdir()
    (tmp_path / "job" / "notes.txt").write_text("mine")
    assert "--force" in command(*DESIGN).stderr
    assert [path.name for path in (tmp_path / "job").iterdir()] == ["notes.txt"]
    assert command(*DESIGN, "--force").returncode == 0
    assert (tmp_path / "job" / "notes.txt").read_text() == "mine"


@pytest.mark.parametrize("on_grid", [pytest.param(False, marks=pytest.mark.slow), True])
def test_a_written_design_reads_back_and_names_stay_text(tmp_path, on_grid):
    odd = ["=1+1", "</script>", "[red]Příbram", "$x^$ & <b>", "007"]
    odd += ["-", "1.0", "1", "'=x", "a;b", "station"]
    stations = (
        random_stations(9)
        if on_grid
        else [Station(name, n % 4, n / 7) for n, name in enumerate(dict.fromkeys(odd))]
    )
    first, second, *_ = called = names(stations)
    keep = [
        Session("=kept 1", [first, second], minutes=12.5, earliest="09:00"),
        Session("S1", called[2:5], after=["=kept 1"]),
    ]
    standard = Standard(name="<b>own", forbid=[(first, called[-1])], error_ppm=0.5)
    design = hybridsched.design(
        stations, receivers=3, standard=standard, keep=keep, control=[second], **QUICK
    )
    hybridsched.write(design, tmp_path / "job")
    network = hybridsched.read(tmp_path / "job")
    assert network.sessions == design.network.sessions
    assert (list(network.stations), network.standard) == (stations, standard)
    assert hybridsched.assess(network).to_dict() == design.assessment.to_dict()
    assert "<b>" not in (tmp_path / "job" / "design.html").read_text("utf-8")
    for table in (tmp_path / "job").glob("*.csv"):
        assert not any(cell.startswith(("=", "@")) for row in rows(table) for cell in row.values())
    with pytest.raises(InputError, match="this folder exists"):
        hybridsched.write(design, tmp_path / "job")


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("S1,a,b\nS1,b,a\n", "row 3: baseline .* is not independent"),
        ("S1,a,c\n", 'row 2: station "c" is not in session "S1"'),
        ("S9,a,b\n", 'row 2: there is no session "S9"'),
        ("S1,a,a\n", "row 2: .* not two different stations"),
        ("S2,a,b\n", "row 2: .* needs 2 baselines, and has 1"),
    ],
)
def test_bad_baselines_stop_an_assessment_but_not_a_plan(folder, tmp_path, text, said):
    sessions = "session,stations\nS1,a b\nS2,a b c\n"
    network = hybridsched.read(folder(sessions=sessions, baselines="session,from,to\n" + text))
    with pytest.raises(InputError, match=said):
        hybridsched.assess(network)
    with pytest.warns(InputWarning, match=said):
        hybridsched.write(hybridsched.solve(network), tmp_path / "plan.html")


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("ocupations = 2", 'Did you mean "occupations"'),
        ("occupations = 2.5", "must be a whole number from 1 to 10"),
        ("three_times_percent = nan", "from 0 to 100"),
        ("survives_station_loss = 1", "true or false"),
        ('require = ["a", "b"]', "pairs of two stations"),
        ("format = 2", "reads format 1"),
        ("", "no rules"),
    ],
)
def test_a_bad_standard_names_its_file_and_key(tmp_path, text, said):
    (tmp_path / "own.toml").write_text(text)
    with pytest.raises(InputError, match=f"own.toml: .*{said}"):
        hybridsched.read_standard(tmp_path / "own.toml")


def test_a_printed_standard_reads_back(command, tmp_path):
    (tmp_path / "own.toml").write_text(text := command("standards", "icsm-2a").stdout)
    assert hybridsched.read_standard(tmp_path / "own.toml") == hybridsched.read_standard("icsm-2a")
    assert text == standard_text(hybridsched.read_standard("icsm-2a"))


@pytest.mark.parametrize(
    ("old", "new", "name"),
    [
        ("occupations = 2", "occupations = 1", "icsm-a (edited)"),
        ("loss = true", "loss = false", "icsm-a (edited)"),
        ("longest_km = 0", "longest_km = 9", "icsm-a"),
        ("error_mm = 5", "error_mm = 3", "icsm-a"),
    ],
)
def test_a_changed_standard_does_not_pass_for_the_shipped_one(tmp_path, old, new, name):
    text = standard_text(hybridsched.read_standard("icsm-a"))
    assert old in text
    (tmp_path / "own.toml").write_text(text.replace(old, new))
    assert hybridsched.read_standard(tmp_path / "own.toml").name == name


def test_control_stations_in_maps_and_json_networks(tmp_path):
    features = [
        {
            "properties": {"name": name, "control": flag},
            "geometry": {"type": "Point", "coordinates": [n, 0]},
        }
        for n, (name, flag) in enumerate({"a": True, "b": False, "c": 1, "d": "maybe"}.items())
    ]
    (tmp_path / "marks.geojson").write_text(json.dumps({"features": features}))
    with pytest.warns(InputWarning, match='"maybe" is neither yes nor no'):
        stations = hybridsched.read_stations(tmp_path / "marks.geojson")
    assert [station.control for station in stations] == [True, False, True, False]
    document = {
        "format": 1,
        "sessions": [
            {"session": "S", "stations": ["a", "b", "c"], "baselines": [["a", "c"], ["c", "b"]]}
        ],
        "stations": [
            {"station": s.name, "latitude": 0, "longitude": s.longitude, "control": s.control}
            for s in stations[:3]
        ],
    }
    (tmp_path / "net.json").write_text(json.dumps(document))
    assessment = hybridsched.assess(hybridsched.read(tmp_path / "net.json"))
    assert [own.held for own in assessment.stations] == [True, False, True]
    assert [(own.start, own.end) for own in assessment.baselines] == [("a", "c"), ("c", "b")]
