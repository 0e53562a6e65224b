"""Decorators that compile a function with Numba and keep the machine code on disk.

This reaches into Numba's cache, so `pyproject.toml` bounds its version and a test guards each use.
"""

import logging
from collections.abc import Callable
from functools import cache, partial
from typing import Any, TypeVar

import numpy as np
from numba import njit, types
from numba.core import event
from numba.core.dispatcher import Dispatcher
from numba.core.runtime import rtsys

from smt.core.sources import code_digest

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


def address_of(function: Any, signature: Any) -> int:
    """Where a kernel's machine code for these types lies, for `intrinsics.call_kernel`."""
    return int(types.CompileResultWAP(function.get_compile_result(signature)).address)


def _compile(function: Function, **options: bool) -> Any:
    dispatcher = njit(nogil=True, error_model="numpy", **options)(function)
    if not isinstance(dispatcher, Dispatcher):  # NUMBA_DISABLE_JIT
        return dispatcher
    try:
        dispatcher.enable_caching()
    except RuntimeError:
        _note_no_cache()
        return dispatcher
    # Numba looks only at the date of a kernel's own file, and would miss a changed callee or
    # constant. It checks `_version` first, before it reads types that may since have been renamed.
    index = dispatcher._cache._cache_file
    index._version, index._source_stamp = (index._version, _digest_of(function.__module__)), None
    if not options.get("_nrt", True):
        dispatcher._cache.load_overload = partial(_load_lean, dispatcher._cache)
    return dispatcher


@cache
def _digest_of(module: str) -> str:
    return code_digest([module])


@cache
def _note_no_cache() -> None:
    log.warning(
        "there is no writable folder for compiled kernels, so every start compiles them again. "
        "Set NUMBA_CACHE_DIR to a folder that this account can write."
    )


def _load_lean(stored: Any, signature: Any, context: Any) -> Any:
    """Load without first importing all of Numba's compiler, which would slow every start."""
    rtsys.initialize(context)
    with stored._guard_against_spurious_io_errors():
        return stored._load_overload(signature, context)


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
