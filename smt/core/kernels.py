"""Decorators that compile a function with Numba and keep the machine code on disk."""

import logging
import os
import sys
from collections.abc import Callable
from functools import cache, partial
from typing import Any, TypeVar

import numpy as np
from numba import njit
from numba.core import event
from numba.core.dispatcher import Dispatcher
from numba.core.runtime import rtsys
from numba.extending import _Intrinsic

log = logging.getLogger(__name__)
Function = TypeVar("Function", bound=Callable[..., Any])

# Numba compiles a callee anew for each integer type, and for each constant. This widens both.
as_int: Callable[[Any], int] = np.int64  # type: ignore[assignment]


def kernel(function: Function) -> Function:
    """A compiled function that releases the GIL and may allocate arrays."""
    return _compile(function)


def lean_kernel(function: Function) -> Function:
    """A kernel that allocates and returns no array, and so counts no references.

    Counting references to array arguments would dominate a small, hot function.
    """
    return _compile(function, _nrt=False)


def inline_kernel(function: Function) -> Function:
    """A lean kernel that is always inlined into its callers."""
    return _compile(function, _nrt=False, forceinline=True)


def _compile(function: Function, **options: bool) -> Any:
    dispatcher = njit(nogil=True, cache=True, error_model="numpy", **options)(function)
    # Numba checks only a kernel's own file for changes, so a changed callee would go unseen.
    if isinstance(dispatcher, Dispatcher):
        index = dispatcher._cache._cache_file
        index._source_stamp = (index._source_stamp, _callee_stamps(function.__module__))
        if not options.get("_nrt", True):
            dispatcher._cache.load_overload = partial(_load_lean, dispatcher._cache)
    return dispatcher


def _load_lean(stored: Any, signature: Any, context: Any) -> Any:
    """Load without first importing all of Numba's compiler, which would slow every start."""
    rtsys.initialize(context)
    with stored._guard_against_spurious_io_errors():
        return stored._load_overload(signature, context)


@cache
def _callee_stamps(module: str) -> tuple[Any, ...]:
    """When each module that this one imports kernels from was last changed."""
    callees = {
        value.__module__
        for value in vars(sys.modules[module]).values()
        if isinstance(value, Dispatcher | _Intrinsic) and value.__module__.startswith("smt.")
    }
    return tuple(
        (os.path.getmtime(str(sys.modules[callee].__file__)), _callee_stamps(callee))
        for callee in sorted(callees - {module})
    )


class _CompileNotice(event.Listener):
    """Explains the pause on first use."""

    said = False

    def on_start(self, compilation: event.Event) -> None:
        if not self.said and compilation.data["dispatcher"].__module__.startswith("smt."):
            self.said = True
            log.info("Compiling kernels for this machine. This happens once, and takes a minute.")

    def on_end(self, compilation: event.Event) -> None:
        pass


event.register("numba:compile", _CompileNotice())
