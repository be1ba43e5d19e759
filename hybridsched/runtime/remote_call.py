"""Packs a call for another machine, where it runs only if the same hybridsched is installed."""

import contextlib
import functools
import hashlib
import importlib.metadata
import pickle
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

# The folders whose code decides the result of a run.
_SOLVER_PACKAGES = ("survey", "core", "runtime", "heuristics", "models", "solver", "studies")


class _OtherVersionError(Exception):
    pass


@dataclass(frozen=True)
class _CallOnLoad:
    release: tuple[str, str]
    pickled_call: bytes

    def __reduce__(self) -> tuple[Any, ...]:
        return _check_and_call, (self.release, self.pickled_call)


def pack(call: Callable[[], object]) -> bytes:
    """Bytes for which `pickle.loads` makes the call and returns its result.

    Dask itself then handles only bytes and the standard library. Its scheduler needs no
    hybridsched, and a worker imports it inside the task, where a failure is the task's error.
    """
    return pickle.dumps(_CallOnLoad(_release(), pickle.dumps(call)))


def describe_failure(error: BaseException) -> str:
    """What the error of a packed call says about its worker, as the rest of a sentence."""
    missing = (error.name or "") if isinstance(error, ModuleNotFoundError) else ""
    remedy = "Install the same one on every machine, and restart the worker."
    if missing == "hybridsched":
        return "does not have hybridsched. Install it there, and restart the worker."
    if isinstance(error, _OtherVersionError):
        return f"has another version of hybridsched ({error}). {remedy}"
    if missing.startswith("hybridsched."):
        return f"has another version of hybridsched. {remedy}"
    return f"failed with {error!r}."


def _check_and_call(release: tuple[str, str], pickled_call: bytes) -> object:
    if release != _release():
        theirs, own = release[0], _release()[0]
        raise _OtherVersionError(f"{own} with other code" if own == theirs else own)
    return pickle.loads(pickled_call)()


@functools.cache
def _release() -> tuple[str, str]:
    """The version, and a digest of the solvers' source, which can be edited within a version."""
    version, digest = "unknown", hashlib.sha256()
    with contextlib.suppress(importlib.metadata.PackageNotFoundError):
        version = importlib.metadata.version("hybridsched")
    for name in _SOLVER_PACKAGES:
        package = importlib.import_module(f"hybridsched.{name}")
        # Reading as text makes the digest the same for both kinds of line ending.
        files = Path(package.__path__[0]).rglob("[!.]*.py")
        digest.update("".join(sorted(f.read_text(encoding="utf-8") for f in files)).encode())
    return version, digest.hexdigest()
