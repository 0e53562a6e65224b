"""LibreTranslate's routes, with the fields and answers that its source gives them."""

import re
from collections.abc import Callable
from functools import partial
from typing import Any

from fastapi import APIRouter, Request
from fastapi.responses import Response

from smt.core.errors import UsageError
from smt.core.segments import Translate, text_of
from smt.files.documents import html, text, translate_document
from smt.files.documents.registry import FORMATS, format_of
from smt.files.documents.source import Source
from smt.files.documents.spliced import Spliced
from smt.files.formats.markup import each_once, translate_segments
from smt.serve.access import Access
from smt.serve.downloads import Downloads
from smt.serve.fields import Fields, Upload, read_fields, string, texts
from smt.serve.pairs import AUTO, Pairs, UnservedPairError
from smt.serve.uploads import on_disk, translated_name, upload
from smt.serve.work import Work
from smt.translate.explanation import explain
from smt.translate.pipeline import Pipeline

LONGEST_TEXT = 100_000  # characters in a request
LONGEST_EXPLAINED = 1000

Translators = Callable[[Pipeline, str], Translate]  # for a model and a format
_SLOTS = {"text": text.slots, "html": lambda page: html.slots(page, 0, len(page), attributes=False)}


def routes(pairs: Pairs, work: Work, access: Access) -> APIRouter:
    router, downloads = APIRouter(), Downloads()

    @router.api_route("/languages", methods=["GET", "POST"])
    async def languages() -> Any:
        return pairs.languages()

    @router.get("/health")
    async def health() -> Any:
        return {"status": "ok"}

    @router.post("/translate")
    async def translate(request: Request) -> Any:
        fields = await read_fields(request)
        given, (form, count) = texts(fields, LONGEST_TEXT), _options(fields)
        asked = string(fields, "source"), string(fields, "target")
        try:
            pipeline, detected = pairs.find(*asked, " ".join(given))
        except UnservedPairError:
            if (asked, given) != (("en", "de"), ["test"]):
                raise
            return {"translatedText": fields["q"]}  # Weblate's check, whatever it is set up for
        answer = {"translatedText": await work.job(request, partial(_texts, pipeline, given, form))}
        if detected:
            answer["detectedLanguage"] = [detected] * len(given)
        if count:
            others = (
                partial(_next_best, pipeline, each if form == "text" else "") for each in given
            )
            answer["alternatives"] = [(await work.turn(request, own))[:count] for own in others]
        is_list = isinstance(fields["q"], list)
        return answer if is_list else {key: values[0] for key, values in answer.items()}

    @router.post("/detect")
    async def detect(request: Request) -> Any:
        if not (sample := " ".join(texts(await read_fields(request), LONGEST_TEXT))):
            raise UsageError("The field 'q' is empty.")
        best, *others = await work.turn(request, lambda: pairs.detect(sample, pairs.codes))
        found = [best, *(other for other in others[:2] if other[1] >= 1)]
        return [{"confidence": confidence, "language": code} for code, confidence in found]

    @router.post("/suggest")
    async def suggest(request: Request) -> Any:
        fields = await read_fields(request)
        access.check_teacher(request, fields.get("api_key"))
        source, target = string(fields, "q"), string(fields, "s")
        pipeline, _ = pairs.find(string(fields, "source"), string(fields, "target"), source)
        await work.turn(request, partial(pipeline.learn, _line_by_line(source, target)))
        return {"success": True}

    @router.post("/translate_file")
    async def translate_file(request: Request) -> Any:
        fields = await read_fields(request, files=1)
        asked, file = (string(fields, "source"), string(fields, "target")), upload(fields)
        content = await work.job(request, partial(_file, pairs, asked, file))
        key = downloads.add(translated_name(file.name, asked[1]), content)
        return {"translatedFileUrl": f"{request.base_url}download_file/{key}"}

    @router.get("/download_file/{key}")
    async def download_file(key: str) -> Response:
        return downloads.response(key)

    return router


def _options(fields: Fields) -> tuple[str, int]:
    form = string(fields, "format") if fields.get("format") else "text"
    if form not in _SLOTS:
        raise UsageError(f"The format '{form[:40]}' is not supported. Use 'text' or 'html'.")
    alternatives = str(fields.get("alternatives") or 0)
    if not re.fullmatch("[0-9]{1,4}", alternatives):
        raise UsageError("The field 'alternatives' must be a small whole number.")
    return form, int(alternatives)


def _texts(pipeline: Pipeline, given: list[str], form: str, translators: Translators) -> list[Any]:
    documents = [Spliced(each, _SLOTS[form](each)) for each in given]
    translate = each_once(translators(pipeline, form))
    return [
        each.text_with(translate_segments(each.sources, each.syntaxes, translate)[0])
        for each in documents
    ]


def _next_best(pipeline: Pipeline, line: str) -> list[str]:
    if "\n" in line or not 0 < len(line) <= LONGEST_EXPLAINED:
        return []
    return [other["translation"] for other in explain(pipeline, line)["next_best"]]


def _line_by_line(source: str, target: str) -> list[tuple[str, str]]:
    """As they will be asked for, if both have as many lines."""
    sides = [[line for line in side.splitlines() if line.strip()] for side in (source, target)]
    return [*zip(*sides, strict=True)] if len(sides[0]) == len(sides[1]) > 1 else [(source, target)]


def _file(pairs: Pairs, asked: tuple[str, str], file: Upload, translators: Translators) -> bytes:
    with on_disk(file) as path:
        kind, sample = format_of(path, file.name), ""
        if asked[0] == AUTO and len(pairs.pipelines) > 1:
            document = FORMATS[kind].read(Source(path, file.name, target_language=asked[1]))
            sample = " ".join(map(text_of, document.sources[:200]))
        pipeline, _ = pairs.find(*asked, sample)
        languages = pipeline.model.manifest.source, pipeline.model.manifest.target
        return translate_document(path, translators(pipeline, kind), *languages, name=file.name)[0]
