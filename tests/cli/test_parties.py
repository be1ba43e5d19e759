"""Parties at the command line: `solve`, `check`, `replan`, `divide` and `parties`."""

import json

DAY = "--day", "08:00-10:00", "--session-minutes", 50, "--iterations", 5000
PARTIES = "party,receivers,base\nSmall,1,a\nLarge,2,b\nOther,2,c\n"


def test_chosen_bases_stay_with_the_plan(command, folder):
    rules = folder(), *DAY[:4], "--parties", 2
    solved = json.loads(command("solve", *rules, *DAY[4:], "--json", "--out", "plan.csv").stdout)
    checked = json.loads(command("check", rules[0], "plan.csv", *rules[1:], "--json").stdout)
    assert (checked["status"], checked["cost"]) == ("valid", solved["cost"])
    done = command("replan", rules[0], "plan.csv", *rules[1:], "--drop-party", "P1", "--json")
    rest = json.loads(done.stdout)
    assert [party["base"] for party in rest["parties"]] == [p["base"] for p in solved["parties"]]
    assert {entry["party"] for entry in rest["schedule"]} == {"P2"}


def test_the_listed_parties_join_in_turn(command, folder, tmp_path):
    rates = "--day-rate", 100, "--travel-rate", 1
    done = command("parties", folder(parties=PARTIES), *DAY, *rates, "--json", "--out", "n.csv")
    one, two, three = json.loads(done.stdout)["plans"]
    assert (one["status"], two["days"], three["bases"]) == ("infeasible", 2, ["a", "b", "c"])
    assert two["money"] == 100 * two["party_days"] + two["travel"]
    assert len((tmp_path / "n.csv").read_text("utf-8-sig").splitlines()) == 4


def test_a_network_is_divided_with_a_map(command, folder, tmp_path):
    done = command("divide", folder(), "--parties", 2, "--out", "a.geojson", "--out", "a.png")
    assert "optimal" in done.stdout, done.stderr
    features = json.loads((tmp_path / "a.geojson").read_text())["features"]
    assert sorted(own["properties"].get("session", "") for own in features) == [
        "",
        "",
        "S1",
        "S2",
        "S3",
    ]
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")
