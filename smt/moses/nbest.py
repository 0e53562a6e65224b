"""Translations in Moses' n-best format."""

from collections.abc import Sequence

from smt.moses.ini import feature_groups
from smt.text.escapes import escape
from smt.translate.nbest import nbest_entries, search_line
from smt.translate.pipeline import Pipeline
from smt.translate.translation import Picks, Searched


def derivation_fields(
    searched: Searched, picks: Picks, segmentation: bool, alignment: bool
) -> list[str]:
    """Phrase spans (`0-1=0-2`) and word links (`0-0`), counting tokens through the whole line.

    A line may hold several sentences. `picks` has the rank of the translation chosen for each.
    """
    spans = []
    links = []
    source_offset = target_offset = 0
    for sentence, pick in zip(searched.sentences, picks, strict=True):
        for step in sentence.derivations.phrases(pick):
            source = _span(source_offset + step.start, source_offset + step.end)
            target = _span(target_offset + step.target_start, target_offset + step.target_end)
            spans.append(f"{source}={target}")
        for source, target in sorted(sentence.derivations.links[pick].tolist()):
            links.append(f"{source_offset + source}-{target_offset + target}")
        source_offset += len(sentence.source.tokens)
        target_offset += len(sentence.derivations.ids[pick])
    fields = []
    if segmentation:
        fields.append(" ".join(spans))
    if alignment:
        fields.append(" ".join(links))
    return fields


def _span(start: int, end: int) -> str:
    return str(start) if end == start + 1 else f"{start}-{end - 1}"


def as_field(text: str) -> str:
    """The text as a field of an entry: words with a bar are escaped, lest it read as `|||`."""
    return " ".join(escape(word) if "|" in word else word for word in text.split(" "))


def nbest_lines(
    pipeline: Pipeline,
    number: int,
    line: str,
    *,
    count: int,
    distinct: bool,
    segmentation: bool,
    alignment: bool,
    draft: str = "",
) -> tuple[list[str], Sequence[str]]:
    """One line's entries, each as `number ||| translation ||| features ||| score`.

    A translation that breaks a placeholder or another code is left out. The best one's warnings
    come with the entries.
    """
    best, searched = search_line(pipeline, line, count, distinct, draft)
    groups = feature_groups(pipeline.model)
    lines = []
    for text, choice, memory_score in nbest_entries(pipeline, best, searched, count, distinct):
        features = _feature_field(groups, choice.features.tolist())
        if memory_score is not None:
            features += f" Memory0= {memory_score:.8g}"
        entry = [str(number), as_field(text), features, f"{choice.score:.8g}"]
        if segmentation or alignment:
            entry += derivation_fields(searched, choice.picks, segmentation, alignment)
        lines.append(" ||| ".join(entry))
    return lines, best.warnings


def _feature_field(groups: dict[str, Sequence[str]], values: list[float]) -> str:
    """Feature values under Moses' labels, as in `LM0= -12.5 WordPenalty0= -4`."""
    remaining = iter(values)
    parts = []
    for label, names in groups.items():
        # Adding 0.0 turns -0.0 into 0.0.
        numbers = " ".join(f"{next(remaining) + 0.0:.8g}" for _ in names)
        parts.append(f"{label}= {numbers}")
    return " ".join(parts)


def annotated_line(
    pipeline: Pipeline, line: str, segmentation: bool, alignment: bool, draft: str = ""
) -> tuple[str, Sequence[str]]:
    """The translation, with the fields that an n-best entry would have for it, and its warnings."""
    answer, searched = search_line(pipeline, line, draft=draft)
    fields = derivation_fields(searched, searched.best, segmentation, alignment)
    return " ||| ".join([as_field(answer.text), *fields]), answer.warnings


def token_line(pipeline: Pipeline, line: str) -> str:
    """The tokens that the decoder is given, spelt as in an exported model."""
    sentences = pipeline.read(line).sentences
    return " ".join(escape(token) for sentence in sentences for token in sentence.tokens)
