"""SRT and WebVTT. A sentence is translated whole, and then shared out among its lines and cues.

A cue is the text that is on screen between two times. A slot is a text to translate with its place
in the file.
"""

import html
import re
from collections.abc import Iterator
from functools import partial
from itertools import accumulate, chain, islice
from typing import NamedTuple

import regex

from smt.core.segments import InlineCode, Role, Segment, text_of
from smt.files.documents.limits import MAX_PIECES, Allowance
from smt.files.documents.source import Source
from smt.files.documents.spliced import Slot, Spliced, joined, written

# Hours and milliseconds may be missing. Some programs put a colon before the milliseconds.
_TIME = r"((?:\d{1,4}:)?\d\d?:\d\d?(?:[,.:]\d{1,6})?)"
_TIMING = re.compile(rf"\s*{_TIME}\s*-->\s*{_TIME}")
_DAMAGED_TIMING = re.compile(r"\s*-?\d+\s?[:.,]\s?\d[\d\s:.,]{0,20}[-–—]+ ?> *-?\d")
_OVERRIDE = r"\{\\[^{}]{1,200}\}"  # such as {\an8}
_ANY_TAG = r"<[^<>]{1,200}>"
_CHEVRONS = r"(?:>|&gt;){2,3}"  # captions mark a new speaker so
_SIGN = rf"(?:{_CHEVRONS}|[-–—♪♫])"
# <i>, </i>, or a time such as <00:01.500>.
_TAG = r"<(?P<slash>/?)(?P<name>[a-z]+|[\d:.]+)(?:[.\s][^<>]{0,200})?>"
# A second speaker within a line, and the signs that begin a line inside its tags.
_TURN = rf"(?<!\S){_CHEVRONS}|(?<=[.!?…] )[-–—](?= ?[^\W\d])|(?<=[>}}]){_SIGN}+(?= )|♪|♫"
_RUBY = r"<ruby(?:\.[^<>]{0,200})?>(?P<ruby>(?:(?!<ruby).){1,500}?)</ruby>"
_CODE = re.compile(rf"{_RUBY}|{_TAG}|{_OVERRIDE}|(?P<turn>{_TURN})|(?P<arrow>-->)", re.I)
_READING = re.compile(r"(<rt\b.*?(?:</rt>|\Z))", re.I)  # the small text above a ruby's base
# What stays at the start of a line: overrides, a voice's tag, a speaker's sign and musical notes.
_LEAD = re.compile(rf"(?:\s|{_OVERRIDE}|<v[.\s][^<>]{{0,200}}>(?!.{{0,2000}}</v>)|{_SIGN})*+")
_TRAIL = regex.compile(rf"(?r)(?:[ \t♪♫]|{_OVERRIDE})*+")  # it is matched from the end
# A line that begins another speaker's turn, a song or a sound.
_SPEAKS = re.compile(
    rf"(?:{_ANY_TAG}|\{{[^{{}}]{{1,200}}\}}|\s)*+(?:{_SIGN}|[\[(]|[A-Z ]{{2,20}}:)|.*<v\b"
)
_NUMBER_OF_CUE = re.compile(r"\s*\d+\s*[\r\n][^\r\n]*[-–—] ?> *-?\d")
# The end of a sentence, but not the stop of a short title such as "Mr."
_ENDS = regex.compile(r"(?<!\b\p{Lu}\p{Ll}{0,2}(?=\.))[\p{Sentence_Terminal}…♪♫\])][\"'”’»」』]?$")
_UNSPACED = r"\p{Han}\p{Hiragana}\p{Katakana}\p{Thai}\p{Lao}\p{Khmer}\p{Myanmar}"
# Where a line may break: at a space, or between the letters of a script that has no spaces.
LINE_MAY_BREAK = regex.compile(
    r" (?![!?:;]|»(?!\w))"  # French has a space before these; in German, » opens a quotation
    rf"|(?<=[{_UNSPACED}、。，])(?<![เ-ไ])(?=[{_UNSPACED}])(?![\p{{M}}ะาำっゃゅょ])"
)
_LONGEST_PAUSE = 1.5  # seconds between two cues of one sentence
_MOST_CUES = 3  # that one sentence may span
_MOST_LINES = 12  # that one sentence may span
_LONGEST_LINE = 1000  # characters; a longer one fits no screen, and is translated alone
_STYLES = ("i", "b", "u")
_DEEPEST_FRAME = 4  # pairs of tags around a line: italic, bold, underline and a colour
_KEPT_TIMING = "left as it is, since it looks like damaged times"
_PUNCTUATION_BONUS = 6  # characters by which a break may miss its place, to follow punctuation


class _CueLine(NamedTuple):
    """One line of a cue, which is the text that is on screen between two times."""

    start: int
    stop: int
    items: Segment
    cue: int
    pause: float  # seconds since the cue before
    end: float  # of its cue, in seconds
    is_new: bool  # it begins with another speaker, or a sound

    def unframed(self) -> tuple[list[str], "_CueLine"]:
        """The tags that enclose the whole line, as italics do, and the line inside them."""
        frame: list[str] = []
        line = self
        while len(frame) < _DEEPEST_FRAME and len(line.items) > 2:
            first, *inside, last = line.items
            if not (isinstance(first, InlineCode) and isinstance(last, InlineCode)):
                break
            is_pair = first.role == "open" and last.role == "close" and first.key == last.key
            keys = [item.key for item in inside if isinstance(item, InlineCode)]
            if not is_pair or first.key in keys or first.key == "ruby":
                break
            frame.append(first.markup)
            start = line.start + len(first.markup)
            line = line._replace(start=start, stop=line.stop - len(last.markup), items=inside)
        return frame, line


def read(source: Source) -> Spliced:
    """Make one slot of each sentence, however many lines and cues it spans."""
    is_vtt = source.read().lstrip().startswith("WEBVTT")
    slots = (_slot(source.text, lines, is_vtt) for lines in _sentences(_lines(source, is_vtt)))
    return Spliced(source.text, slots, source.encode)


def _seconds(time: str) -> float:
    parts = time.replace(",", ".").split(":")
    if len(parts) == 4:
        parts[2:] = [f"{parts[2]}.{parts[3]}"]
    return sum(float(part) * 60**place for place, part in enumerate(reversed(parts)))


def _lines(source: Source, is_vtt: bool) -> Iterator[_CueLine]:
    """Yield the lines of text, passing over numbers, times and comments."""
    cue = 0
    in_cue = False
    previous_end = 0.0
    pause = 0.0
    allowance = Allowance()
    for line in re.finditer(r"([^\r\n]*)(?:\r*\n|\r|\Z)", source.text):
        text = line[1]
        if timing := _TIMING.match(text):
            cue += 1
            in_cue = True
            pause = _seconds(timing[1]) - previous_end
            previous_end = _seconds(timing[2])
        elif "-->" in text and not in_cue and re.match(r"\s*\d", text):
            raise source.error(line.start(), "these are no times such as 00:01:02,500")
        elif _DAMAGED_TIMING.match(text):
            cue += _MOST_CUES  # no sentence goes on across it
            source.report(source.lines.at(line.start()), text, _KEPT_TIMING)
        elif not text:
            in_cue = in_cue and not is_vtt  # players of SRT go on to the next time
        elif in_cue and text.strip() and not _NUMBER_OF_CUE.match(source.text, line.start()):
            lead = _LEAD.match(text)
            start = lead.end() if lead else 0
            trail = _TRAIL.match(text, start)
            stop = trail.start() if trail else len(text)
            # One piece over the limit is enough to refuse the file.
            items: Segment = [
                *islice(filter(None, _items(text[start:stop], is_vtt)), MAX_PIECES + 1)
            ]
            allowance.spend(items)
            yield _CueLine(
                start=line.start() + start,
                stop=line.start() + stop,
                items=items,
                cue=cue,
                pause=pause,
                end=previous_end,
                is_new=bool(_SPEAKS.match(text)),
            )
    if not cue and source.text.strip() and not is_vtt:
        raise source.error(0, "no cue has times, so these are no subtitles", "Check its format")


def _items(text: str, is_vtt: bool) -> Iterator[str | InlineCode]:
    """Cut a line into texts and tags. Only WebVTT has entities such as `&amp;`."""
    unescape = html.unescape if is_vtt else str
    done = 0
    for code in _CODE.finditer(text):
        yield unescape(text[done : code.start()])
        done = code.end()
        if not code["ruby"]:
            yield InlineCode(code[0], _role(code), code["name"] and code["name"].lower())
            continue
        # The base is part of the sentence. Its readings are not, and stay above its translation.
        parts = _READING.split(code["ruby"])
        yield InlineCode(text[code.start() : code.start("ruby")], "open", "ruby")
        yield from _items("".join(parts[::2]), is_vtt)
        yield InlineCode("".join(parts[1::2]) + text[code.end("ruby") : done], "close", "ruby")
    yield unescape(text[done:])


def _role(code: re.Match[str]) -> Role:
    if code["turn"]:
        return "fixed"
    if code["arrow"]:
        return "word"
    if code["slash"]:
        return "close"
    is_tag = code["name"] and not code["name"][0].isdigit()  # and no override, or time
    return "open" if is_tag else "alone"


def _sentences(lines: Iterator[_CueLine]) -> Iterator[list[_CueLine]]:
    """Group the lines by the sentence that they belong to."""
    sentence: list[_CueLine] = []
    for line in lines:
        if sentence and not _goes_on(sentence, line):
            yield sentence
            sentence = []
        sentence.append(line)
    if sentence:
        yield sentence


def _goes_on(sentence: list[_CueLine], line: _CueLine) -> bool:
    """Whether `line` continues the sentence."""
    last = sentence[-1]
    before = text_of(last.items)
    after = text_of(line.items)
    if line.is_new or _ENDS.search(before[-9:]) or len(sentence) == _MOST_LINES:
        return False
    if not before or not after or max(len(before), len(after)) > _LONGEST_LINE:
        return False
    frame, _ = line.unframed()
    last_frame, _ = last.unframed()
    if frame and last_frame and frame != last_frame:  # each speaker has a colour
        return False
    if line.cue == last.cue:
        return True
    # No tag may reach into another cue. Without capitals, only a comma shows that more follows.
    is_plain = all(len(cue_line.items) == 1 for cue_line in _inside_frames([*sentence, line]))
    follows = after[0].islower() or before[-1] in ",、，،"
    is_near = line.pause <= _LONGEST_PAUSE and line.cue - sentence[0].cue < _MOST_CUES
    return is_plain and follows and is_near


def _inside_frames(lines: list[_CueLine]) -> list[_CueLine]:
    """The lines without the tags around each, if all have the same. Those then stay in place."""
    unframed = [line.unframed() for line in lines]
    if all(frame == unframed[0][0] for frame, _ in unframed):
        return [line for _, line in unframed]
    return lines


def _is_reopened(last: str | InlineCode, first: str | InlineCode) -> bool:
    """Whether a line begins with the simple tag that closed the line before."""
    if isinstance(last, str) or isinstance(first, str):
        return False
    return first.role == "open" and last.markup == f"</{first.markup[1:]}" and first.key in _STYLES


def _slot(text: str, lines: list[_CueLine], is_vtt: bool) -> Slot:
    """Join the lines of a sentence into one slot."""
    lines = _inside_frames(lines)
    items = list(lines[0].items)
    for line in lines[1:]:
        is_unspaced = regex.match(rf"[{_UNSPACED}]", text_of(line.items))
        space = "" if is_unspaced else " "
        if _is_reopened(items[-1], line.items[0]):  # one pair, which the line break had cut
            items[-1:] = [space, *line.items[1:]]
        else:
            items += [space, *line.items]
    write = partial(_write, text, lines, is_vtt)
    return Slot(lines[0].start, lines[-1].stop, joined(items), write, time=lines[-1].end)


def _write(text: str, lines: list[_CueLine], is_vtt: bool, translation: Segment) -> str:
    """Spread a translation over its source's lines, and copy the times between them."""

    def escape(plain: str) -> str:
        plain = re.sub(r"[\r\n]+", " ", plain)
        return html.escape(plain, quote=False) if is_vtt else plain.replace("-->", "->")

    # Times within a cue must keep rising, so they are put back in the source's order.
    source_items = chain.from_iterable(line.items for line in lines)
    times = filter(_is_time, source_items)
    translation = [next(times, "") if _is_time(item) else item for item in translation]
    shares = _shared_out(joined(translation), [len(text_of(line.items)) for line in lines])
    pieces = [written(shares[0], escape)]
    for number, line in enumerate(lines[1:], 1):
        between = text[lines[number - 1].stop : line.start]
        if number < len(shares):
            pieces += [between, written(shares[number], escape)]
        elif line.cue != lines[number - 1].cue:  # no words left for this cue: repeat the last line
            pieces += [between, pieces[-1]]
    return "".join(pieces)


def _is_time(item: str | InlineCode) -> bool:
    return isinstance(item, InlineCode) and item.markup[1:2].isdigit()


def _shared_out(translation: Segment, lengths: list[int]) -> list[Segment]:
    """Cut a translation into lines, in proportion to the `lengths` of the source's lines.

    One with too few words gives fewer lines.
    """
    if len(lengths) == 1:
        return [translation]
    units: Segment = []  # single characters, and codes
    for item in translation:
        if isinstance(item, str):
            units.extend(item)
        else:
            units.append(item)
    character_places = [place for place, unit in enumerate(units) if isinstance(unit, str)]

    lines = []
    start = 0
    for cut in _line_breaks(text_of(translation), lengths):
        end = character_places[cut]
        if units[end] != " ":
            while _is_opening(units[end - 1]):  # a tag opens on the line of its words
                end -= 1
        lines.append(joined(units[start:end]))
        start = end + 1 if units[end] == " " else end
    lines.append(joined(units[start:]))
    return lines


def _is_opening(item: str | InlineCode) -> bool:
    return isinstance(item, InlineCode) and item.role == "open"


def _line_breaks(text: str, lengths: list[int]) -> list[int]:
    """Where to break a text: near where the source's lines end, and best after punctuation."""
    possible = [cut.start() for cut in LINE_MAY_BREAK.finditer(text.rstrip())]
    breaks = []
    line_start = 0
    for number, source_end in enumerate(accumulate(lengths[:-1]), 1):
        first_letter = len(text) - len(text[line_start:].lstrip())
        later = [cut for cut in possible if cut > first_letter]
        ideal = len(text) * source_end / sum(lengths)
        if not later:
            continue
        still_needed = len(lengths) - number - 1  # breaks to leave for the lines that follow
        costs = {}
        for cut in later[: max(len(later) - still_needed, 1)]:
            costs[cut] = abs(cut - ideal)
            if text[cut - 1] in ",;:.、。，":
                costs[cut] -= _PUNCTUATION_BONUS
        line_start = min(costs, key=costs.__getitem__)
        breaks.append(line_start)
    return breaks
