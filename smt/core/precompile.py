"""Compiling kernels before they are called, on all cores.

Numba compiles under one lock, so that takes processes. They work from a list of the kernels that
the default preset uses, with their types, which `experiments/fitting/kernel_list.py` records. A
kernel that is not listed, or whose types have changed, is compiled when it is first called.
"""

import gc
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from pathlib import Path
from typing import Any

from filelock import Timeout
from numba import config, from_dtype, types
from numba.core.errors import NumbaError

from smt.core.kernel_cache import Signature
from smt.core.kernel_compiler import Kernel
from smt.core.stored import read_json

# For each job, such as `train`: the kernels that it adds, in the order of their first calls.
LIST = Path(__file__).with_name("kernels.json")
_MOST_HELPERS = 7  # more would only wait for the largest kernel, and each takes memory


def listed(job: str) -> Iterator[tuple[Kernel, Signature]]:
    """The kernels of a job, the last to be called first."""
    for name, result, *arguments in reversed(read_json(LIST)[job]):
        with suppress(ImportError, AttributeError):  # it has been renamed since
            signature = tuple(map(_type_of, arguments))
            yield _named(name), _type_of(result)(*signature) if result else signature


def compile_listed(job: str, wait: bool = True) -> None:
    """Load or compile a job's kernels. Without `wait`, leave those that others have in hand."""
    if config.DISABLE_JIT:
        return
    for kernel, signature in listed(job):
        with suppress(Timeout, NumbaError, TypeError), kernel.cache.lock(signature, wait):
            if wait or not kernel.cache.has(signature):
                kernel.compile(signature)


@contextmanager
def compiling_ahead(jobs: list[str], cores: int) -> Iterator[None]:
    """On a first start, let the other cores compile the jobs' kernels while this block runs.

    They begin with the kernels that are needed last, and so meet this process half way.
    """
    helpers = []
    if cores > 1 and _is_first_start(jobs):
        command = [sys.executable, "-m", __name__, *jobs]
        silent: dict[str, Any] = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
        with suppress(OSError):
            for _ in range(min(cores - 1, _MOST_HELPERS)):
                helpers.append(subprocess.Popen(command, **silent))
    try:
        yield
    finally:
        for helper in helpers:
            helper.terminate()
            helper.wait()


def _is_first_start(jobs: list[str]) -> bool:
    """Whether the kernel that the helpers would begin with is missing, and could be saved."""
    if config.DISABLE_JIT:
        return False
    kernel, signature = next(listed(jobs[-1]))
    return bool(kernel.cache.cache_path) and not kernel.cache.has(signature)


def _named(name: str) -> Any:
    module, _, attribute = name.partition(":")
    return getattr(import_module(module), attribute)


def _type_of(description: Any) -> types.Type:
    """A type of Numba's, from what `experiments/fitting/kernel_list.py` wrote of it."""
    match description:
        case ["array", item, dimensions, layout, writable]:
            return types.Array(_type_of(item), dimensions, layout, readonly=not writable)
        case ["record", name]:
            return from_dtype(_named(name))
        case ["tuple", name, *members]:
            named_class = _named(name) if name else None
            return types.BaseTuple.from_types([*map(_type_of, members)], named_class)
    return getattr(types, description)


if __name__ == "__main__":
    gc.disable()  # compiling makes many objects, and this process is short-lived
    for job in reversed(sys.argv[1:]):
        compile_listed(job, wait=False)
