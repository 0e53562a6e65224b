"""The search for the best translation of one sentence."""
