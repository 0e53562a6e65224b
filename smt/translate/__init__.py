"""Translating a segment from raw text to raw text, with a model, a memory and a glossary."""
