"""Messages for every name that is repeated or unknown, quickly even if there are thousands."""

from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from functools import cached_property
from typing import Protocol
from unicodedata import normalize

import numpy as np
from numpy.typing import NDArray

from hybridsched.survey.errors import MAX_ERRORS, error_at, quoted, suggestion

_SHORTLIST = 50


class _Ordered(Protocol):
    @property
    def name(self) -> str: ...

    @property
    def after(self) -> Sequence[str]: ...

    def _place(self) -> str: ...


class Suggestions:
    """`suggestion` for many names. Each is compared with those whose bigrams are most alike."""

    def __init__(self, known: Collection[str]) -> None:
        self._known = known
        self._made: dict[str, str] = {}

    def __call__(self, name: str) -> str:
        if name not in self._made and len(self._made) < MAX_ERRORS:
            self._made[name] = suggestion(name, self._shortlist(name))
        return self._made.get(name, "")

    def _shortlist(self, name: str) -> Iterable[str]:
        if len(self._known) <= _SHORTLIST:
            return self._known
        shared = np.zeros(len(self._names))
        for bigram in _bigrams(name):
            shared[self._index.get(bigram, [])] += 1
        dice = shared / (self._sizes + len(_bigrams(name)))
        return [self._names[i] for i in np.argpartition(-dice, _SHORTLIST)[:_SHORTLIST]]

    @cached_property
    def _names(self) -> list[str]:
        return sorted(self._known)

    @cached_property
    def _sizes(self) -> NDArray[np.int64]:
        """How many bigrams each name has."""
        return np.bincount(np.concatenate(list(self._index.values())))

    @cached_property
    def _index(self) -> dict[str, NDArray[np.int64]]:
        index: dict[str, list[int]] = {}
        for number, name in enumerate(self._names):
            for bigram in _bigrams(name):
                index.setdefault(bigram, []).append(number)
        return {bigram: np.array(numbers) for bigram, numbers in index.items()}


def _bigrams(name: str) -> set[str]:
    text = f" {normalize('NFKD', name.casefold()[:200])} "
    return {text[i : i + 2] for i in range(len(text) - 1)}


def unknown_stations(
    mentions: Iterable[tuple[str, str]], known: Collection[str], source: str
) -> list[str]:
    """A message for each station that is not in `source`, at the place of its first mention."""
    places: dict[str, str] = {}
    counts = Counter[str]()
    for name, place in mentions:
        if name and name not in known:
            places.setdefault(name, place)
            counts[name] += 1
    suggest, messages = Suggestions(known), []
    for name, place in places.items():
        often = f" It is named {counts[name]:,} times." if counts[name] > 1 else ""
        cause = f"station {quoted(name)} is not in {source}.{suggest(name)}{often}"
        messages.append(str(error_at(place, cause)))
    return messages


def unknown_predecessors(sessions: Sequence[_Ordered], names: Collection[str]) -> list[str]:
    suggest = Suggestions(names)
    messages: dict[tuple[str, str], str] = {}
    for session in sessions:
        for name in session.after:
            if name not in names:
                cause = f"session {quoted(session.name)} comes after {quoted(name)}"
                cause += f", which is not a session.{suggest(str(name))}"
                messages.setdefault((session.name, name), str(error_at(session._place(), cause)))
    return list(messages.values())


def repeated_names(kind: str, named: Iterable[tuple[str, str]]) -> list[str]:
    """A message for each name and place whose name has come before."""
    seen: dict[str, str] = {}
    messages = []
    for name, place in named:
        if name in seen:
            first = f" (first at {seen[name]})" if seen[name] else ""
            messages.append(str(error_at(place, f"{kind} {quoted(name)} is listed twice{first}.")))
        else:
            seen[name] = place
    return messages
