"""Where the shipped examples are."""

from pathlib import Path


def example_paths() -> dict[str, Path]:
    return {path.stem: path for path in sorted(Path(__file__).parent.glob("*.json"))}
