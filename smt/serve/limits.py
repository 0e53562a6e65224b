"""What stands before every request, so that memory has a bound."""

import asyncio
from ipaddress import ip_address

from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Receive, Scope, Send

LARGEST_BODY = 2**20  # bytes
MOST_REQUESTS = 128  # being read, waiting or being answered
BODY_SECONDS = 30


def refusal(error: HTTPException) -> JSONResponse:
    """An error as LibreTranslate writes it. The message may quote text that is not Unicode."""
    message = error.detail.encode(errors="replace").decode()
    return JSONResponse({"error": message}, error.status_code, error.headers)


class Gate:
    """Turns away requests past `MOST_REQUESTS`, and on loopback those for another host's name."""

    def __init__(self, app: ASGIApp, local: bool) -> None:
        self._app, self._local, self._open = app, local, 0

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "http" and (error := self._objection(Request(scope))):
            await refusal(error)(scope, receive, send)
            return
        self._open += 1
        try:
            await self._app(scope, receive, send)
        finally:
            self._open -= 1

    def _objection(self, request: Request) -> HTTPException | None:
        # A site could point its own name at loopback, and so read the training text.
        if self._local and not _is_local(request.headers.get("host", "localhost")):
            return HTTPException(403, "The Host header names another machine. Use 'localhost'.")
        if self._open >= MOST_REQUESTS:
            return HTTPException(429, "Too many requests at once. Try again.", {"Retry-After": "1"})
        return None


def _is_local(host: str) -> bool:
    name = host[1:].partition("]")[0] if host.startswith("[") else host.partition(":")[0]
    try:
        return ip_address(name).is_loopback
    except ValueError:
        return name.lower().rpartition(".")[2] == "localhost"


async def read_body(request: Request) -> bytes:
    """Refuses on the declared length, or else as soon as too much has come."""
    too_large = HTTPException(413, f"The request is over {LARGEST_BODY:,} bytes. Send it in parts.")
    if int(request.headers.get("content-length", 0)) > LARGEST_BODY:
        raise too_large
    body = bytearray()
    try:
        async with asyncio.timeout(BODY_SECONDS):
            async for chunk in request.stream():
                body += chunk
                if len(body) > LARGEST_BODY:
                    raise too_large
    except (TimeoutError, ClientDisconnect):
        raise HTTPException(408, "The request's body did not arrive. Send it again.") from None
    return bytes(body)
