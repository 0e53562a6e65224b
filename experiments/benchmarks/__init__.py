"""Measurements of quality, speed and size, often beside another toolkit."""
