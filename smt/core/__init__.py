"""What every stage stands on: errors, compiled kernels, arrays on disk, workers."""
