"""The manual names every public name, and its Python examples run."""

import re
from pathlib import Path

import hybridsched

ROOT = Path(__file__).parent.parent


def test_every_public_name_loads_and_is_documented():
    manual = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    for name in hybridsched.__all__:
        assert getattr(hybridsched, name).__name__ == name
        assert f"`{name}" in manual


def test_the_manuals_python_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    blocks = re.findall(
        r"```python\n(.*?)```", (ROOT / "docs" / "python.md").read_text("utf-8"), re.S
    )
    assert blocks
    exec("\n".join(blocks), {})
