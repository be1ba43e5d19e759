"""How kernels are compiled and cached.

Kernels allocate nothing: their callers pass in every array. That lets Numba drop reference
counting, which otherwise dominates small functions that take tuples of arrays.
"""

import contextlib
import functools
import hashlib
import inspect
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

_F = TypeVar("_F", bound=Callable[..., Any])
OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_SOLVER_MODULES = ("hybridsched.core.", "hybridsched.heuristics.", "hybridsched.models.")


def kernel(function: _F) -> _F:
    """A compiled function that Python can call. It releases the GIL and is cached on disk."""
    # Numba notices edits to a kernel's own file only, so the cache's name covers its imports too.
    function.__qualname__ += "_" + _fingerprint(function.__module__)
    compiled = _compile(function, nogil=True)
    with contextlib.suppress(RuntimeError):  # No folder is writable: compile on every run.
        compiled.enable_caching()
    return cast(_F, compiled)


def inner(function: _F) -> _F:
    """A compiled function that only kernels may call. It compiles faster without a wrapper."""
    return cast(_F, _compile(function, no_cpython_wrapper=True))


def inline(function: _F) -> _F:
    """An `inner` function that is small enough to be copied into each caller."""
    return cast(_F, _compile(function, no_cpython_wrapper=True, forceinline=True))


def section(function: _F) -> _F:
    """A large part of one caller, compiled as its text. Each level of calls is optimised anew."""
    return cast(_F, _compile(function, no_cpython_wrapper=True, inline="always"))


def _compile(function: Callable[..., Any], **options: bool | str) -> Any:
    compiled = numba.njit(**OPTIONS, **options)(function)
    # Left alone, Numba compiles a function afresh for each constant that it is called with.
    typed_call = compiled.get_call_template
    compiled.get_call_template = lambda arguments, keywords: typed_call(
        tuple(numba.types.unliteral(argument) for argument in arguments), keywords
    )
    return compiled


@functools.cache
def _fingerprint(name: str) -> str:
    """A digest of a module's source and that of the solver modules that it has imported."""
    module = sys.modules[name]
    homes = {
        value.__name__ if inspect.ismodule(value) else str(getattr(value, "__module__", ""))
        for value in vars(module).values()
    }
    imported = [_fingerprint(h) for h in sorted(homes - {name}) if h.startswith(_SOLVER_MODULES)]
    source = Path(inspect.getfile(module)).read_bytes()
    return hashlib.sha256(source + "".join(imported).encode()).hexdigest()[:8]
