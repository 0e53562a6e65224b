"""N-gram language models: counting, smoothing, ARPA and KenLM files, lookup."""
