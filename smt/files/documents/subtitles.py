"""SRT and WebVTT. A sentence is translated whole, and then shared out among its lines and cues."""

import html
import re
from collections.abc import Iterator
from functools import partial
from itertools import accumulate
from typing import Any, NamedTuple

import regex

from smt.core.segments import InlineCode, Segment, text_of
from smt.files.documents.source import Source
from smt.files.documents.spliced import Slot, Spliced, joined, written

_TIME = r"((?:\d{1,4}:)?\d\d?:\d\d?[,.]\d{1,3})"
_TIMING = re.compile(rf"\s*{_TIME}\s*-->\s*{_TIME}")
_TAG = re.compile(r"<(/?)([a-z]+|[\d:.]+)(?:[.\s][^<>]{0,200})?>|\{\\[^{}]{1,200}\}", re.I)
_LEAD = re.compile(r"(?:\s|\{\\[^{}]{1,200}\}|<v[.\s][^<>]{0,200}>(?!.*</v>)|[-–—♪♫])*")
_SPEAKS = re.compile(r"(?:<[^<>]{1,200}>|\{[^{}]{1,200}\}|\s)*+(?:[-–—♪♫\[(]|[A-Z ]{2,20}:)|.*<v\b")
_NUMBER_OF_CUE = re.compile(r"\s*\d+\s*[\r\n][^\r\n]*-->")
_ENDS = regex.compile(r"(?<!\b\p{Lu}\p{Ll}{0,2}(?=\.))[\p{Sentence_Terminal}…♪♫\])][\"'”’»」』]?$")
_UNSPACED = r"\p{Han}\p{Hiragana}\p{Katakana}\p{Thai}\p{Lao}\p{Khmer}\p{Myanmar}"
_CUT = regex.compile(
    rf" (?![!?:;»])|(?<=[{_UNSPACED}、。，])(?<![เ-ไ])(?=[{_UNSPACED}])(?![\p{{M}}ะาำっゃゅょ])"
)
_LONGEST_PAUSE, _MOST_CUES, _MOST_LINES = 1.5, 3, 12  # for one sentence; the first in seconds


class _CueLine(NamedTuple):
    start: int
    stop: int
    items: Segment
    cue: int
    pause: float  # since the cue before
    is_new: bool  # it begins with another speaker, or a sound


def read(source: Source) -> Spliced:
    is_vtt = source.read().lstrip().startswith("WEBVTT")
    slots = (_slot(source.text, lines, is_vtt) for lines in _sentences(_lines(source, is_vtt)))
    return Spliced(source.text, slots, source.encode)


def _seconds(time: str) -> float:
    parts = reversed(time.replace(",", ".").split(":"))
    return sum(float(part) * 60**place for place, part in enumerate(parts))


def _lines(source: Source, is_vtt: bool) -> Iterator[_CueLine]:
    cue, in_cue, ended, pause = 0, False, 0.0, 0.0
    for line in re.finditer(r"([^\r\n]*)(?:\r*\n|\r|\Z)", source.text):
        if timing := _TIMING.match(text := line[1]):
            cue, in_cue = cue + 1, True
            pause, ended = _seconds(timing[1]) - ended, _seconds(timing[2])
        elif "-->" in text and not in_cue and re.match(r"\s*\d", text):
            raise source.error(line.start(), "these are no times such as 00:01:02,500")
        elif not text:
            in_cue = in_cue and not is_vtt  # players of SRT go on to the next time
        elif in_cue and text.strip() and not _NUMBER_OF_CUE.match(source.text, line.start()):
            lead = _LEAD.match(text)
            start, stop = lead.end() if lead else 0, len(text.rstrip(" \t♪♫"))
            items, is_new = [*_items(text[start:stop], is_vtt)], bool(_SPEAKS.match(text))
            yield _CueLine(line.start() + start, line.start() + stop, items, cue, pause, is_new)
    if not cue and source.text.strip() and not is_vtt:
        raise source.error(0, "no cue has times, so these are no subtitles", "Check its format")


def _items(text: str, is_vtt: bool) -> Iterator[str | InlineCode]:
    unescape, done = html.unescape if is_vtt else str, 0
    for tag in _TAG.finditer(text):
        is_time = (tag[2] or "")[:1].isdigit()
        role: Any = "close" if tag[1] else "alone" if is_time or not tag[2] else "open"
        yield from (unescape(text[done : tag.start()]), InlineCode(tag[0], role, tag[2]))
        done = tag.end()
    yield unescape(text[done:])


def _sentences(lines: Iterator[_CueLine]) -> Iterator[list[_CueLine]]:
    sentence: list[_CueLine] = []
    for line in lines:
        if sentence and not _goes_on(sentence, line):
            yield sentence
            sentence = []
        sentence.append(line)
    yield from [sentence] * bool(sentence)


def _goes_on(sentence: list[_CueLine], line: _CueLine) -> bool:
    last, before, after = sentence[-1], text_of(sentence[-1].items), text_of(line.items)
    if line.is_new or _ENDS.search(before[-9:]) or len(sentence) == _MOST_LINES:
        return False
    if line.cue == last.cue or not (before and after):
        return bool(before and after)
    # No tag may reach into another cue. Without capitals, only a comma shows that more follows.
    is_plain = all(len(each.items) == 1 for each in (*sentence, line))
    follows = after[0].islower() or before[-1] in ",、，،"
    is_near = line.pause <= _LONGEST_PAUSE and line.cue - sentence[0].cue < _MOST_CUES
    return is_plain and follows and is_near


def _slot(text: str, lines: list[_CueLine], is_vtt: bool) -> Slot:
    items = list(lines[0].items)
    for line in lines[1:]:
        is_unspaced = regex.match(rf"[{_UNSPACED}]", text_of(line.items))
        items += ["" if is_unspaced else " ", *line.items]
    return Slot(lines[0].start, lines[-1].stop, joined(items), partial(_write, text, lines, is_vtt))


def _write(text: str, lines: list[_CueLine], is_vtt: bool, translation: Segment) -> str:
    def escape(plain: str) -> str:
        plain = re.sub(r"[\r\n]+", " ", plain)
        return html.escape(plain, quote=False) if is_vtt else plain.replace("-->", "->")

    times = (i for line in lines for i in line.items if _is_time(i))  # which must keep rising
    translation = [next(times) if _is_time(item) else item for item in translation]
    shares = _shared_out(joined(translation), [len(text_of(line.items)) for line in lines])
    pieces = [written(shares[0], escape)]
    for number, line in enumerate(lines[1:], 1):
        between = text[lines[number - 1].stop : line.start]
        if number < len(shares):
            pieces += [between, written(shares[number], escape)]
        elif line.cue != lines[number - 1].cue:  # too few words for it, so the last stay in view
            pieces += [between, pieces[-1]]
    return "".join(pieces)


def _is_time(item: str | InlineCode) -> bool:
    return isinstance(item, InlineCode) and item.markup[1].isdigit()


def _shared_out(translation: Segment, lengths: list[int]) -> list[Segment]:
    """Cut near where the source's lines end, and best after punctuation."""
    units = [unit for item in translation for unit in (item if isinstance(item, str) else [item])]
    places = [n for n, unit in enumerate(units) if isinstance(unit, str)]
    text, cuts = text_of(translation), [0]
    possible = [cut.start() for cut in _CUT.finditer(text.rstrip()) if text[: cut.start()].strip()]
    for number, share in enumerate(accumulate(lengths[:-1]), 1):
        later = [cut for cut in possible if text[cuts[-1] : cut].strip()]
        ideal, needed = len(text) * share / sum(lengths), len(lengths) - number - 1
        costs = {cut: abs(cut - ideal) - 6 * (text[cut - 1] in ",;:.、。，") for cut in later}
        if later:
            cuts.append(min(later[: max(len(later) - needed, 1)], key=costs.__getitem__))
    ends = [*(places[cut] for cut in cuts[1:]), len(units)]
    for number, end in enumerate(ends[:-1]):  # a tag opens on the line of its words
        while units[end] != " " and getattr(units[ends[number] - 1], "role", "") == "open":
            ends[number] -= 1
    starts = [0, *(end + (units[end] == " ") for end in ends[:-1])]
    return [joined(units[start:end]) for start, end in zip(starts, ends, strict=True)]
