"""From documents and their translations to a corpus. Start reading at `pairing.py`."""
