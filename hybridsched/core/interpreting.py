"""Runs kernels as plain Python, which ends a small job sooner than compiling them would."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import FunctionType, ModuleType, SimpleNamespace
from typing import Any

import numpy as np
from numba.core.registry import CPUDispatcher

SOLVER_MODULES = ("hybridsched.core.", "hybridsched.heuristics.", "hybridsched.models.")
_is_interpreting = ContextVar("is_interpreting", default=False)
_namespaces: dict[str, SimpleNamespace] = {}


@contextmanager
def interpreting(is_on: bool = True) -> Iterator[None]:
    """Inside the block, and in the jobs that it starts, kernels are not compiled."""
    token = _is_interpreting.set(is_on or _is_interpreting.get())
    try:
        yield
    finally:
        _is_interpreting.reset(token)


class Kernel(CPUDispatcher):  # type: ignore[misc]
    """Numba's dispatcher, except that it runs the Python source while `interpreting`."""

    def __call__(self, *arguments: Any) -> Any:
        if not _is_interpreting.get():
            return super().__call__(*arguments)
        with np.errstate(all="ignore"):  # The random numbers rely on integers that wrap around.
            return interpreted(self)(*arguments)


def interpreted(compiled: Any) -> Callable[..., Any]:
    """The source of a compiled function, which also calls the sources of others."""
    source = compiled.py_func
    names = vars(_namespace(sys.modules[source.__module__]))
    return FunctionType(source.__code__, names, None, source.__defaults__, source.__closure__)


def _namespace(module: ModuleType) -> SimpleNamespace:
    """A module's names, with each compiled function replaced by its source."""
    if module.__name__ not in _namespaces:
        _namespaces[module.__name__] = namespace = SimpleNamespace(**vars(module))
        for name, value in vars(module).items():
            if isinstance(value, CPUDispatcher):
                setattr(namespace, name, interpreted(value))
            elif isinstance(value, ModuleType) and value.__name__.startswith(SOLVER_MODULES):
                setattr(namespace, name, _namespace(value))
    return _namespaces[module.__name__]
