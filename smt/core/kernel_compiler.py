"""Compiling a kernel with all that it calls as one piece, which takes a fraction of Numba's time.

Left alone, Numba optimizes each callee, makes its machine code and a wrapper for Python, and then
links it into the caller and does all that again. It also compiles a callee anew for each constant
that it is given. Here a callee is only typed and lowered, once for each list of types.

This reaches into Numba, so `pyproject.toml` bounds its version, and tests guard each use.
"""

from collections.abc import Callable
from functools import cached_property
from typing import Any

from numba import types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher

from smt.core.kernel_cache import KernelCache, Signature


class _WholeLibrary(JITCodeLibrary):
    """The code of a kernel that Python calls."""

    def _optimize_functions(self, module: Any) -> None:
        """Skip the passes over single functions, and leave them to those over the whole module."""
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        """Optimize once. Numba would run a first round too, for the sake of reference counts."""
        passes, builder = self._codegen._module_pass_manager()
        passes.run(self._final_module, builder)


class _CalleeLibrary(_WholeLibrary):
    """Code that is only linked into its callers, and optimized there."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _WholeCompiler(Compiler):
    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.state.library = _WholeLibrary(self.state.targetctx.codegen(), "kernel")
        self.state.library.enable_object_caching()
        # Only `address_of` needs a wrapper for C, and only it prescribes a result.
        self.state.flags.no_cfunc_wrapper = self.state.return_type is None


class _CalleeCompiler(Compiler):
    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.state.library = _CalleeLibrary(self.state.targetctx.codegen(), "callee")
        flags = self.state.flags
        flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True


class _Callee(CPUDispatcher):
    """A kernel as other kernels see it."""

    def get_call_template(self, arguments: Any, keywords: Any) -> Any:
        return super().get_call_template([*map(types.unliteral, arguments)], keywords)

    def add_overload(self, compiled: Any) -> None:
        """Register a compiled callee. It has no machine code, so any object will do as its key."""
        key = object()
        self.targetctx.insert_user_function(key, compiled.fndesc, [compiled.library])
        self.overloads[tuple(compiled.signature.args)] = compiled._replace(entry_point=key)

    def _make_finalizer(self) -> Any:
        return lambda: None


class Kernel(CPUDispatcher):
    """A kernel as Python sees it."""

    def __init__(self, function: Callable[..., Any], options: dict[str, object]) -> None:
        super().__init__(function, targetoptions=options, pipeline_class=_WholeCompiler)
        self.cache = self._cache = KernelCache(function, allocates=bool(options["_nrt"]))

    def compile(self, signature: Signature) -> Any:
        """Load the machine code for these types, or else make and save it."""
        with global_compiler_lock, self.cache.lock(signature):
            return super().compile(signature)

    @cached_property
    def _callee(self) -> _Callee:
        options = dict(self.targetoptions)
        return _Callee(self.py_func, targetoptions=options, pipeline_class=_CalleeCompiler)

    @property
    def _numba_type_(self) -> Any:
        return types.Dispatcher(self._callee)
