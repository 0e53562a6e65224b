"""Decorators that compile a function with Numba and keep the machine code on disk."""

import logging
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
from numba import config, types
from numba.core import event

from smt.core.kernel_compiler import Kernel

log = logging.getLogger(__name__)
Function = TypeVar("Function", bound=Callable[..., Any])

# Numba compiles a callee anew for each integer type, and for each constant. This widens both.
as_int: Callable[[Any], int] = np.int64  # type: ignore[assignment]


def kernel(function: Function) -> Function:
    """A compiled function that releases the GIL and may allocate arrays."""
    return _compile(function, allocates=True)


def lean_kernel(function: Function) -> Function:
    """A kernel that allocates and returns no array, and so counts no references.

    Counting references to array arguments would dominate a small, hot function.
    """
    return _compile(function)


def inline_kernel(function: Function) -> Function:
    """A lean kernel that is always inlined into its callers."""
    return _compile(function, inline=True)


def address_of(function: Any, signature: Any) -> int:
    """Where a kernel's machine code for these types lies, for `intrinsics.call_kernel`."""
    return int(types.CompileResultWAP(function.get_compile_result(signature)).address)


def _compile(function: Function, allocates: bool = False, inline: bool = False) -> Any:
    if config.DISABLE_JIT:
        return function
    options = {"nopython": True, "nogil": True, "error_model": "numpy"}
    return Kernel(function, options | {"_nrt": allocates, "forceinline": inline})


class _CompileNotice(event.Listener):
    """Explains the pause on first use."""

    said = False

    def on_start(self, compilation: event.Event) -> None:
        if not self.said and compilation.data["dispatcher"].__module__.startswith("smt."):
            self.said = True
            log.info("Compiling kernels for this machine. This happens only once.")

    def on_end(self, compilation: event.Event) -> None:
        pass


event.register("numba:compile", _CompileNotice())
