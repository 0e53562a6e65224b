"""The model folder, and translation from raw text to raw text."""
