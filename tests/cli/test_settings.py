"""A settings file holds the field rules, and gives them back as they were typed."""

import json

import pytest
import typer
from typer.testing import CliRunner

from hybridsched.cli.option_groups import READING, RULES, with_option_groups
from hybridsched.cli.settings import with_settings_file
from hybridsched.survey.errors import InputError

app = typer.Typer()


@app.command()
@with_settings_file
@with_option_groups(rules=RULES, reading=READING)
def show(network: str, *, rules, reading):
    print(json.dumps({name: v for name, v in (rules | reading).items() if v is not None}))


def options(*arguments):
    done = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
    return json.loads(done.stdout)


@pytest.mark.parametrize("repeat_days", ["--repeat-days", "--no-repeat-days"])
def test_saved_options_come_back(tmp_path, repeat_days):
    flags = (
        f"{repeat_days} --repeat-gap 0 --repeat-offset 180 --repeat-of baselines --permanent 007 "
        "--permanent b --days-off 2027-03-02 --days-off 2027-03-03 --packup-minutes 7.5 "
        "--objective money --day-rate 900 --travel-rate 0.45 --day 08:00-12:00,13:00-17:00"
    )
    typed = options(tmp_path, *flags.split(), "--save-settings")
    assert typed["repeat_days"] is (repeat_days == "--repeat-days")
    assert options(tmp_path) == typed


def test_a_file_may_have_toml_dates_and_a_flag_overrides_it(tmp_path):
    text = 'repeat-days = true\ndays-off = [2027-03-02, "2027-03-03"]\npermanent = "b"\n'
    (tmp_path / "settings.toml").write_text(text)
    stored = options(tmp_path)
    assert (stored["days_off"], stored["permanent"]) == (["2027-03-02", "2027-03-03"], ["b"])
    assert stored["repeat_days"] is True
    assert options(tmp_path, "--no-repeat-days")["repeat_days"] is False
    (tmp_path / "settings.toml").write_text('repeat-days = "sometimes"\n')
    with pytest.raises(InputError, match=r"settings\.toml: repeat_days"):
        options(tmp_path)
