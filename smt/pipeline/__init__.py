"""From a config to a scored model: stages, resuming, executors."""
