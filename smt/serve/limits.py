"""Limits on the size and number of requests, so that the server's use of RAM has a bound."""

import asyncio
from collections import Counter

from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Receive, Scope, Send

from smt.serve.access import Access

LARGEST_BODY = 2**20  # bytes
LARGEST_FILE = 20 * 2**20  # bytes
MOST_REQUESTS = 128  # being read, waiting or being answered
MOST_FILES = 4  # the same for requests with a file, which are far larger
BODY_SECONDS = 30  # so that a stalled client gives up its place


def refusal(error: HTTPException) -> JSONResponse:
    """An error as LibreTranslate writes it. The message may quote text that is not Unicode."""
    message = error.detail.encode(errors="replace").decode()
    return JSONResponse({"error": message}, error.status_code, error.headers)


class Gate:
    """Middleware that refuses requests that `access` objects to, and too many at once."""

    def __init__(self, app: ASGIApp, access: Access) -> None:
        self._app = app
        self._access = access
        self._open = Counter[bool]()  # requests under way, by whether they carry a file

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        error = self._access.objection(Request(scope)) if scope["type"] == "http" else None
        is_file = scope.get("path") in ("/translate_file", "/segments", "/fill")
        if not error and self._open[is_file] >= (MOST_FILES if is_file else MOST_REQUESTS):
            error = HTTPException(
                429, "Too many requests at once. Try again.", {"Retry-After": "1"}
            )
        if error:
            await refusal(error)(scope, receive, send)
            return
        self._open[is_file] += 1
        try:
            await self._app(scope, receive, send)
        finally:
            self._open[is_file] -= 1


async def read_body(request: Request, largest: int) -> bytes:
    """Read a request's body, of at most `largest` bytes.

    A larger one is refused on its declared length, or else as soon as too much has come.
    """
    too_large = HTTPException(413, f"The request is over {largest:,} bytes. Send it in parts.")
    if int(request.headers.get("content-length", 0)) > largest:
        raise too_large
    body = bytearray()
    try:
        async with asyncio.timeout(BODY_SECONDS):
            async for chunk in request.stream():
                body += chunk
                if len(body) > largest:
                    raise too_large
    except (TimeoutError, ClientDisconnect):
        raise HTTPException(408, "The request's body did not arrive. Send it again.") from None
    return bytes(body)
