"""Decorators that compile functions with Numba, and cache the machine code on disk.

Compiled functions allocate nothing: their callers pass in every array. Numba can then omit
reference counting, which would dominate small functions that take tuples of arrays.
"""

import functools
import hashlib
import inspect
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

from hybridsched.core.interpreting import SOLVER_MODULES, Kernel
from hybridsched.core.kernel_cache import enable_caching

_F = TypeVar("_F", bound=Callable[..., Any])
OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: _F) -> _F:
    """A compiled function that Python can call. It releases the GIL and is cached on disk."""
    # Numba notices edits to a kernel's own file only, so the cache's name covers its imports too.
    function.__qualname__ += "_" + _fingerprint(function.__module__)
    compiled = _compile(function, nogil=True)
    compiled.__class__ = Kernel
    enable_caching(compiled)
    return cast(_F, compiled)


def inner(function: _F) -> _F:
    """A compiled function that Python cannot call. It compiles faster than a `kernel`."""
    return cast(_F, _compile(function, no_cpython_wrapper=True))


def inline(function: _F) -> _F:
    """An `inner` function that is small enough to be copied into each caller."""
    return cast(_F, _compile(function, no_cpython_wrapper=True, forceinline=True))


def section(function: _F) -> _F:
    """An `inner` function with one caller, which Numba inlines before it compiles either.

    This saves compile time for large functions, since LLVM optimises each level of calls again.
    """
    return cast(_F, _compile(function, no_cpython_wrapper=True, inline="always"))


def jitable(function: _F) -> _F:
    """A small function that Python runs as it is, and that compiled callers inline."""
    return cast(_F, register_jitable(**OPTIONS, forceinline=True)(function))


def _compile(function: Callable[..., Any], **options: bool | str) -> Any:
    compiled = numba.njit(**OPTIONS, **options)(function)
    # By default, Numba compiles a function again for each constant that it is called with.
    typed_call = compiled.get_call_template
    compiled.get_call_template = lambda arguments, keywords: typed_call(
        tuple(numba.types.unliteral(argument) for argument in arguments), keywords
    )
    return compiled


@functools.cache
def _fingerprint(name: str) -> str:
    """A digest of a module's source and that of the solver modules that it has imported."""
    module = sys.modules[name]
    origins = {
        value.__name__ if inspect.ismodule(value) else str(getattr(value, "__module__", ""))
        for value in vars(module).values()
    }
    imported = [_fingerprint(h) for h in sorted(origins - {name}) if h.startswith(SOLVER_MODULES)]
    source = Path(inspect.getfile(module)).read_bytes()
    return hashlib.sha256(source + "".join(imported).encode()).hexdigest()[:8]
