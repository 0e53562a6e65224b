"""Keeping a kernel's machine code on disk, safely for any number of processes.

Numba's own cache has an index that is written before the code, reuses its file names, and goes by
the date of the kernel's file alone. So it can run old code. Here each file is named by a digest of
all that went into it, and there is no index.
"""

import hashlib
import logging
import pickle
import sys
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext, suppress
from functools import cache, cached_property
from pathlib import Path
from typing import Any, TypeAlias

import numba
from numba.core import caching, serialize, typing
from numba.core.compiler import CompileResult
from numba.core.registry import cpu_target
from numba.core.runtime import rtsys

from smt.core.errors import SmtError
from smt.core.output import atomic_file
from smt.core.sources import code_digest

log = logging.getLogger(__name__)

# The types of a kernel's arguments, and of its result too if that is prescribed.
Signature: TypeAlias = tuple[numba.types.Type, ...] | typing.Signature


class KernelCache:
    """The files of one kernel, one for each signature. It stands in for Numba's cache."""

    def __init__(self, function: Callable[..., Any], allocates: bool) -> None:
        self._function = function
        self._allocates = allocates
        self._name = f"{function.__module__}.{function.__qualname__}".replace("<locals>", "_")
        # Taken now, while the files are still those that Python has just read.
        self._code = _digest_of(function.__module__)

    @cached_property
    def cache_path(self) -> Path | None:
        """Where Numba would keep it: beside the source, or in the user's cache folder."""
        try:
            return Path(caching.CompileResultCacheImpl(self._function).locator.get_cache_path())
        except RuntimeError:
            _warn_once("there is no writable folder for compiled kernels")
            return None

    def file_of(self, signature: Signature) -> Path | None:
        """Where the machine code for these types is, or would be."""
        if not self.cache_path:
            return None
        variant = hashlib.sha256(f"{_machine()} {signature}".encode()).hexdigest()[:16]
        return self.cache_path / f"{self._name}-{self._code}-{variant}.kernel"

    def has(self, signature: Signature) -> bool:
        file = self.file_of(signature)
        return bool(file and file.exists())

    def lock(self, signature: Signature, wait: bool = True) -> AbstractContextManager[object]:
        """A lock to hold while compiling, so that another process waits for the result.

        Without `wait`, it raises `filelock.Timeout` if another holds it.
        """
        file = self.file_of(signature)
        if not file or file.exists():
            return nullcontext()
        from filelock import FileLock, Timeout

        try:
            lock = FileLock(file.with_suffix(".lock"), is_singleton=True)
            return lock.acquire(timeout=-1 if wait else 0)
        except Timeout:
            raise
        except (OSError, NotImplementedError):  # without a lock, work is merely done twice
            return nullcontext()

    def load_overload(self, signature: Signature, context: Any) -> CompileResult | None:
        file = self.file_of(signature)
        try:
            stored = pickle.loads(file.read_bytes()) if file else None
        except (OSError, EOFError, pickle.UnpicklingError):
            return None
        if not stored:
            return None
        # Refreshing imports all of Numba's compiler, which a lean kernel can do without.
        if self._allocates:
            context.refresh()
        rtsys.initialize(context)
        return CompileResult._rebuild(context, *stored)

    def save_overload(self, signature: Signature, compiled: CompileResult) -> None:
        """Store the machine code, and delete that of older versions of the kernel.

        The cache only saves time, so a full disk is no error.
        """
        file = self.file_of(signature)
        if not file or compiled.library.has_dynamic_globals:
            return
        with suppress(OSError):
            for other in file.parent.glob(f"{self._name}-*"):
                if not other.name.startswith(f"{self._name}-{self._code}-"):
                    other.unlink()
        try:
            with atomic_file(file) as partial:
                partial.write_bytes(serialize.dumps(compiled._reduce()))
        except (OSError, SmtError):
            _warn_once("a compiled kernel could not be saved")


@cache
def _digest_of(module: str) -> str:
    """A digest of all code that may go into the module's kernels: callees, constants, compiler."""
    return code_digest([module])[:16]


@cache
def _machine() -> str:
    """What machine code depends on besides the source: processor, versions and Numba's settings."""
    processor = cpu_target.target_context.codegen().magic_tuple()
    versions = sys.version_info[:2], numba.__version__
    return repr([processor, versions, numba.config.BOUNDSCHECK, int(numba.config.OPT)])


@cache
def _warn_once(cause: str) -> None:
    log.warning(
        "%s, so the next start must compile again. Set NUMBA_CACHE_DIR to a folder with room that "
        "this account can write.",
        cause,
    )
