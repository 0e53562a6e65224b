"""Scripts that make the files that `smt` ships with: its weights and its list of kernels."""
