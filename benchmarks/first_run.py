"""Times a new user's first commands with an empty cache of kernels, and then once more.

python -m benchmarks.first_run
"""

import os
import subprocess
import sys
import tempfile
import time

JOBS = {
    "four-stations": ["solve four-stations"],
    "A small job": [
        "design synthetic-malta --receivers 4 --out job --force",
        "solve job",
        "solve job --day 08:00-17:00 --session-minutes 45",
    ],
}


def seconds_for(commands: list[str], folder: str) -> float:
    began, environment = time.monotonic(), os.environ | {"NUMBA_CACHE_DIR": f"{folder}/cache"}
    for command in commands:
        line = [sys.executable, "-m", "hybridsched", *command.split()]
        subprocess.run(line, cwd=folder, env=environment, check=True, capture_output=True)
    return time.monotonic() - began


def main() -> None:
    print("| Job | First, s | Later, s | Ratio |\n" + "|---" * 4 + "|")
    for name, commands in JOBS.items():
        with tempfile.TemporaryDirectory() as folder:
            first, later = seconds_for(commands, folder), seconds_for(commands, folder)
        print(f"| {name} | {first:.1f} | {later:.1f} | {first / later:.1f} |")


if __name__ == "__main__":
    main()
