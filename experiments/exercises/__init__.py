"""The classic exercises of a course in machine translation. `run_all` runs them all."""
