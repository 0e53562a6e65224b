"""Scripts that use `smt`. Run them as modules, from the repository's root:

python -m experiments.benchmarks.quality_benchmark --help
"""
