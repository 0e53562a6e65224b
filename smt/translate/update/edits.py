"""An old translation as the edits that turn its source into it.

Most edits replace one slot by its translation. Others translate a comment in a block of code, add a
note, or make one paragraph of two.
"""

import re
from collections.abc import Iterator
from itertools import groupby, pairwise
from typing import NamedTuple

from rapidfuzz.distance import Indel, Opcode, Postfix

from smt.core.segments import text_of
from smt.translate.update import word
from smt.translate.update.matches import Matched, SentencePair, SlotMatch, in_order
from smt.translate.update.versions import SUBTITLES, Chunk, Version

_ATTRIBUTES = re.compile(r"(?<=\w)[\s>].*")  # what follows a tag's name


class ChunkEdit(NamedTuple):
    """Some chunks of the source, and those that stand in their place in the translation."""

    source: range
    target: range
    is_match: bool = False  # these are slots that translate each other


class OldTranslation:
    """An old source with its translation.

    `replacements` and `insertions` have each edit by the place at which it begins in the source.
    """

    def __init__(self, source: Version, target: Version, matched: Matched) -> None:
        self.source = source
        self.target = target
        self.is_guessed = matched.is_guessed
        self.replacements: dict[int, ChunkEdit] = {}
        self.insertions: dict[int, ChunkEdit] = {}
        self.pairs: dict[int, list[SentencePair]] = {}  # by the source's slot, those of its match
        self.partners: dict[int, int] = {}  # the slots that are matched one to one
        self._shared_keys = set(source.keys) if source.has_keys else set()
        for match in matched.matches:
            self._add_match(match)
        self.edits = list(self._edits(matched.matches))
        for edit in self.edits:
            if self._may_be_carried(edit):
                edits = self.replacements if edit.source else self.insertions
                edits[edit.source.start] = edit
        if source.has_keys:  # whatever their order
            for slot, partner in self.partners.items():
                self.replacements[source.places[slot]] = self._edit_of([slot], [partner])

    def _add_match(self, match: SlotMatch) -> None:
        self.pairs |= dict.fromkeys(match.source, match.sentences)
        if len(match.source) == len(match.target) == 1:
            self.partners[match.source[0]] = match.target[0]

    def sure_pairs(self) -> Iterator[SentencePair]:
        """The pairs of sentences that may serve anywhere."""
        for pairs in {id(pairs): pairs for pairs in self.pairs.values()}.values():
            yield from (pair for pair in pairs if pair.is_sure and pair.source and pair.target)

    def _edit_of(self, slots: list[int], others: list[int]) -> ChunkEdit:
        source = range(self.source.places[slots[0]], self.source.places[slots[-1]] + 1)
        target = range(self.target.places[others[0]], self.target.places[others[-1]] + 1)
        return ChunkEdit(source, target, is_match=True)

    def _edits(self, matches: list[SlotMatch]) -> Iterator[ChunkEdit]:
        """The edits of the matches that are in order, and those of what lies between them."""
        ends = len(self.source.chunks), len(self.target.chunks)
        last = ChunkEdit(range(ends[0] - 1, ends[0]), range(ends[1] - 1, ends[1]))
        for before, after in pairwise(
            [ChunkEdit(range(1), range(1)), *self._in_order(matches), last]
        ):
            source = range(before.source.stop, after.source.start)
            target = range(before.target.stop, after.target.start)
            between = list(self._between(source, target))
            # A cue's times go with its text, and the number of a bridge of verses with those.
            is_bound = self.source.kind in SUBTITLES or len(after.source) + len(after.target) > 2
            if between and after.is_match and is_bound and self._is_beside(between[-1], after):
                after = _united(between.pop(), after)
            yield from between
            if after is not last:
                yield after

    def _is_beside(self, edit: ChunkEdit, following: ChunkEdit) -> bool:
        chunks = self.source.chunks[edit.source.stop : following.source.start]
        return not edit.is_match and not any(chunk.is_telling for chunk in chunks)

    def _in_order(self, matches: list[SlotMatch]) -> list[ChunkEdit]:
        """The edits of the outermost slots. Those that overlap are one, unless they have keys."""
        outermost = []
        for match in matches:
            slots = sorted(slot for slot in match.source if slot in self.source.places)
            others = sorted(slot for slot in match.target if slot in self.target.places)
            if slots and others:
                outermost.append(self._edit_of(slots, others))
        edits: list[ChunkEdit] = []
        for edit in sorted(outermost, key=lambda edit: edit.source.start):
            if edits and self.source.has_keys and not _precedes(edits[-1], edit):
                continue
            while edits and not _precedes(edits[-1], edit):
                edit = _united(edits.pop(), edit)
            edits.append(edit)
        return edits

    def _between(self, source: range, target: range) -> Iterator[ChunkEdit]:
        """The edits between two matches. Slots in just the same places are a match too."""
        sources = self.source.chunks[source.start : source.stop]
        targets = self.target.chunks[target.start : target.stop]
        shapes = [[c.slot is not None or c.key for c in side] for side in (sources, targets)]
        if shapes[0] == shapes[1] and not self.source.has_keys:
            for chunk, other in zip(sources, targets, strict=True):
                if chunk.slot is not None and other.slot is not None:
                    self._add_match(in_order(self.source, [chunk.slot], self.target, [other.slot]))
                    yield self._edit_of([chunk.slot], [other.slot])
            return
        for old, new in differences(sources, targets):
            edit = ChunkEdit(source[old.start : old.stop], target[new.start : new.stop])
            yield from self._tag_by_tag(edit)

    def _tag_by_tag(self, edit: ChunkEdit) -> list[ChunkEdit]:
        """An edit of HTML that only changes attributes, as one for each tag. Any other is whole."""
        names = [[_ATTRIBUTES.sub("", c.text) for c in side] for side in self.chunks_of(edit)]
        if self.source.kind != "html" or names[0] != names[1]:
            return [edit]
        places = zip(edit.source, edit.target, strict=True)
        return [ChunkEdit(range(old, old + 1), range(new, new + 1)) for old, new in places]

    def _may_be_carried(self, edit: ChunkEdit) -> bool:
        """Whether an edit may be made in another version of the source."""
        sources, targets = self.chunks_of(edit)
        if self.source.kind == "docx":
            chunks = sources + targets
            return all(c.slot is not None or word.parts_paragraphs(c.text) for c in chunks)
        if self.source.has_keys:  # no key is left out, or comes twice
            keys = {self.target.keys[c.slot] for c in targets if c.slot is not None}
            return all(chunk.slot is None for chunk in sources) and not keys & self._shared_keys
        return True

    def own_text(self, chunk: Chunk) -> str:
        """What a translator may have written in a chunk of the translation, that has no source."""
        if chunk.slot is None:
            return "" if self.source.kind == "docx" else chunk.text
        if self.target.keys[chunk.slot] in self._shared_keys:
            return ""
        return text_of(self.target.document.sources[chunk.slot])

    def chunks_of(self, edit: ChunkEdit) -> tuple[list[Chunk], list[Chunk]]:
        return (
            self.source.chunks[edit.source.start : edit.source.stop],
            self.target.chunks[edit.target.start : edit.target.stop],
        )


def differences(first: list[Chunk], second: list[Chunk]) -> Iterator[tuple[range, range]]:
    """The stretches in which two rows of chunks differ. A slot differs from every chunk.

    Stretches that only blank lines and brackets part are one, since half of such an edit may make
    no sense. Each stands as early as it can, so that a note belongs to the text before it.
    """
    keys = [
        [c.key if c.slot is None else (side, c.slot) for c in chunks]
        for side, chunks in enumerate((first, second))
    ]
    shared_end = Postfix.similarity(*keys)
    stops = len(first) - shared_end, len(second) - shared_end
    opcodes = list(Indel.opcodes(keys[0][: stops[0]], keys[1][: stops[1]]))

    def differs(opcode: Opcode) -> bool:
        if opcode.tag != "equal":
            return True
        chunks = first[opcode.src_start : opcode.src_end]
        return opcode is not opcodes[0] and not any(chunk.is_telling for chunk in chunks)

    for is_different, run in groupby(opcodes, differs):
        if is_different:
            steps = list(run)
            yield (
                range(steps[0].src_start, steps[-1].src_end),
                range(steps[0].dest_start, steps[-1].dest_end),
            )


def _precedes(first: ChunkEdit, second: ChunkEdit) -> bool:
    return first.source.stop <= second.source.start and first.target.stop <= second.target.start


def _united(first: ChunkEdit, second: ChunkEdit) -> ChunkEdit:
    source, target = (
        range(min(one.start, other.start), max(one.stop, other.stop))
        for one, other in ((first.source, second.source), (first.target, second.target))
    )
    return ChunkEdit(source, target, is_match=True)
