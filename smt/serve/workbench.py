"""The routes of the translator's page. The browser keeps the job, so the server keeps nothing.

The job is the list of segments that a translator works through, with their translations.
"""

import json
import re
from functools import partial
from typing import Any, get_args

from fastapi import APIRouter, Request
from fastapi.responses import Response

from smt.core.errors import UsageError
from smt.core.segments import Answer, Syntax
from smt.files.context import Context, PairInContext
from smt.files.documents import translate_document
from smt.files.documents.registry import FORMATS, format_of
from smt.files.documents.source import Source
from smt.files.formats.markup import Query, Translate, keeps_tags, lines_of
from smt.files.formats.quoting import unquoted_syntax
from smt.memory.journal import context_fields
from smt.serve.access import Access
from smt.serve.downloads import attachment
from smt.serve.fields import Fields, Upload, read_fields, string, texts
from smt.serve.pairs import Pairs
from smt.serve.uploads import on_disk, translated_name, upload
from smt.serve.work import Work
from smt.text.check import broken_codes
from smt.translate.completion import TextCompleter
from smt.translate.confidence import judged_answer
from smt.translate.pipeline import Pipeline

_LONGEST_SEGMENT = 10_000  # characters; bounds the work that one request can ask for
_TAGS = "Its tags are not the source's. Keep each once, and close them in order."
_OTHER_CODES = {
    "placeholders": "its placeholders or tags differ from the source's",
    "numbers": "its numbers differ from the source's",
    "brackets": "a bracket is not closed",
}


def routes(pairs: Pairs, work: Work, access: Access) -> APIRouter:
    """Make the routes that complete and confirm a segment, and that split and fill a file."""
    router = APIRouter()
    completers = {pipeline: TextCompleter(pipeline) for pipeline in pairs.pipelines.values()}

    def segment(fields: Fields) -> tuple[Pipeline, str, Syntax]:
        string(fields, "q")  # refuses a list
        line = texts(fields, _LONGEST_SEGMENT)[0]
        syntax = fields.get("syntax", "")
        if syntax not in get_args(Syntax):
            raise UsageError("The field 'syntax' must be as /segments gave it.")
        return pairs.asked_for(fields, line), line, syntax

    @router.post("/complete")
    async def complete(request: Request) -> Any:
        fields = {"prefix": ""} | await read_fields(request)
        pipeline, line, syntax = segment(fields)
        prefix = string(fields, "prefix")
        context = _context(fields)
        if prefix:
            completing = partial(completers[pipeline].complete, line, prefix, syntax, context)
            return {"translation": await work.turn(request, completing)}
        judging = partial(judged_answer, pipeline, line, syntax, context)
        answer, words, _ = await work.turn(request, judging)
        return {
            "translation": answer.text,
            "confidence": answer.confidence,
            "words": [word._asdict() for word in words],
            "match": answer.match,
            "warnings": answer.warnings,
        }

    @router.post("/confirm")
    async def confirm(request: Request) -> Any:
        fields = await read_fields(request)
        pipeline, line, syntax = segment(fields)
        translation = string(fields, "s")
        pair = PairInContext(line, translation, _context(fields))
        if not keeps_tags(line, translation):
            raise UsageError(_TAGS)
        warnings = await work.turn(request, partial(_warnings, pipeline, line, translation, syntax))
        if warnings and not fields.get("anyway"):
            return {"confirmed": False, "learned": False, "warnings": warnings}
        answer = {"confirmed": True, "learned": access.learns, "warnings": warnings}
        if access.learns:
            access.check_teacher(request, fields.get("api_key"))
            if doubt := await work.turn(request, partial(_learn, pipeline, pair)):
                answer["doubt"] = doubt
        return answer

    @router.post("/segments")
    async def segments(request: Request) -> Any:
        fields = await read_fields(request, files=1)
        reading = partial(_segments, pairs.asked_for(fields), upload(fields))
        return {"segments": await work.turn(request, reading)}

    @router.post("/fill")
    async def fill(request: Request) -> Response:
        fields = await read_fields(request, files=2)
        pipeline = pairs.asked_for(fields)
        file = upload(fields)
        given = _translations(fields)

        def translate(lines: list[Query]) -> list[Answer]:
            if len(lines) != len(given):
                raise UsageError(
                    f"The file has {len(lines):,} segments. Send as many translations."
                )
            for number, (query, answer) in enumerate(zip(lines, given, strict=True), 1):
                if not keeps_tags(query.line, answer.text.strip() or query.line):
                    raise UsageError(f"Segment {number}: {_TAGS}")
            return given

        content = await work.turn(request, partial(_filled, pipeline, file, translate))
        return attachment(translated_name(file.name, pipeline.model.manifest.target), content)

    return router


def _context(fields: Fields) -> Context:
    """The context of a segment, from the fields that `/segments` gave it."""
    name = "" if fields.get("context") is None else string(fields, "context")
    if fields.get("form") in (None, ""):
        return Context(name)
    if not re.fullmatch("[0-9]{1,2}", str(fields["form"])):
        raise UsageError("The field 'form' must be as /segments gave it.")
    return Context(name, int(fields["form"]))


def _learn(pipeline: Pipeline, pair: PairInContext) -> str:
    """Learn a pair. Returns why it serves only as an exact match, or "" if it is believed."""
    pipeline.learn([pair])
    assert pipeline.memory
    stored = PairInContext(pair.source.strip(), pair.target.strip(), pair.context)
    return pipeline.memory.doubt_of(stored)


def _warnings(pipeline: Pipeline, line: str, translation: str, syntax: Syntax) -> list[str]:
    """What a translator should check in a translation before it is confirmed."""
    if pipeline.text.tokenized:
        return []
    # Codes must come out unchanged. Frames are learned marks around names, as in `@name@`.
    broken = broken_codes(pipeline.read(line, syntax), translation, (*pipeline.text.source.frames,))
    return [text for kind, text in _OTHER_CODES.items() if kind in broken]


def _segments(pipeline: Pipeline, file: Upload) -> list[dict[str, str | int]]:
    """The lines of a file that are to be translated, each with its syntax, hint and context."""
    manifest = pipeline.model.manifest
    with on_disk(file) as path:
        source = Source(
            path, file.name, source_language=manifest.source, target_language=manifest.target
        )
        document = FORMATS[format_of(path, file.name)].read(source)
    hints = getattr(document, "hints", [context.name for context in document.contexts])
    segments = []
    described = zip(document.sources, document.syntaxes, hints, document.contexts, strict=True)
    for segment, syntax, hint, context in described:
        for line in lines_of(segment, syntax):
            fields = {"source": line, "syntax": unquoted_syntax(syntax), "hint": hint}
            segments.append(fields | context_fields(context))
    return segments


def _filled(pipeline: Pipeline, file: Upload, translate: Translate) -> bytes:
    languages = pipeline.model.manifest.source, pipeline.model.manifest.target
    with on_disk(file) as path:
        return translate_document(path, translate, *languages, name=file.name, repeats=True)[0]


def _translations(fields: Fields) -> list[Answer]:
    """The translator's work, which comes as JSON in a field or in a file."""
    given = fields.get("translations")
    try:
        entries = json.loads(given.content if isinstance(given, Upload) else given or "")
        return [_as_answer(entry) for entry in entries]
    except (ValueError, TypeError, LookupError, AttributeError, OverflowError, RecursionError):
        raise UsageError(
            "The field 'translations' must be a JSON list of objects with 'text'."
        ) from None


def _as_answer(entry: dict[str, Any]) -> Answer:
    text = _checked_text(entry["text"])
    warnings = [_checked_text(warning) for warning in entry.get("warnings", ())]
    confidence = entry.get("confidence")
    return Answer(
        text=text,
        warnings=tuple(" ".join(warning.split()) for warning in warnings),
        match=int(entry.get("match", 0)),
        confidence=None if confidence is None else float(confidence),
        is_confirmed=bool(entry.get("confirmed")),
    )


def _checked_text(value: Any) -> str:
    """The value itself. Raises if it is no string, or holds a lone surrogate."""
    return value.encode().decode()
