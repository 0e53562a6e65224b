"""Serves LibreTranslate's HTTP API, so that its clients, such as Weblate, can use our models.

Fields and answers follow LibreTranslate's source code: `q` is the text, `s` its translation.
"""

import re
from functools import partial
from typing import Any

from fastapi import APIRouter, Request
from fastapi.responses import Response

from smt.core.errors import UsageError
from smt.core.segments import text_of
from smt.files.documents import html, text, translate_document
from smt.files.documents.places import Finding
from smt.files.documents.registry import FORMATS, format_of
from smt.files.documents.source import Source
from smt.files.documents.spliced import Spliced
from smt.files.formats.markup import each_once, queries_of, translate_segments, weakest
from smt.serve.access import Access
from smt.serve.downloads import Downloads
from smt.serve.fields import Fields, Upload, read_fields, string, texts
from smt.serve.pairs import AUTO, Pairs, UnservedPairError, described
from smt.serve.uploads import on_disk, translated_name, upload
from smt.serve.work import Translators, Work
from smt.translate.batches import prefetch_drafts
from smt.translate.documents import request_of
from smt.translate.explanation import explain
from smt.translate.pipeline import Pipeline

LONGEST_TEXT = 100_000  # characters in a request
LONGEST_EXPLAINED = 1000  # characters in a line that is explained, or given alternatives
_TYPING_PAUSE = 500  # milliseconds after which a client may translate what has been typed
_SAMPLED_SEGMENTS = 200  # of a file, to detect its language

# By the field 'format': a function that finds the parts of a text to translate.
_SLOTS = {"text": text.slots, "html": lambda page: html.slots(page, 0, len(page), attributes=False)}


def routes(pairs: Pairs, work: Work, access: Access) -> APIRouter:
    """Make the API's routes for the served language `pairs`.

    `work.turn` runs one short task on the thread pool. `work.job` translates a whole text, whose
    lines take turns with those of other requests. `access` says who may teach the model.
    """
    router = APIRouter()
    downloads = Downloads()

    @router.api_route("/languages", methods=["GET", "HEAD", "POST"])
    async def languages() -> Any:
        return pairs.languages()

    @router.api_route("/health", methods=["GET", "HEAD"])
    async def health() -> Any:
        return {"status": "ok"}

    @router.api_route("/frontend/settings", methods=["GET", "HEAD"])
    async def settings() -> Any:
        source, target = next(iter(pairs.pipelines))
        suffixes = " ".join(format_.suffixes for format_ in FORMATS.values())
        return {
            "charLimit": LONGEST_TEXT,
            "frontendTimeout": _TYPING_PAUSE,
            "apiKeys": bool(access.api_key),
            "keyRequired": False,  # only to teach
            "suggestions": access.learns,
            "filesTranslation": True,
            "supportedFilesFormat": suffixes.split(),
            "language": {"source": described(source), "target": described(target)},
        }

    @router.post("/translate")
    async def translate(request: Request) -> Any:
        fields = await read_fields(request)
        given = texts(fields, LONGEST_TEXT)
        text_format, alternatives = _options(fields)
        source = string(fields, "source")
        target = string(fields, "target")
        try:
            pipeline, detected = pairs.find(source, target, " ".join(given))
        except UnservedPairError:
            # Weblate checks a server with this request, whatever languages it is set up for.
            if source == "en" and target == "de" and given == ["test"]:
                return {"translatedText": fields["q"]}
            raise
        translations, warnings = await work.job(
            request, partial(_translate_texts, pipeline, given, text_format)
        )
        answer: dict[str, list[Any]] = {"translatedText": translations}
        if any(warnings):
            answer["warnings"] = warnings
        if detected:
            answer["detectedLanguage"] = [detected] * len(given)
        if alternatives:
            answer["alternatives"] = []
            for original in given:
                line = original if text_format == "text" else ""  # HTML gets none
                next_best = await work.turn(request, partial(_next_best, pipeline, line))
                answer["alternatives"].append(next_best[:alternatives])
        if isinstance(fields["q"], list):
            return answer
        return {key: values[0] for key, values in answer.items()}

    @router.post("/detect")
    async def detect(request: Request) -> Any:
        fields = await read_fields(request)
        sample = " ".join(texts(fields, LONGEST_TEXT))
        if not sample:
            raise UsageError("The field 'q' is empty.")
        best, *others = await work.turn(request, lambda: pairs.detect(sample, pairs.codes))
        runners_up = [(code, percent) for code, percent in others[:2] if percent >= 1]
        return [{"confidence": percent, "language": code} for code, percent in [best, *runners_up]]

    @router.post("/suggest")
    async def suggest(request: Request) -> Any:
        fields = await read_fields(request)
        access.check_teacher(request, fields.get("api_key"))
        source = string(fields, "q")
        target = string(fields, "s")
        pipeline, _ = pairs.find(string(fields, "source"), string(fields, "target"), source)
        await work.turn(request, partial(pipeline.learn, _line_by_line(source, target)))
        return {"success": True}

    @router.post("/translate_file")
    async def translate_file(request: Request) -> Any:
        fields = await read_fields(request, files=1)
        source = string(fields, "source")
        target = string(fields, "target")
        file = upload(fields)
        translating = partial(_translate_file, pairs, source, target, file)
        content, to_check = await work.job(request, translating)
        key = downloads.add(translated_name(file.name, target), content)
        answer: dict[str, Any] = {"translatedFileUrl": f"{request.base_url}download_file/{key}"}
        if to_check:
            answer["toCheck"] = [
                {"source": finding.text, "warnings": finding.warnings} for finding in to_check
            ]
        return answer

    @router.get("/download_file/{key}")
    async def download_file(key: str) -> Response:
        return downloads.response(key)

    return router


def _options(fields: Fields) -> tuple[str, int]:
    """The format of the texts, and the number of alternatives that is asked for."""
    text_format = string(fields, "format") if fields.get("format") else "text"
    if text_format not in _SLOTS:
        raise UsageError(f"The format '{text_format[:40]}' is not supported. Use 'text' or 'html'.")
    alternatives = str(fields.get("alternatives") or 0)
    if not re.fullmatch("[0-9]{1,4}", alternatives):
        raise UsageError("The field 'alternatives' must be a small whole number.")
    return text_format, int(alternatives)


def _translate_texts(
    pipeline: Pipeline, given: list[str], text_format: str, translators: Translators
) -> tuple[list[str], list[list[str]]]:
    """Each text's translation, and each text's warnings."""
    documents = [Spliced(original, _SLOTS[text_format](original)) for original in given]
    queries = (query for document in documents for query in queries_of(document))
    prefetch_drafts(pipeline, map(request_of, queries))
    translate = each_once(translators(pipeline, text_format))
    translations = []
    warnings = []
    for document in documents:
        segments, remarks = translate_segments(document, translate)
        translations.append(document.text_with(segments))
        warnings.append(weakest(remarks).warnings)
    return translations, warnings


def _next_best(pipeline: Pipeline, line: str) -> list[str]:
    """The translations after the best. Empty, long or multi-line text gets none."""
    if "\n" in line or not 0 < len(line) <= LONGEST_EXPLAINED:
        return []
    return [other["translation"] for other in explain(pipeline, line)["next_best"]]


def _line_by_line(source: str, target: str) -> list[tuple[str, str]]:
    """The pairs to learn: one a line if both texts have as many lines, or else the whole texts."""
    source_lines = [line for line in source.splitlines() if line.strip()]
    target_lines = [line for line in target.splitlines() if line.strip()]
    if len(source_lines) == len(target_lines) > 1:
        return list(zip(source_lines, target_lines, strict=True))
    return [(source, target)]


def _translate_file(
    pairs: Pairs, source: str, target: str, file: Upload, translators: Translators
) -> tuple[bytes, list[Finding]]:
    """The translated file, and its segments to check, each with its warnings."""
    with on_disk(file) as path:
        kind = format_of(path, file.name)
        sample = ""
        if source == AUTO and len(pairs.pipelines) > 1:
            document = FORMATS[kind].read(Source(path, file.name, target_language=target))
            sample = " ".join(map(text_of, document.sources[:_SAMPLED_SEGMENTS]))
        pipeline, _ = pairs.find(source, target, sample)
        manifest = pipeline.model.manifest
        content, summary = translate_document(
            path, translators(pipeline, kind), manifest.source, manifest.target, name=file.name
        )
        return content, summary["to_check"]
