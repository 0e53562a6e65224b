"""The served models, and finding the one that a request means."""

from collections import Counter
from functools import cached_property
from typing import Any

from smt.core.errors import UsageError
from smt.files.language_names import closeness, english_name, primary_code, script_of
from smt.serve.detection import Detector
from smt.serve.fields import Fields, string
from smt.translate.pipeline import Pipeline

AUTO = "auto"


class UnservedPairError(UsageError):
    pass


class Pairs:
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
        counts = {code: Counter[str]() for code in self.codes}
        for (source, target), pipeline in self.pipelines.items():
            parts, text = pipeline.model.parts, pipeline.model.text
            counts[source].update(text.source.word_counts or parts.source.words)
            counts[target].update(text.target.word_counts or parts.target.words)
        return Detector(counts)

    def find(self, source: str, target: str, sample: str = "") -> tuple[Pipeline, dict[str, Any]]:
        """Also the language that was detected, if the source is `auto`."""
        source, target = source[:40], target[:40]
        targets = {pair: _fit(target, *pair[::-1]) for pair in self.pipelines}
        fits = {
            pair: fit + (source == AUTO or _fit(source, *pair))
            for pair, fit in targets.items()
            if fit and (source == AUTO or _fit(source, *pair))
        }
        if not fits:
            has_source = source == AUTO or any(_fit(source, *pair) for pair in self.pipelines)
            side, code = ("target", target) if has_source else ("source", source)
            raise UnservedPairError(
                f"'{code}' is not supported as the {side} language. This server translates {self}."
            )
        best = {pair[0]: pair for pair, fit in fits.items() if fit == max(fits.values())}
        language, confidence = next(iter(best)), 100.0
        if source == AUTO and len(best) > 1:
            language, confidence = self.detect(sample, list(best))[0]
        detected = {"confidence": confidence, "language": language} if source == AUTO else {}
        return self.pipelines[best[language]], detected

    def asked_for(self, fields: Fields, sample: str = "") -> Pipeline:
        """The first one, unless the fields name languages."""
        source, target = next(iter(self.pipelines))
        fields = {"source": source, "target": target} | fields
        return self.find(string(fields, "source"), string(fields, "target"), sample)[0]

    def languages(self) -> list[dict[str, Any]]:
        return [
            {
                "code": name,
                "name": _english_name(name),
                "targets": [
                    n for s, target in self.pipelines if s == code for n in self._names(target)
                ],
            }
            for code in self.codes
            for name in self._names(code)
        ]

    def _names(self, code: str) -> list[str]:
        """Weblate and LibreTranslate know Chinese only by its script."""
        alias = ("zh-Hans", "zh-Hant")[script_of(code) or 0]
        return [code] + [alias] * (
            primary_code(code) == "zh" and code != "zh" and alias not in self.codes
        )


def _fit(code: str, own: str, other: str) -> int:
    """`fr-CA` may stand for `fr`, unless it is closer to the model's other language."""
    return closeness(code, own) * (closeness(code, own) >= closeness(code, other))


def _english_name(code: str) -> str:
    name = english_name(code)
    return code if not name else name if code.isalpha() else f"{name} ({code})"
