"""What `command.py` loads once, for all calls."""

import gc

import smt.cli.main
import smt.pipeline.run
import smt.translate.translator  # noqa: F401
from smt.core.precompile import compile_listed

compile_listed("train")
gc.freeze()
