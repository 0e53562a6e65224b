"""Measures of translations, alignments and phrase tables."""
