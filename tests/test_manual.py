"""The manual's commands and examples run, and print what it says that they print."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

import hybridsched

DOCS = Path(__file__).parent.parent / "docs"


def page(name):
    return (DOCS / name).read_text(encoding="utf-8")


def test_the_api_reference_has_exactly_the_public_names():
    listed = re.findall(r"^::: hybridsched\.(\w+)$", page("api.md"), re.M)
    assert sorted(listed) == sorted(hybridsched.__all__)
    for name in listed:
        assert getattr(hybridsched, name).__name__ == name


@pytest.mark.slow
def test_the_python_examples_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    blocks = re.findall(r"```python\n(.*?)```", page("python.md"), re.S)
    assert blocks
    exec("\n".join(blocks), {})


@pytest.mark.slow
def test_the_tutorial_runs_and_prints_what_it_shows(command, tmp_path):
    shutil.copy(DOCS / "marks.csv", tmp_path)
    tutorial = page("tutorial.md")
    saved_file, shell = r'```csv title="(.*?)"\n(.*?)```', r"```sh\n(.*?)```\n\n```text\n(.*?)```"
    steps = re.findall(f"{saved_file}|{shell}", tutorial, re.S)
    assert 2 * len(steps) + 2 * tutorial.count("```sh") == tutorial.count("```") > 0
    for name, text, line, shown in steps:
        if name:
            (tmp_path / name).write_text(text)
            continue
        program, *arguments = shlex.split(line.replace("\\\n", " "))
        done = command(*arguments)
        assert (program, done.returncode) == ("hybridsched", 0), done.stderr
        for excerpt in shown.split("...\n"):
            assert excerpt in done.stdout
    assert (tmp_path / "plan.before-1.xlsx").is_file()


def test_every_source_file_that_the_manual_names_exists():
    root = DOCS.parent
    pages = [*DOCS.glob("*.md"), root / "README.md", root / "CONTRIBUTING.md"]
    text = "".join(path.read_text(encoding="utf-8") for path in pages)
    named = set(re.findall(r"`([\w/]+/\w+\.py)`", text))
    assert named
    assert [
        n for n in named if not ((root / n).exists() or (root / "hybridsched" / n).exists())
    ] == []
