"""The errors and the warning that input can cause, and the phrases that their messages share."""

import difflib
import json
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, Literal
from unicodedata import normalize

from hybridsched.survey.file_format import FORMAT

MAX_REASONS = 10  # The most reasons that a NoPlanError should list.
MAX_ERRORS = 100  # The most errors of one file that are listed. The rest are counted.
_JSON = json.JSONEncoder(ensure_ascii=False)


class InputError(ValueError):
    """A file, a value or an option that cannot be used. The message names the place and cause.

    Where a file has several errors, the message has a line for each.
    """

    def __str__(self) -> str:
        return "\n".join(self._lines())

    def _lines(self) -> list[str]:
        lines = [str(message) for message in self.args[:MAX_ERRORS]]
        if len(self.args) > MAX_ERRORS:
            lines.append(f"{len(self.args) - MAX_ERRORS:,} more errors are not listed.")
        return lines


class NoPlanError(Exception):
    """There is no plan or design to return.

    Attributes:
        status: "infeasible" if the rules cannot be met, or "unknown" if nothing was found in time.
        reasons: The causes, as sentences.
    """

    def __init__(self, status: Literal["infeasible", "unknown"], reasons: Sequence[str]) -> None:
        super().__init__(status, reasons)
        self.status, self.reasons = status, tuple(reasons)

    def __str__(self) -> str:
        return "\n".join(self.reasons)

    def to_dict(self) -> dict[str, Any]:
        """The object that a command prints with `--json`."""
        return {"format": FORMAT, "status": self.status, "reasons": list(self.reasons)}


class InputWarning(UserWarning):
    """Issued through `warnings` when some input is merged, skipped, guessed at or doubtful."""


def warn(place: str, cause: str) -> None:
    warnings.warn(f"{place}: {cause}", InputWarning, stacklevel=2)


def warn_of_no_effect(option: str, reason: str) -> None:
    """Warn that an option has no effect. `reason` is the clause that follows "since"."""
    warn(option, f"it has no effect, since {reason}.")


class ErrorList:
    """As a context manager, records an InputError and continues after the block."""

    def __init__(self) -> None:
        self.messages: list[str] = []

    def add(self, error: InputError) -> None:
        self.messages.extend(error.args)

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> bool:
        if isinstance(error, InputError):
            self.add(error)
        return isinstance(error, InputError)


@contextmanager
def collecting_errors() -> Iterator[ErrorList]:
    """Raise the errors that a block records as one InputError, so that one run reports them all.

    An error that ends the block early is reported last.

        with collecting_errors() as errors:
            for row in rows:
                with errors:
                    stations.append(parse(row))
    """
    errors = ErrorList()
    with errors:
        yield errors
    if errors.messages:
        raise InputError(*dict.fromkeys(errors.messages))


@contextmanager
def deferring_errors(messages: list[str]) -> Iterator[None]:
    """Save an InputError's message for later. A column may hold notes until an option needs it."""
    try:
        yield
    except InputError as error:
        messages.extend(error.args)


def quoted_list(names: Sequence[str], most: int = 6) -> str:
    """The first few names in quotes, and how many more there are."""
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(map(quoted, names[:most])) + more


def error_at(place: str, cause: str) -> InputError:
    """An error at a place such as `sessions.csv, row 14`, which may be empty."""
    return InputError(f"{place}: {cause}" if place else cause)


def quoted(text: object) -> str:
    """Users' text in quotes, shortened, with control characters made visible."""
    shown = str(text)
    return _JSON.encode(shown if len(shown) <= 60 else shown[:57] + "...")


def printable(text: str) -> str:
    """Users' text with control characters escaped, so that a terminal does not act on them."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def suggestion(name: str, known: Iterable[str]) -> str:
    """` Did you mean "M007"?`, or nothing where no known name is close."""
    by_folded = {normalize("NFKD", other.casefold()): other for other in known}
    folded = normalize("NFKD", name.casefold()[:200])
    close = difflib.get_close_matches(folded, by_folded, n=1, cutoff=0.7)
    return f" Did you mean {quoted(by_folded[close[0]])}?" if close else ""


def require_choice(what: str, given: str, choices: Iterable[str]) -> None:
    known = list(choices)
    if given not in known:
        raise InputError(f"unknown {what} {quoted(given)}; choose from {', '.join(known)}.")
