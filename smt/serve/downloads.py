"""Translated files, which wait in memory to be fetched."""

import secrets
import time
from typing import NamedTuple
from urllib.parse import quote

from starlette.exceptions import HTTPException
from starlette.responses import Response

# Files take up RAM, so the oldest are dropped once any of these limits is passed.
_KEPT_SECONDS = 30 * 60
_KEPT_BYTES = 200 * 2**20
_KEPT_FILES = 1000


class _File(NamedTuple):
    name: str
    content: bytes
    made: float


class Downloads:
    """Keeps translated files for a while, each under a secret key."""

    def __init__(self) -> None:
        self._files: dict[str, _File] = {}

    def add(self, name: str, content: bytes) -> str:
        """Keep a file, and return the last part of its address, which nobody can guess."""
        key = f"{secrets.token_hex(16)}.{name}"
        self._files[key] = _File(name, content, time.monotonic())
        self._drop_old()
        return quote(key, safe="")

    def _drop_old(self) -> None:
        size = sum(len(file.content) for file in self._files.values())
        for key, file in list(self._files.items()):
            is_old = time.monotonic() - file.made > _KEPT_SECONDS
            if is_old or size > _KEPT_BYTES or len(self._files) > _KEPT_FILES:
                size -= len(self._files.pop(key).content)

    def response(self, key: str) -> Response:
        self._drop_old()
        if not (file := self._files.get(key)):
            raise HTTPException(404, "There is no such file, or it has expired. Send it again.")
        return attachment(file.name, file.content)


def attachment(name: str, content: bytes) -> Response:
    """A response that the browser saves as a file."""
    headers = {  # a translated HTML file must never run as a page of this server
        "Content-Disposition": f"attachment; filename*=UTF-8''{quote(name, safe='')}",
        "X-Content-Type-Options": "nosniff",
        "Cross-Origin-Resource-Policy": "same-origin",
    }
    return Response(content, headers=headers, media_type="application/octet-stream")
