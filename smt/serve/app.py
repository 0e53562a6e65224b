"""The application: the page and its routes, beside LibreTranslate's."""

from functools import partial
from importlib.resources import files
from typing import Any

from fastapi import FastAPI, Request
from fastapi.responses import JSONResponse, Response
from starlette.exceptions import HTTPException

from smt.core.errors import SmtError, UsageError
from smt.serve import libretranslate, workbench
from smt.serve.access import Access
from smt.serve.fields import read_fields, string, texts
from smt.serve.libretranslate import LONGEST_EXPLAINED
from smt.serve.limits import Gate, refusal
from smt.serve.pairs import Pairs
from smt.serve.work import Work
from smt.translate.explanation import explain as explain_line

_PAGES = {"/explain": "explain.html"}
_MEDIA_TYPES = {"html": "text/html", "css": "text/css", "js": "text/javascript"}
_PAGE_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src data:; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-cache",
}


def create_app(pairs: Pairs, threads: int, access: Access) -> FastAPI:
    """Build the server's application, which translates on this many threads."""
    app = FastAPI(openapi_url=None)  # its documentation would need the network
    work = Work(threads)
    app.add_middleware(Gate, access=access)
    app.add_exception_handler(HTTPException, _refuse)
    app.add_exception_handler(SmtError, _refuse)
    app.include_router(libretranslate.routes(pairs, work, access))
    app.include_router(workbench.routes(pairs, work, access))
    static = {file.name: file.read_bytes() for file in (files("smt.serve") / "static").iterdir()}

    @app.post("/explain")
    async def explain(request: Request) -> Response:
        fields = await read_fields(request)
        string(fields, "q")  # refuses a list
        text = texts(fields, LONGEST_EXPLAINED)[0]
        line = " ".join(text.splitlines())
        fixed = _fixed(fields)
        pipeline = pairs.asked_for(fields, line)
        explaining = partial(explain_line, pipeline, line, fixed, access.may_read(request))
        return JSONResponse(await work.turn(request, explaining))

    @app.get("/")
    @app.get("/explain")
    @app.get("/static/{name}")
    async def page(request: Request) -> Response:
        name = request.path_params.get("name", _PAGES.get(request.url.path, "index.html"))
        if name not in static:
            raise HTTPException(404)
        media_type = _MEDIA_TYPES.get(name.split(".")[-1])
        return Response(static[name], headers=_PAGE_HEADERS, media_type=media_type)

    return app


def _fixed(fields: dict[str, Any]) -> list[dict[str, Any]]:
    """The phrases whose translations the user has chosen."""
    fixed = fields.get("fixed", [])
    if not isinstance(fixed, list) or not all(isinstance(phrase, dict) for phrase in fixed):
        raise UsageError("The field 'fixed' must be a list of objects.")
    if sum(len(str(phrase.get("target"))) for phrase in fixed) > 5 * LONGEST_EXPLAINED:
        raise HTTPException(413, "The fixed phrases are too long. Send fewer words.")
    return fixed


async def _refuse(_request: Request, error: Exception) -> Response:
    return refusal(error if isinstance(error, HTTPException) else HTTPException(400, str(error)))
