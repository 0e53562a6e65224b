"""Phrase pairs: extraction, scoring, reordering, the table on disk."""
