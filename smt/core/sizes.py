"""Amounts of memory as people write them."""

import re

from smt.core.errors import UsageError

SMALLEST_MEMORY = 64 * 2**20


def parse_size(text: str) -> int:
    """Bytes in `3G`, `3 GB` or `512MiB`."""
    match = re.fullmatch(r"(\d+(?:\.\d+)?) ?([MGT])(?:i?B)?", text.strip(), re.IGNORECASE)
    size = int(float(match[1]) * 1024 ** (2 + "MGT".index(match[2].upper()))) if match else 0
    if size < SMALLEST_MEMORY:
        raise UsageError(f"'{text}' is no usable amount of memory. Give 64M or more, as in 3G.")
    return size
