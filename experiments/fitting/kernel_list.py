"""Records which kernels a first start will need, so that they can be compiled on all cores.

    python -m experiments.fitting.kernel_list runs/demo-corpus/fr-en.tmx

It trains the default preset on a French-English corpus, uses the run as the server does, and writes
`smt/core/kernels.json`. Run it again after adding a kernel or changing one's arguments.
"""

import argparse
import json
import sys
import tempfile
from pathlib import Path

import numpy as np
from numba import from_dtype, types
from numba.core.sigutils import normalize_signature

import smt
from smt.core.kernel_cache import Signature
from smt.core.kernel_compiler import Kernel
from smt.core.precompile import LIST


def describe(kind: types.Type) -> object:
    """A type of Numba's, as `smt.core.precompile` reads it."""
    if isinstance(kind, types.Array):
        return ["array", describe(kind.dtype), kind.ndim, kind.layout, kind.mutable]
    if isinstance(kind, types.Record):
        return ["record", name_of_record(kind)]
    if isinstance(kind, types.BaseNamedTuple):
        name = f"{kind.instance_class.__module__}:{kind.instance_class.__name__}"
        return ["tuple", name, *map(describe, kind)]
    if isinstance(kind, types.BaseTuple):
        return ["tuple", None, *map(describe, kind)]
    return "boolean" if kind == types.boolean else str(kind)


def name_of_record(kind: types.Record) -> str:
    """The name of the constant that holds a record's dtype, in the first module that has one."""
    modules = sorted(name for name in sys.modules if name.startswith("smt."))
    return next(
        f"{module}:{name}"
        for module in modules
        for name, value in vars(sys.modules[module]).items()
        if isinstance(value, np.dtype) and value.names and from_dtype(value) == kind
    )


def record(corpus: Path, out: Path) -> dict[str, list[list[object]]]:
    """For each job, the kernels that it calls and no job before it has."""
    calls: list[list[object]] = []
    compile_kernel = Kernel.compile

    def record_and_compile(kernel: Kernel, signature: Signature) -> object:
        arguments, result = normalize_signature(signature)
        name = f"{kernel.__module__}:{kernel.__name__}"
        call = [name, result and describe(result), *map(describe, arguments)]
        if call not in calls:
            calls.append(call)
        return compile_kernel(kernel, signature)

    Kernel.compile = record_and_compile
    smt.train({"source": "fr", "target": "en", "out": out, "threads": 1, "data": {"train": corpus}})
    training = len(calls)
    translator = smt.Translator.load(out)
    translator.learn("Supprimer le zèbre de la page.", "Delete the zebra from the page.")
    translator.complete("Modifier le zèbre de la page.", "Change the z")
    translator.explain("Ajouter le zèbre de la page.")
    return {"train": calls[:training], "serve": calls[training:]}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("corpus", type=Path)
    with tempfile.TemporaryDirectory() as folder:
        jobs = record(parser.parse_args().corpus.absolute(), Path(folder))
    # JSON with one call on each line.
    blocks = []
    for job, calls in jobs.items():
        lines = ",\n".join(json.dumps(call) for call in calls)
        blocks.append(f'"{job}": [\n{lines}\n]')
    LIST.write_text("{\n" + ",\n".join(blocks) + "\n}\n")


if __name__ == "__main__":
    main()
