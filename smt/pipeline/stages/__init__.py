"""The stages of training, a file for each. `pipeline/run.py` calls them in order.

A stage is keyed by its file and all that the file imports, so it should import only what it runs.
"""
