"""Updating a translation whose source has changed. Start reading at `previous.py`."""
