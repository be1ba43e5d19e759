"""What `compare` and `study` share: their options, progress, and resuming after Ctrl-C."""

import hashlib
import os
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

Networks = Annotated[list[str], Argument(metavar="NETWORK...", help="Folders, files or examples.")]
Seeds = Annotated[int, Option(metavar="COUNT", min=1, help="Runs of each method.")]
TimeLimit = Annotated[
    float | None,
    Option(metavar="SECONDS", help="For each run. [default: 5; none with --iterations]"),
]
Workers = Annotated[int | None, Option(metavar="N", help="Local processes. [default: all cores]")]
_INTERRUPTED = 130


@contextmanager
def resumable(
    journal: Path | None, request: object, folder: Path
) -> Iterator[tuple[Path, Callable[[int, int], None]]]:
    """Gives a journal and a progress callback. An unnamed journal is removed after success."""
    from hybridsched.writers.live import live_line

    folder = folder if os.access(folder, os.W_OK) else Path(tempfile.gettempdir())
    digest = hashlib.sha256(ascii(request).encode()).hexdigest()[:8]
    path = journal or folder / f"hybridsched-runs-{digest}.jsonl"
    if path.exists():
        print(f"Resuming from the runs saved in {path}.", file=sys.stderr)
    try:
        with live_line() as show:
            yield path, lambda done, total: show(f"{done} of {total} runs done   (Ctrl-C pauses)")
    except KeyboardInterrupt:
        print(f"Stopped. The same command resumes from {path}.", file=sys.stderr)
        raise typer.Exit(_INTERRUPTED) from None
    if journal is None:
        path.unlink(missing_ok=True)
