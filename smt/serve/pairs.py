"""The served models, and finding the one that a request means."""

import re
from collections import Counter
from functools import cached_property
from typing import Any

from smt.core.errors import UsageError
from smt.files.language_names import closeness, english_name, primary_code, script_of
from smt.serve.detection import Detector
from smt.serve.fields import Fields, string
from smt.translate.pipeline import Pipeline

AUTO = "auto"
_OLD_CODES = {"zt": "zh-Hant", "pb": "pt-BR"}  # LibreTranslate's own, which clients still send
_LONGEST_CODE = 40  # characters; an error quotes the code


class UnservedPairError(UsageError):
    """No model translates between the languages that a request names."""


class Pairs:
    """The served language pairs, each with the pipeline that translates it."""

    def __init__(self, pipelines: list[Pipeline]) -> None:
        self.pipelines: dict[tuple[str, str], Pipeline] = {}
        for pipeline in pipelines:
            pair = pipeline.model.manifest.source, pipeline.model.manifest.target
            if (other := self.pipelines.setdefault(pair, pipeline)) is not pipeline:
                raise UsageError(
                    f"{other.model.folder} and {pipeline.model.folder} both translate {pair[0]} to "
                    f"{pair[1]}. Serve one of them."
                )
        self.codes = list(dict.fromkeys(code for pair in self.pipelines for code in pair))

    def __str__(self) -> str:
        return ", ".join(f"'{source}' to '{target}'" for source, target in self.pipelines)

    @cached_property
    def detect(self) -> Detector:
        """The language detector, built on first use from the words that the models know."""
        counts = {code: Counter[str]() for code in self.codes}
        for (source, target), pipeline in self.pipelines.items():
            parts = pipeline.model.parts
            text = pipeline.model.text
            counts[source].update(text.source.word_counts or parts.source.words)
            counts[target].update(text.target.word_counts or parts.target.words)
        return Detector(counts)

    def find(self, source: str, target: str, sample: str = "") -> tuple[Pipeline, dict[str, Any]]:
        """The pipeline that best fits two language codes, and the detected language, if any.

        If the source is `auto`, `sample` decides between the models that fit the target.
        """
        source = _OLD_CODES.get(source.lower(), source[:_LONGEST_CODE])
        target = _OLD_CODES.get(target.lower(), target[:_LONGEST_CODE])
        fits = {}
        has_source = False
        for served_source, served_target in self.pipelines:
            source_fit = 1 if source == AUTO else _fit(source, served_source, served_target)
            target_fit = _fit(target, served_target, served_source)
            if source_fit:
                has_source = True
            if source_fit and target_fit:
                fits[served_source, served_target] = source_fit + target_fit
        if not fits:
            side = "target" if has_source else "source"
            code = target if has_source else source
            raise UnservedPairError(
                f"'{code}' is not supported as the {side} language. This server translates {self}."
            )
        best_fit = max(fits.values())
        by_source = {pair[0]: pair for pair, fit in fits.items() if fit == best_fit}
        language = next(iter(by_source))
        confidence = 100.0
        if source == AUTO and len(by_source) > 1:
            language, confidence = self.detect(sample, list(by_source))[0]
        detected = {"confidence": confidence, "language": language} if source == AUTO else {}
        return self.pipelines[by_source[language]], detected

    def asked_for(self, fields: Fields, sample: str = "") -> Pipeline:
        """The pipeline for the languages in the fields, which default to the first model's."""
        source, target = next(iter(self.pipelines))
        fields = {"source": source, "target": target} | fields
        return self.find(string(fields, "source"), string(fields, "target"), sample)[0]

    def languages(self) -> list[dict[str, Any]]:
        """Each language with those that it is translated into, as LibreTranslate lists them."""
        languages = []
        for code in self.codes:
            targets = []
            for source, target in self.pipelines:
                if source == code:
                    targets += self._names(target)
            for name in self._names(code):
                languages.append(described(name) | {"targets": targets})
        return languages

    def _names(self, code: str) -> list[str]:
        """The codes to list a language under.

        Clients look for their own spelling. Weblate and LibreTranslate write a region as in
        `pt-BR`, and know Chinese only by its script.
        """
        aliases = [re.sub(r"-\w\w$", lambda region: region[0].upper(), code.replace("_", "-"))]
        if primary_code(code) == "zh" and code != "zh":
            aliases.append("zh-Hant" if script_of(code) else "zh-Hans")
        return [code, *(alias for alias in dict.fromkeys(aliases) if alias not in self.codes)]


def _fit(asked: str, served: str, other_side: str) -> int:
    """How well a requested code fits one of a model's two languages, from 0 for not at all.

    `fr-CA` may stand for `fr`, unless it is closer to the model's other language. Of two that fit
    as well, the one in its language's usual script fits better: `zh-CN` for `zh`.
    """
    fit = closeness(asked, served)
    if not fit or fit < closeness(asked, other_side):
        return 0
    return 2 * fit - (script_of(served) or 0)


def described(code: str) -> dict[str, Any]:
    """A language's code and its English name, as LibreTranslate gives them."""
    name = english_name(code)
    if name and not code.isalpha():
        name = f"{name} ({code})"
    return {"code": code, "name": name or code}
