"""The explanation page and the HTTP API."""
