"""The kernel compiler and cache. These tests fail if the internals of Numba that they use move."""

import os
import subprocess
import sys
import tomllib
from concurrent.futures import ThreadPoolExecutor

import numba
from packaging.requirements import Requirement

from smt.core.kernel_compiler import Kernel
from smt.core.kernels import inline_kernel, lean_kernel
from tests.conftest import ROOT
from tests.toy_corpus import write_config

KERNEL = """
from typing import NamedTuple
from smt.core.kernels import lean_kernel
from made.middle import STEP

class Pair(NamedTuple):
    left: int

@lean_kernel
def add(pair):
    return pair.left + STEP
"""
CALL = "from made.top import *; print(add(Pair(1)), sum(add.stats.cache_hits.values()))"


def write_package(folder, step):
    (folder / "made").mkdir(exist_ok=True)
    files = {"__init__": "", "top": KERNEL, "middle": "from made.bottom import STEP"}
    for name, code in (files | {"bottom": f"STEP = {step}"}).items():
        (folder / f"made/{name}.py").write_text(code)
        os.utime(folder / f"made/{name}.py", (0, 0))  # as some installers leave them


def python(folder, code, **environment):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(folder / "cache")} | environment
    command = [sys.executable, "-B", "-c", code]
    result = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    return result


def test_a_changed_constant_or_type_is_compiled_again(tmp_path):
    write_package(tmp_path, 1)
    assert [python(tmp_path, CALL).stdout for _ in range(2)] == ["2 0\n", "2 1\n"]
    write_package(tmp_path, 5)
    assert python(tmp_path, CALL).stdout == "6 0\n"
    (tmp_path / "made/top.py").write_text(KERNEL.replace("Pair", "Renamed"))
    assert python(tmp_path, CALL.replace("Pair", "Renamed")).stdout == "6 0\n"


def test_kernels_run_without_a_writable_cache(tmp_path):
    write_package(tmp_path, 1)
    blocked = tmp_path / "made/__pycache__"
    blocked.touch()  # not even root can make a folder inside a file
    homes = dict.fromkeys(["NUMBA_CACHE_DIR", "XDG_CACHE_HOME", "HOME"], str(blocked / "x"))
    result = python(tmp_path, CALL, **homes)
    assert result.stdout == "2 0\n" and result.stderr.count("NUMBA_CACHE_DIR") == 1


def test_a_failed_write_never_leaves_old_code_to_run(tmp_path):
    write_package(tmp_path, 1)
    python(tmp_path, CALL)
    write_package(tmp_path, 5)
    full_disk = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000)); "
    result = python(tmp_path, full_disk + CALL)
    assert result.stdout == "6 0\n" and "could not be saved" in result.stderr
    assert [python(tmp_path, CALL).stdout for _ in range(2)] == ["6 0\n", "6 1\n"]
    (stored,) = (tmp_path / "cache").rglob("*.kernel")  # the old code is gone
    stored.write_bytes(stored.read_bytes()[:500])
    assert [python(tmp_path, CALL).stdout for _ in range(2)] == ["6 0\n", "6 1\n"]


def test_processes_that_compile_at_once_share_the_work(tmp_path):
    write_package(tmp_path, 1)
    code = (
        "from made.top import *; import numpy as np\n"
        "for kind in 'bhiqBHIfd': add(Pair(np.dtype(kind).type(1)))\n"
        "print(len(add.stats.cache_misses))"
    )
    with ThreadPoolExecutor(3) as pool:
        results = [*pool.map(lambda _: python(tmp_path, code), range(3))]
    assert sum(int(result.stdout) for result in results) == 9
    assert python(tmp_path, code).stdout == "0\n"


@inline_kernel
def scaled(number, factor=2):
    return number * factor


@lean_kernel
def polynomial(number):
    return scaled(number, 3) + scaled(number, 4) + scaled(5, number) + scaled(number)


def test_a_callee_is_compiled_once_for_all_constants_and_may_be_called_alone():
    plain = Kernel(polynomial.py_func, dict(polynomial.targetoptions))
    plain.cache.cache_path = None  # so that it is really compiled
    assert (plain(10), scaled(10, 3)) == (140, 30)
    assert len(scaled._callee.signatures) == 2  # with a factor, and with its default


def test_the_list_names_the_kernels_that_a_run_needs(tmp_path):
    script = f"""
import smt
from smt.core import kernel_compiler, precompile
entries = [*precompile.listed("train"), *precompile.listed("serve")]
listed = {{(kernel, str(types)) for kernel, types in entries}}
assert len(listed) == sum(map(len, precompile.read_json(precompile.LIST).values()))
called, compile_kernel = set(), kernel_compiler.Kernel.compile
def noting(kernel, types):
    called.add((kernel, str(types)))
    return compile_kernel(kernel, types)
kernel_compiler.Kernel.compile = noting
smt.train({str(write_config(tmp_path))!r})
smt.Translator.load({str(tmp_path / "run")!r}).complete("Le chat voit Max.", "The c")
print(len(called), len(called - listed))
"""
    called, unlisted = map(int, subprocess.check_output([sys.executable, "-c", script]).split())
    assert unlisted < called / 10, "run experiments/fitting/kernel_list.py"


def test_the_command_lets_others_import_scipy(tmp_path):
    (tmp_path / "scipy.py").write_text("__version__ = '99.0'")
    code = (
        "import atexit, sys; atexit.register(__import__, 'scipy'); sys.argv[1:] = ['--version']\n"
    )
    assert not python(tmp_path, code + "from smt.cli.main import main; main()").stderr


def allows(package, version, **platform):
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    requirements = [each for each in map(Requirement, listed) if each.name == package]
    active = [each for each in requirements if not each.marker or each.marker.evaluate(platform)]
    return all(version in each.specifier for each in active)


def kenlm_requirement():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    return next(line for line in listed if "kenlm" in line)


def test_dependency_bounds():
    intel_mac = {"sys_platform": "darwin", "platform_machine": "x86_64"}
    assert allows("numba", numba.__version__) and not allows("numba", "1.0")
    assert allows("numba", "0.62.1", **intel_mac) and not allows("numba", "0.63", **intel_mac)
    assert not Requirement(kenlm_requirement()).marker.evaluate({"python_version": "3.15"})
    assert not allows("typer", "0.17.4")  # fails with click 8.3 and later
